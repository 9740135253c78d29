"""`stabilize`: the mildest resistor for unconditional stability."""

from typing import Any, Literal

import click

from lna_tradeoff import quantities
from lna_tradeoff.cli import options
from lna_tradeoff.errors import FileError
from lna_tradeoff.text import ghz_list


@click.command()
@options.one_file
@options.quantity(
    "--mu",
    parse=quantities.stability_factor,
    metavar="MU",
    default="1",
    show_default=True,
    help="The least stability factor mu to accept, such as 1.05.",
)
@options.quantity(
    "--stable-over",
    parse=quantities.band,
    metavar="BAND",
    default="all",
    help="Where it must be stable.  [default: every S frequency]",
)
@options.band()
@options.device
@options.output
def stabilize(
    file: str, mu: float, stable_over: tuple[float, float] | Literal["all"], **shared: Any
) -> None:
    """Find the mildest resistor that makes the stage stable.

    Each of the four positions is tried, and pairs if none works alone. Its cost in noise and gain
    is the worst over --band.

    \b
    Example:
      lna-tradeoff stabilize --source-inductance 40pH dev.s2p
    """
    import numpy as np

    from lna_tradeoff.amplifier import resistors as core
    from lna_tradeoff.api.selection import Selection
    from lna_tradeoff.cli.job import Job, Sweep
    from lna_tradeoff.report.fields import remedy_fields
    from lna_tradeoff.report.stabilize_table import stabilize_page
    from lna_tradeoff.twoport.grid import within

    job = Job.start([file], shared)
    data = job.read(file)
    band, note = job.selection.sweep_band(data)
    guarded_band = Selection(stable_over).band_within(
        data, data.s_band_hz, "S data", "--stable-over"
    )
    guarded = data.sample(within(data.s_freq_hz, guarded_band))
    if (bad := ~np.isfinite(guarded.km)).any():
        where = ghz_list(guarded.freq_hz[bad].tolist())
        raise FileError(data.name, f"bad S data at {where}. Choose a --stable-over clear of it.")
    freq_hz = job.selection.frequencies(band, data.all_freq_hz)
    in_band = data.sample(freq_hz)
    if not in_band.valid.any():
        raise FileError(data.name, "the noise data in the band are all bad, so no cost is known.")
    Sweep(data, freq_hz, job.stage).announce(note)

    result = core.stabilize(guarded, in_band, job.stage, mu)
    job.output.write(
        stabilize_page(data.name, result, guarded_band, band, job.conditions),
        (remedy_fields(data.name, result, remedy) for remedy in result.remedies),
    )
