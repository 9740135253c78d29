"""`check`: a gate for CI."""

import sys
from collections.abc import Sequence
from typing import Any

import click

from lna_tradeoff.cli import options
from lna_tradeoff.cli.console import say
from lna_tradeoff.limits import require_rows


@click.command()
@options.files
@options.spec
@options.band()
@options.rules
@options.device
@options.output
@options.plot
def check(files: Sequence[str], gain_db: float, nf_db: float, **shared: Any) -> None:
    """Test a gain and noise spec over a band.

    Exits with 0 if every file meets both at every frequency, and with 1 if not. A file that does
    not cover the band, or has bad data in it, is an error: exit 2.

    \b
    Example:
      lna-tradeoff check --gain 9dB --nf 1.5dB --band 18-20GHz dev.s2p
    """
    from lna_tradeoff.cli.job import Job
    from lna_tradeoff.report.check_table import check_page
    from lna_tradeoff.report.fields import check_fields
    from lna_tradeoff.report.layout import render

    job = Job.start(files, shared)
    job.output.require_legible(len(files))
    sweeps, rows = [], 0
    for sweep in map(job.gate, files):
        sweeps.append(sweep)
        require_rows(rows := rows + sweep.freq_hz.size)
    verdicts = [(sweep.data.name, job.judge(sweep, gain_db, nf_db)) for sweep in sweeps]
    for sweep in sweeps:
        sweep.announce()

    if job.output.plot_path:
        from lna_tradeoff.report import canvas, plots

        canvas.save(plots.check_plot(verdicts, job.conditions), job.output.plot_path)
    records = (check_fields(name, verdict) for name, verdict in verdicts)
    page = list(check_page(verdicts, job.rules, job.conditions))
    job.output.write(page, records)
    if not job.output.shows_table:  # a CI log should still say why
        for line, _ in render(page, None):
            say(line)
    sys.exit(0 if all(verdict.all_passed for _, verdict in verdicts) else 1)
