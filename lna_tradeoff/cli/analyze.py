"""`analyze`: simulate the amplifier in a design file."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import click

import lna_tradeoff as lt
from lna_tradeoff import defaults, quantities
from lna_tradeoff.cli import board_options, circuit_options, console, options
from lna_tradeoff.cli.board_options import BoardOptions
from lna_tradeoff.cli.circuit_options import CircuitFiles, LimitOptions, Measured, PowerOptions
from lna_tradeoff.cli.help import command
from lna_tradeoff.cli.inputs import Reader, Transistors, each
from lna_tradeoff.cli.output import Output
from lna_tradeoff.cli.progress import log_as_notes, progress_bar
from lna_tradeoff.errors import InputError
from lna_tradeoff.formats.decoding import read_bytes, source_name
from lna_tradeoff.formats.files import all_or_none
from lna_tradeoff.limits import MAX_DESIGN_BYTES, MAX_TRIALS


@command(
    usual="--spec --gain --nf --measured --trials --band --details -o --html --board --bom --plot"
)
@click.argument("design_path", metavar="DESIGN", type=options.PATH)
@options.optional_files
@circuit_options.second
@click.option(
    "--spec",
    is_flag=True,
    help="Fail unless the circuit meets the spec that DESIGN has stored. A limit that is given "
    "here replaces the stored one.",
)
@circuit_options.measured(required=False)
@circuit_options.limits()
@circuit_options.surroundings("from DESIGN")
@circuit_options.power
@board_options.layout(
    "Simulate the circuit with or without layout parasitics (pads, junctions and vias).  "
    "[default: with, if the design file has a [board] table]"
)
@click.option(
    "--trials",
    type=click.IntRange(0, MAX_TRIALS),
    default=0,
    metavar="N",
    help="Also run N Monte Carlo trials, with each value drawn at random within its tolerance, "
    "and report the yield.",
)
@options.quantity(
    "--yield",
    "yield_share",
    parse=quantities.share,
    metavar="PERCENT",
    help="Fail unless this share of the Monte Carlo trials, such as 90%, is stable and within the "
    f"limits. It implies --trials {defaults.TRIALS}.",
)
@circuit_options.monte_carlo
@options.band(default="from DESIGN")
@options.reader
@options.output(plot=True, html=True, details=True)
@circuit_options.circuit_files
def analyze(
    design_path: str,
    files: Sequence[str],
    second_path: str | None,
    spec: bool,
    measured: Measured,
    limits: LimitOptions,
    changes: dict[str, object],
    power: PowerOptions,
    board: BoardOptions,
    trials: int,
    yield_share: float | None,
    tolerances: lt.Tolerances,
    seed: int,
    band: lt.Selection,
    reader: Reader,
    output: Output,
    circuit_files: CircuitFiles,
) -> None:
    """Simulate an amplifier circuit, and test its stability.

    DESIGN is a design file, and each FILE holds a transistor's data. By default they are the files
    that DESIGN names. The exit code is 0 if the circuit is stable and within the limits with every
    FILE, with any --yield or --spec, and as --measured. It is 1 otherwise.

    \b
    Example:
      lna-tradeoff analyze amp.toml dev.s2p
    """
    inputs = reader.inputs(
        [design_path, *files, *filter(None, [second_path]), *measured.measured_paths]
    )
    copper_changes = board.needed_by(circuit_files.flag_for_a_board).changes
    copper_changes |= {name: value for name, value in power.items() if value}
    design, redrawn = _read(design_path, changes, copper_changes)
    transistors = Transistors.chosen(files, second_path, reader, design)
    targets = [*circuit_files.targets, board.target]
    output.check_paths([*inputs, *transistors.inputs, *design.linked_files], targets)
    circuit_files.check_assembly_folder([output.path, *(t.path for t in targets)], output.force)
    devices, second = transistors.read(band, design.band_hz, limits["nf_db"] is not None)
    circuit_files.check_device_count(len(devices))
    answer = partial(
        lt.analyze,
        design,
        second=second,
        band=band,
        tolerances=tolerances,
        trials=trials,
        yield_share=yield_share,
        seed=seed,
        spec=spec,
        measured=measured.read(design.band_hz),
        **limits,
    )
    # With several devices, `each` shows the progress bar.
    has_trials = trials or yield_share is not None or (spec and design.spec.yield_share)
    own_bar = has_trials and len(devices) == 1
    with progress_bar("Monte Carlo trials") if own_bar else log_as_notes():
        results = each(devices, answer)
    console.announce([], redrawn)
    with log_as_notes(), all_or_none():
        output.show(results)
        circuit_files.write(results, board.path, output.force)
    output.explain(results)
    sys.exit(0 if all(result.passed for result in results) else 1)


def _read(
    path: str, changes: dict[str, object], copper_changes: dict[str, object]
) -> tuple[lt.Design, list[str]]:
    """Return the design with all its changes, and a warning if they redraw its stored board."""
    piped = None if os.path.isfile(path) else read_bytes(path, source_name(path), MAX_DESIGN_BYTES)

    def read(given: dict[str, object]) -> lt.Design:
        source = path if piped is None else io.BytesIO(piped)
        return lt.read_design(source, name=source_name(path), changes=given)

    design = read(changes | copper_changes)
    if copper_changes:
        with suppress(InputError):  # the options may mend a file that cannot be read without them
            return design, lt.redrawing_warnings(read(changes), design)
    return design, []
