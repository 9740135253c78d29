"""`smith`: draw the tangent gain and noise circles on a Smith chart."""

from __future__ import annotations

import click

import lna_tradeoff as lt
from lna_tradeoff import quantities
from lna_tradeoff.cli import console, options
from lna_tradeoff.cli.help import command
from lna_tradeoff.cli.inputs import Reader
from lna_tradeoff.cli.options import RuleOptions
from lna_tradeoff.cli.output import OutputFile, require_targets
from lna_tradeoff.formats.overwrite import Content
from lna_tradeoff.formats.targets import require_picture


@command(usual="--freq --gain --nf --source-inductance --return-loss --estimate-noise --nfmin -o")
@options.one_file
@options.quantity(
    "--freq",
    parse=quantities.frequency,
    metavar="FREQ",
    required=True,
    help="The frequency of the chart, such as 20GHz.",
)
@options.quantity_list(
    "--gain",
    "gain_db",
    parse=quantities.decibels,
    unit="dB",
    metavar="GAIN",
    help="The minimum available gain, such as 9dB, or several, as in 8,9,10. Give this or --nf.",
)
@options.quantity_list(
    "--nf",
    "nf_db",
    parse=quantities.noise_figure,
    unit="dB",
    metavar="NF",
    help="The maximum noise figure, such as 1.5dB or 120K, or several. Give this or --gain.",
)
@options.exact
@options.rules
@options.device
@options.output_file("The .png, .svg or .pdf file for the chart.", required=True)
def smith(
    file: str,
    freq: float,
    gain_db: tuple[float, ...],
    nf_db: tuple[float, ...],
    exact: bool,
    rules: RuleOptions,
    stage: lt.Stage,
    reader: Reader,
    output_path: str,
    force: bool,
) -> None:
    """Draw tangent gain and noise circles on a Smith chart.

    \b
    Example:
      lna-tradeoff smith --freq 20GHz --gain 9dB -o chart.png dev.s2p
    """
    if bool(gain_db) == bool(nf_db):
        raise click.UsageError("Give either --gain or --nf.")
    require_targets([OutputFile("-o", output_path, Content.PICTURE)], reader.inputs([file]), force)
    require_picture(output_path)
    device = reader.over(lt.Selection(freq_hz=[freq])).one(file)
    chart = lt.smith(
        device,
        freq,
        gain_db=gain_db or None,
        nf_db=nf_db or None,
        exact=exact,
        stage=stage,
        **rules,
    )
    console.announce(chart.notes, chart.warnings)
    lt.write(chart, output_path, force=force)
