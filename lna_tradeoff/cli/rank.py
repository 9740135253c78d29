"""`rank`: order a library of files by how well each meets a spec."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from typing import Literal

import click

import lna_tradeoff as lt
from lna_tradeoff import defaults
from lna_tradeoff.cli import board_options, circuit_options, console, options
from lna_tradeoff.cli.board_options import BoardOptions
from lna_tradeoff.cli.help import command
from lna_tradeoff.cli.options import RuleOptions
from lna_tradeoff.cli.output import Output
from lna_tradeoff.cli.progress import progress_bar
from lna_tradeoff.errors import InputError
from lna_tradeoff.formats.find import find_files
from lna_tradeoff.limits import MAX_DESIGNS


@command(
    usual="--gain --nf --band --return-loss --source-inductance --estimate-noise --top --design "
    "-o --format --plot"
)
@click.argument("paths", metavar="PATH...", nargs=-1, required=True, type=options.PATH)
@options.spec(needs_nf=False)
@click.option(
    "--top",
    type=click.IntRange(min=1),
    default=defaults.RANK_TOP,
    show_default=True,
    metavar="N",
    help="The number of files that the table shows.",
)
@click.option(
    "--design",
    "designs",
    type=click.IntRange(0, MAX_DESIGNS),
    default=0,
    metavar="N",
    help="Design a circuit for each of the best N distinct files, and order those files by their "
    "circuits' noise figures.",
)
@circuit_options.search
@board_options.layout(
    "Design with or without layout parasitics (pads, junctions and vias).  [default: with]",
    file=False,
)
@circuit_options.seed
@options.jobs
@options.band()
@options.rules
@options.stage
@options.rn_ohms
@options.reverse_ports
@options.extrapolate
@options.estimate_noise
@options.output(plot=True)
def rank(
    paths: Sequence[str],
    gain_db: float,
    nf_db: float | None,
    top: int,
    designs: int,
    technology: Literal["lumped", "microstrip"] | None,
    feedback: bool,
    effort: float,
    board: BoardOptions,
    seed: int,
    jobs: int | None,
    band: lt.Selection,
    rules: RuleOptions,
    stage: lt.Stage,
    rn_ohms: bool,
    reverse_ports: bool,
    extrapolate: bool,
    estimate_noise: bool,
    output: Output,
) -> None:
    """Rank transistors by their noise figure at a gain.

    Each PATH is a device file, a folder or a zip archive. --plot draws noise against bias current.
    The exit code is 0 if any file passes, 1 if none does, and 2 if none could be evaluated.

    \b
    Example:
      lna-tradeoff rank --gain 15dB --nf 1dB --band 5-6GHz library/
    """
    replaces = any(map(os.path.exists, filter(None, (output.path, output.plot_path))))
    output.check_paths(find_files(paths) if replaces else paths)
    with progress_bar("Ranking") as progress:
        ranking = lt.rank(
            paths,
            gain_db,
            nf_db,
            band=band,
            stage=stage,
            rn_ohms=rn_ohms,
            reverse_ports=reverse_ports,
            extrapolate=extrapolate,
            estimate_noise=estimate_noise,
            top=top,
            design=designs,
            technology=technology,
            layout=board.layout,
            substrate=board.substrate,
            architecture=lt.Architecture(feedback=feedback),
            effort=effort,
            seed=seed,
            jobs=jobs,
            progress=progress,
            **rules,
        )
    output.show([ranking])
    if not output.shows_table:
        console.say(" ".join([ranking.tally, *ranking.ways_to_include, ranking.advice]).strip())
    if (first := ranking.entries[0]).verdict == "skipped":
        raise InputError(f"no file could be evaluated. {first.file}: {first.note}")
    sys.exit(0 if ranking.passed else 1)
