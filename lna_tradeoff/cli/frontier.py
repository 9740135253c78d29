"""`frontier`: the whole trade-off at a frequency."""

from collections.abc import Iterator
from typing import Any

import click

from lna_tradeoff.cli import options


@click.command()
@options.one_file
@options.band(points=False)
@click.option(
    "--points",
    "curve_points",
    type=click.IntRange(min=2),
    default=15,
    show_default=True,
    metavar="N",
    help="Points along each curve.",
)
@options.rules
@options.device
@options.output
@options.plot
def frontier(file: str, curve_points: int, **shared: Any) -> None:
    """List the whole trade-off at a frequency.

    The curve runs from the noise match to MAG or the ceiling, and the point of least noise measure
    is marked. Without --freq there is a curve for each frequency in the band.

    \b
    Example:
      lna-tradeoff frontier --freq 20GHz dev.s2p
    """
    from lna_tradeoff.cli.job import Job
    from lna_tradeoff.report.fields import frontier_fields
    from lna_tradeoff.report.sweep_table import frontier_section, page
    from lna_tradeoff.tradeoff import frontier as core

    job = Job.start([file], shared)
    (sweep,) = job.sweeps([file], curve_points)
    job.output.require_legible(curves=sweep.freq_hz.size)
    name, device = sweep.data.name, sweep.device()

    def curves() -> Iterator[core.Frontier]:
        for row in range(device.freq_hz.size):
            yield core.frontier(device.take(slice(row, row + 1)), curve_points, job.rules)

    if job.output.plot_path:
        from lna_tradeoff.report import canvas, plots

        canvas.save(plots.frontier_plot(name, list(curves()), job.conditions), job.output.plot_path)
    job.output.write(
        page((frontier_section(name, curve) for curve in curves()), job.conditions),
        (frontier_fields(name, curve) for curve in curves()),
    )
