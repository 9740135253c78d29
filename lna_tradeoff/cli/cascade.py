"""`cascade`: the best source for a first stage."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import lna_tradeoff as lt
from lna_tradeoff import quantities
from lna_tradeoff.cli import options
from lna_tradeoff.cli.help import command
from lna_tradeoff.cli.inputs import Reader, each
from lna_tradeoff.cli.options import RuleOptions
from lna_tradeoff.cli.output import Output


@command(
    usual="--next-nf --band --freq --step --source-inductance --return-loss --estimate-noise "
    "--nfmin -o --format --plot"
)
@options.files
@options.quantity(
    "--next-nf",
    "next_nf_db",
    parse=quantities.noise_figure,
    metavar="NF",
    help="The noise figure of everything after this stage, such as 4dB or 440K.",
)
@options.band()
@options.rules
@options.device
@options.output(plot=True)
def cascade(
    files: Sequence[str],
    next_nf_db: float | None,
    band: lt.Selection,
    rules: RuleOptions,
    stage: lt.Stage,
    reader: Reader,
    output: Output,
) -> None:
    """Find the source that minimises system noise figure.

    Without --next-nf, minimise the noise measure instead. That gives the best source for an
    infinite chain of identical stages.

    \b
    Example:
      lna-tradeoff cascade --next-nf 4dB dev.s2p
    """
    output.check_paths(reader.inputs(files))
    answer = partial(lt.cascade, next_nf_db=next_nf_db, band=band, stage=stage, **rules)
    output.show(each(reader.over(band).every(files), answer))
