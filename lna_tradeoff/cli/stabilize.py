"""`stabilize`: find the lightest resistive loading for unconditional stability."""

from __future__ import annotations

from typing import Literal

import lna_tradeoff as lt
from lna_tradeoff import defaults, quantities
from lna_tradeoff.cli import options
from lna_tradeoff.cli.help import command
from lna_tradeoff.cli.inputs import Reader
from lna_tradeoff.cli.output import Output


@command(usual="--mu --stable-over --band --source-inductance -o --format")
@options.one_file
@options.quantity(
    "--mu",
    parse=quantities.stability_factor,
    metavar="MU",
    default=f"{defaults.STABILIZE_MU:g}",
    show_default=True,
    help="The minimum stability factor mu, such as 1.05.",
)
@options.quantity(
    "--stable-over",
    parse=quantities.band,
    metavar="BAND",
    default=defaults.STABLE_OVER,
    help="The band over which the stage must be stable.  [default: the whole range of the "
    "S-parameters]",
)
@options.band()
@options.device
@options.output()
def stabilize(
    file: str,
    mu: float,
    stable_over: tuple[float, float] | Literal["all"],
    band: lt.Selection,
    stage: lt.Stage,
    reader: Reader,
    output: Output,
) -> None:
    """Find the lightest resistive loading for stability.

    A resistor is tried in series and in shunt, at the input and at the output, and pairs are tried
    too. The costs in noise figure and gain are the worst over --band. The file need not have noise
    data.

    \b
    Example:
      lna-tradeoff stabilize --source-inductance 40pH dev.s2p
    """
    output.check_paths(reader.inputs([file]))
    device = reader.over(band).one(file, require_noise=False)
    output.show([lt.stabilize(device, mu=mu, stable_over=stable_over, band=band, stage=stage)])
