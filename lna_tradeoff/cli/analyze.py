"""`analyze`: the true response of a whole amplifier."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from functools import partial

import click

import lna_tradeoff as lt
from lna_tradeoff.cli import circuit_options, options
from lna_tradeoff.cli.circuit_options import Handover, LimitOptions
from lna_tradeoff.cli.inputs import Reader, each
from lna_tradeoff.cli.output import Output
from lna_tradeoff.limits import MAX_TRIALS


@click.command()
@click.argument("design_path", metavar="DESIGN", type=options.PATH)
@options.files
@circuit_options.limits()
@click.option(
    "--trials",
    type=click.IntRange(0, MAX_TRIALS),
    default=0,
    metavar="N",
    help="Also judge N builds, with each part anywhere within its tolerance.",
)
@circuit_options.builds
@options.band(default="the design's")
@options.reader
@options.output(plot=True)
@circuit_options.handover
def analyze(
    design_path: str,
    files: Sequence[str],
    limits: LimitOptions,
    trials: int,
    tolerances: lt.Tolerances,
    seed: int,
    band: lt.Selection,
    reader: Reader,
    output: Output,
    handover: Handover,
) -> None:
    """Say what a circuit does, and whether it is stable.

    Exits with 0 if it is stable and within the limits with every device file, and with 1 if not.

    \b
    Example:
      lna-tradeoff analyze amp.toml dev.s2p
    """
    output.spare(reader.inputs([design_path, *files]), handover.targets)
    design, devices = lt.read_design(design_path), reader.every(files, gate=True)
    handover.require_fit(len(devices))
    answer = partial(
        lt.analyze, design, band=band, trials=trials, tolerances=tolerances, seed=seed, **limits
    )
    results = each(devices, answer)
    output.show(results)
    handover.write(results)
    output.explain(results)
    sys.exit(0 if all(result.passed for result in results) else 1)
