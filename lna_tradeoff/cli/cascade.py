"""`cascade`: the best source for a first stage."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import click

from lna_tradeoff import quantities
from lna_tradeoff.cli import options


@click.command()
@options.files
@options.quantity(
    "--next-nf",
    "next_nf_db",
    parse=quantities.noise_figure,
    metavar="NF",
    help="The noise of all that follows, such as 4dB or 440K.",
)
@options.band()
@options.rules
@options.device
@options.output
@options.plot
def cascade(files: Sequence[str], next_nf_db: float | None, **shared: Any) -> None:
    """Find the source for the least system noise figure.

    Without --next-nf, find the least noise measure: the best source for an endless chain of like
    stages.

    \b
    Example:
      lna-tradeoff cascade --next-nf 4dB dev.s2p
    """
    from lna_tradeoff.cli.job import Job
    from lna_tradeoff.report.fields import cascade_fields
    from lna_tradeoff.report.sweep_table import cascade_section, page
    from lna_tradeoff.tradeoff import cascade as core

    job = Job.start(files, shared)
    job.output.require_legible(len(files))
    sweeps = job.sweeps(files)
    best = partial(core.cascade, next_nf_db=next_nf_db, rules=job.rules)

    if job.output.plot_path:
        from lna_tradeoff.report import canvas, plots

        curves = [(sweep.data.name, best(sweep.device())) for sweep in sweeps]
        canvas.save(plots.cascade_plot(curves, job.conditions), job.output.plot_path)
    sections = (cascade_section(sweep.data.name, best(sweep.device())) for sweep in sweeps)
    records = (
        cascade_fields(sweep.data.name, best(block)) for sweep in sweeps for block in sweep.blocks()
    )
    job.output.write(page(sections, job.conditions), records)
