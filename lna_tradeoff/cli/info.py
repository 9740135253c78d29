"""`info`: what was read from a file."""

from collections.abc import Sequence
from typing import Any

import click

from lna_tradeoff.cli import options
from lna_tradeoff.limits import require_rows


@click.command()
@options.files
@options.band(default="all")
@options.device
@options.output
def info(files: Sequence[str], **shared: Any) -> None:
    """Show what was read from a file.

    There is a row for every S and noise frequency. The file need not have noise data.

    \b
    Example:
      lna-tradeoff info dev.s2p
    """
    from lna_tradeoff.cli.job import Job, Sweep
    from lna_tradeoff.report.fields import info_fields
    from lna_tradeoff.report.info_table import info_section
    from lna_tradeoff.report.sweep_table import page

    job = Job.start(files, shared)
    sweeps, rows = [], 0
    for path in files:
        data = job.read(path, require_noise=False)
        table_hz = data.all_freq_hz
        covered = float(table_hz[0]), float(table_hz[-1])
        band = job.selection.band_within(data, covered, "data")
        sweeps.append(Sweep(data, job.selection.frequencies(band, table_hz), job.stage))
        require_rows(rows := rows + sweeps[-1].freq_hz.size)
    for sweep in sweeps:
        sweep.announce()
    records = (
        info_fields(sweep.data.name, sweep.data.origin, block)
        for sweep in sweeps
        for block in sweep.blocks()
    )
    sections = (info_section(sweep.data, sweep.device()) for sweep in sweeps)
    job.output.write(page(sections, job.conditions), records)
