"""`smith`: the tangency, drawn on a Smith chart."""

from typing import Any

import click

from lna_tradeoff import quantities
from lna_tradeoff.cli import options
from lna_tradeoff.errors import FileError
from lna_tradeoff.text import ghz

_PATH_POINTS = 200


@click.command()
@options.one_file
@options.quantity(
    "--freq", parse=quantities.frequency, metavar="FREQ", required=True, help="Such as 20GHz."
)
@options.quantity(
    "--gain", "gain_db", parse=quantities.decibels, metavar="GAIN", help="The least gain, or..."
)
@options.quantity(
    "--nf", "nf_db", parse=quantities.noise_figure, metavar="NF", help="...the most noise."
)
@options.exact
@options.rules
@options.device
@options.output_file("The .png, .svg or .pdf to draw.", required=True)
def smith(
    file: str,
    freq: float,
    gain_db: float | None,
    nf_db: float | None,
    exact: bool,
    output_path: str,
    **shared: Any,
) -> None:
    """Draw the touching gain and noise circles on a Smith chart.

    \b
    Example:
      lna-tradeoff smith --freq 20GHz --gain 9dB -o chart.png dev.s2p
    """
    if (gain_db is None) == (nf_db is None):
        raise click.UsageError("Give either --gain or --nf.")
    import numpy as np

    from lna_tradeoff.cli.job import Job
    from lna_tradeoff.report.unreachable import gain_limits, noise_limits
    from lna_tradeoff.tradeoff import solve
    from lna_tradeoff.tradeoff.frontier import frontier

    job = Job.start([file], shared | {"freq_hz": (freq,), "plot_path": output_path})
    (sweep,) = job.sweeps([file])
    name, device = sweep.data.name, sweep.device()
    if gain_db is None:
        solution = solve.max_gain(device, np.array(nf_db), job.rules, exact)
        limits = noise_limits(solution, job.rules)
    else:
        solution = solve.min_noise(device, np.array(gain_db), job.rules, exact)
        limits = gain_limits(solution)
    if limits:
        why = f"the target is unreachable: {limits[0]}" if device.valid[0] else "the data are bad"
        raise FileError(name, f"no circles touch at {ghz(freq)} GHz, as {why}.")

    from lna_tradeoff.report.canvas import save
    from lna_tradeoff.report.smith import smith_chart

    path = frontier(device, _PATH_POINTS, job.rules)
    save(smith_chart(name, solution, nf_db is None, path, job.conditions), output_path)
