"""`frontier`: the whole trade-off at a frequency."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import click

import lna_tradeoff as lt
from lna_tradeoff import defaults
from lna_tradeoff.cli import options
from lna_tradeoff.cli.help import command
from lna_tradeoff.cli.inputs import Reader, each
from lna_tradeoff.cli.options import RuleOptions
from lna_tradeoff.cli.output import Output


@command(
    usual="--freq --points --band --source-inductance --return-loss --estimate-noise --nfmin -o "
    "--format --plot"
)
@options.files
@options.band(points=False)
@click.option(
    "--points",
    "curve_points",
    type=click.IntRange(min=2),
    default=defaults.FRONTIER_POINTS,
    show_default=True,
    metavar="N",
    help="The number of points on each curve.",
)
@options.rules
@options.device
@options.output(plot=True)
def frontier(
    files: Sequence[str],
    curve_points: int,
    band: lt.Selection,
    rules: RuleOptions,
    stage: lt.Stage,
    reader: Reader,
    output: Output,
) -> None:
    """List the whole gain and noise trade-off at a frequency.

    The curve runs from the noise match to the maximum available gain (MAG) or, where the transistor
    is potentially unstable, to the gain ceiling. The point of minimum noise measure is marked.
    Without --freq there is a curve for each frequency in the band. --plot overlays the files.

    \b
    Example:
      lna-tradeoff frontier --freq 20GHz dev.s2p
    """
    output.check_paths(reader.inputs(files))
    answer = partial(lt.frontier, points=curve_points, band=band, stage=stage, **rules)
    output.show(each(reader.over(band).every(files), answer))
