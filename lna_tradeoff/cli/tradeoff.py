"""`min-noise` and `max-gain`: sweep a band with a gain target or a noise target."""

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

_USUAL = """--band --freq --step --source-inductance --return-loss --estimate-noise --nfmin
    -o --format --html --plot"""
_shared = options.group(
    options.exact,
    options.band(),
    options.rules,
    options.device,
    options.output(plot=True, html=True),
)


@command("min-noise", usual=f"--gain {_USUAL}")
@options.files
@options.quantity_list(
    "--gain",
    "targets_db",
    parse=quantities.decibels,
    unit="dB",
    metavar="GAIN",
    required=True,
    help="The minimum available gain: 9dB, a list 8,9,10 or a range 8:12:0.5. Repeatable.",
)
@_shared
def min_noise(
    files: Sequence[str],
    targets_db: Sequence[float],
    exact: bool,
    band: lt.Selection,
    rules: RuleOptions,
    stage: lt.Stage,
    reader: Reader,
    output: Output,
) -> None:
    """Find the minimum noise figure for a given gain.

    \b
    Example:
      lna-tradeoff min-noise --gain 9dB dev.s2p
    """
    output.check_paths(reader.inputs(files))
    answer = partial(lt.sweep, gain_db=targets_db, exact=exact, band=band, stage=stage, **rules)
    output.show(each(reader.over(band).every(files), answer))


@command("max-gain", usual=f"--nf {_USUAL}")
@options.files
@options.quantity_list(
    "--nf",
    "targets_db",
    parse=quantities.noise_figure,
    unit="dB",
    metavar="NF",
    required=True,
    help="The maximum noise figure: 1.5dB, 75K, a list 1,1.5,2 or a range 1:2:0.25. Repeatable.",
)
@_shared
def max_gain(
    files: Sequence[str],
    targets_db: Sequence[float],
    exact: bool,
    band: lt.Selection,
    rules: RuleOptions,
    stage: lt.Stage,
    reader: Reader,
    output: Output,
) -> None:
    """Find the maximum gain for a given noise figure.

    \b
    Example:
      lna-tradeoff max-gain --nf 1.5dB dev.s2p
    """
    output.check_paths(reader.inputs(files))
    answer = partial(lt.sweep, nf_db=targets_db, exact=exact, band=band, stage=stage, **rules)
    output.show(each(reader.over(band).every(files), answer))
