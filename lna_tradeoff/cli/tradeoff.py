"""`min-noise` and `max-gain`: one sweep, asked from either side."""

from collections.abc import Iterator, Sequence
from typing import Any

import click

from lna_tradeoff import quantities
from lna_tradeoff.cli import options

_shared = options.group(
    options.exact, options.band(), options.rules, options.device, options.output, options.plot
)


@click.command("min-noise")
@options.files
@options.quantity_list(
    "--gain",
    "targets_db",
    parse=quantities.decibels,
    unit="dB",
    metavar="GAIN",
    required=True,
    help="The least available gain: 9dB, a list 8,9,10 or a range 8:12:0.5. Repeatable.",
)
@_shared
def min_noise(**given: Any) -> None:
    """Find the least noise figure for a gain.

    \b
    Example:
      lna-tradeoff min-noise --gain 9dB dev.s2p
    """
    _sweep(for_gain=True, **given)


@click.command("max-gain")
@options.files
@options.quantity_list(
    "--nf",
    "targets_db",
    parse=quantities.noise_figure,
    unit="dB",
    metavar="NF",
    required=True,
    help="The most noise: 1.5dB, 75K, a list 1,1.5,2 or a range 1:2:0.25. Repeatable.",
)
@_shared
def max_gain(**given: Any) -> None:
    """Find the most gain for a noise figure.

    \b
    Example:
      lna-tradeoff max-gain --nf 1.5dB dev.s2p
    """
    _sweep(for_gain=False, **given)


def _sweep(
    for_gain: bool, files: Sequence[str], targets_db: Sequence[float], exact: bool, **shared: Any
) -> None:
    import numpy as np

    from lna_tradeoff.cli.job import Job, Sweep
    from lna_tradeoff.report.fields import solution_fields
    from lna_tradeoff.report.sweep_table import Section, max_gain_section, min_noise_section, page
    from lna_tradeoff.tradeoff import solve
    from lna_tradeoff.tradeoff.solution import Solution
    from lna_tradeoff.twoport.device import Device

    job = Job.start(files, shared)
    job.output.require_legible(len(files), len(targets_db))
    sweeps = job.sweeps(files, len(targets_db))

    def answer(device: Device, target_db: float) -> Solution:
        solver = solve.min_noise if for_gain else solve.max_gain
        return solver(device, np.array(target_db), job.rules, exact)

    def answers(sweep: Sweep) -> Iterator[Solution]:
        device = sweep.device()
        return (answer(device, target_db) for target_db in targets_db)

    def section(name: str, solution: Solution) -> Section:
        if for_gain:
            return min_noise_section(name, solution, exact)
        return max_gain_section(name, solution, job.rules, exact)

    if job.output.plot_path:
        from lna_tradeoff.report import canvas, plots

        curves = [(sweep.data.name, list(answers(sweep))) for sweep in sweeps]
        canvas.save(plots.sweep_plot(curves, for_gain, exact, job.conditions), job.output.plot_path)
    sections = (section(sweep.data.name, found) for sweep in sweeps for found in answers(sweep))
    records = (
        solution_fields(sweep.data.name, answer(block, target_db))
        for sweep in sweeps
        for target_db in targets_db
        for block in sweep.blocks()
    )
    job.output.write(page(sections, job.conditions), records)
