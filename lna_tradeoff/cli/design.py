"""`design`: search for a stable amplifier for a transistor."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal, NoReturn, TypedDict

import click
from click.core import ParameterSource

import lna_tradeoff as lt
from lna_tradeoff import defaults, quantities
from lna_tradeoff.cli import board_options, circuit_options, options
from lna_tradeoff.cli.board_options import BoardOptions
from lna_tradeoff.cli.circuit_options import CircuitFiles, LimitOptions, PowerOptions
from lna_tradeoff.cli.design_output import DesignOutput, design_output
from lna_tradeoff.cli.help import BOARD_FLAGS, POWER_FLAGS, SUBSTRATE_FLAGS, command
from lna_tradeoff.cli.inputs import Reader, Transistors, only_device
from lna_tradeoff.cli.options import bundle, default_text, quantity
from lna_tradeoff.cli.progress import progress_bar
from lna_tradeoff.errors import InputError
from lna_tradeoff.limits import E_SERIES, MAX_SEARCH_STAGES, SEARCH_PARTS
from lna_tradeoff.text import typed, with_unit


def _by_technology(shown: Callable[[defaults.Usual], object]) -> str:
    each = (f"{shown(usual)} {name}" for name, usual in defaults.TECHNOLOGIES.items())
    return f"  [default: {', '.join(each)}]"


def _inductances(usual: defaults.Usual) -> str:
    return "-".join(typed(with_unit(end, "H")) for end in usual.source_inductance_h)


class StockOptions(TypedDict):
    min_width_m: float | None
    max_width_m: float | None
    inductor_q: float | None
    series: str
    source_inductance_h: tuple[float, float] | None
    feed_ohm: float
    max_parts: int | None


_stock = bundle(
    "stock",
    StockOptions,
    quantity(
        "--min-width",
        "min_width_m",
        parse=quantities.length,
        metavar="W",
        help="The minimum width of a microstrip line." + default_text(defaults.WIDTH_M[0], "m"),
    ),
    quantity(
        "--max-width",
        "max_width_m",
        parse=quantities.length,
        metavar="W",
        help="The maximum width of a microstrip line. The default grows with the substrate's "
        "50-ohm line width, up to 20mm." + default_text(defaults.WIDTH_M[1], "m"),
    ),
    quantity(
        "--inductor-q",
        parse=quantities.quality,
        metavar="Q",
        help="The Q of the inductors at the band centre.  [default: on a board, "
        + ", ".join(f"{x.inductor_q:g} for {size}" for size, x in defaults.GENERIC_PARTS.items())
        + f", and less at low frequencies; {defaults.INDUCTOR_Q:g} with --no-layout]",
    ),
    click.option(
        "--series",
        type=click.Choice(E_SERIES, case_sensitive=False),
        default=defaults.SERIES,
        help="The series of standard values for resistors, inductors and capacitors.  [default: "
        f"{defaults.SERIES}]",
    ),
    quantity(
        "--source-inductance",
        "source_inductance_h",
        parse=quantities.inductance_range,
        metavar="L",
        help="The inductance from the transistor's source or emitter to ground, as a value or a "
        "range to search. With a layout, the default range starts at the inductance of the vias."
        + _by_technology(_inductances),
    ),
    quantity(
        "--feed-resistance",
        "feed_ohm",
        parse=quantities.resistance,
        default=typed(with_unit(defaults.FEED_OHM, "Ω")),
        show_default=True,
        metavar="R",
        help="The maximum DC resistance of the output (drain or collector) bias feed.",
    ),
    click.option(
        "--max-parts",
        type=click.IntRange(*SEARCH_PARTS),
        metavar="N",
        help="The maximum number of parts in each stage, not counting bypass capacitors."
        + _by_technology(lambda usual: usual.most_parts),
    ),
    keys=list(StockOptions.__annotations__),
)


_NOT_FOR_REWORK = f"""{POWER_FLAGS} {BOARD_FLAGS} {SUBSTRATE_FLAGS} --band --yield
    --source-impedance --load-impedance --temperature --source-inductance --stages --no-feedback
    --technology --inductors --capacitors --inductor-q --max-parts --feed-resistance
    --fewer-parts""".split()


@command(
    usual="--gain --nf --band --return-loss --stages --stackup --footprint --pins --supply "
    "--transistor --start -o --board --html"
)
@options.optional_files
@circuit_options.limits(f"  [default: {defaults.OUTPUT_RETURN_LOSS_DB:g}dB]")
@quantity(
    "--band",
    parse=quantities.band,
    metavar="BAND",
    help=f"The design band, such as 2.4-2.5GHz.  [default: {options.DEFAULT_BAND}, or that of "
    "--start]",
)
@quantity(
    "--min-k",
    parse=quantities.stability_factor,
    metavar="K",
    help="The minimum stability factor K, over the whole frequency range of the S-parameters."
    + default_text(defaults.MIN_K),
)
@quantity(
    "--yield",
    "yield_share",
    parse=quantities.share,
    metavar="PERCENT",
    help="The percentage of Monte Carlo trials that must meet the spec, such as 90%, whatever that "
    "costs in noise. 0% gives the quietest circuit.  [default: none is required, but the search "
    f"aims for {defaults.YIELD_AIM:.0%}. For that it pays up to {defaults.YIELD_NF_DB:g}dB of "
    f"noise figure on a board, or {defaults.YIELD_WITHOUT_LAYOUT_DB:g}dB with --no-layout]",
)
@click.option(
    "--fewer-parts",
    "lists_fewer",
    is_flag=True,
    help="Also list the best circuit with each smaller number of parts, which takes longer.",
)
@click.option(
    "--start",
    "start_path",
    type=options.PATH,
    metavar="DESIGN",
    help="Start from this design file: keep its topology and part models, and retune its values. "
    "Its stored spec and files are used wherever none is given.",
)
@click.option(
    "--keep-copper",
    is_flag=True,
    help="Rework the --start board, as diagnose found it: list the fewest new chip parts and "
    "shortened stubs with which it meets the spec.",
)
@click.option(
    "--lock",
    multiple=True,
    metavar="PARTS",
    help="The parts that --keep-copper must leave as they are, such as C1,R2.",
)
@click.option(
    "--stages",
    type=click.IntRange(1, MAX_SEARCH_STAGES),
    metavar="N",
    help="The number of stages, each with one transistor." + default_text(defaults.STAGES),
)
@circuit_options.second
@circuit_options.power
@circuit_options.surroundings("{}")
@circuit_options.search
@_stock
@board_options.layout(
    "Design with or without layout parasitics (pads, junctions and vias).  [default: with, unless "
    "the --start design has no layout]"
)
@circuit_options.monte_carlo
@options.jobs
@options.reader
@design_output("Write the design file, such as amp.toml.", details=True)
@circuit_options.circuit_files
def design(
    files: Sequence[str],
    limits: LimitOptions,
    band: tuple[float, float] | Literal["all"] | None,
    min_k: float | None,
    yield_share: float | None,
    lists_fewer: bool,
    start_path: str | None,
    keep_copper: bool,
    lock: Sequence[str],
    stages: int | None,
    second_path: str | None,
    power: PowerOptions,
    changes: dict[str, Any],
    technology: Literal["lumped", "microstrip"] | None,
    feedback: bool,
    effort: float,
    stock: StockOptions,
    board: BoardOptions,
    tolerances: lt.Tolerances,
    seed: int,
    jobs: int | None,
    reader: Reader,
    output: DesignOutput,
    circuit_files: CircuitFiles,
) -> None:
    """Design a stable amplifier and lay out its board.

    With --gain, find the circuit with the lowest noise figure that has that gain. With --nf alone,
    find the one with the highest gain within that noise figure. Parts have standard values.

    Each FILE holds a transistor's data. Several files are corners, such as lots or temperatures,
    and one circuit must meet the spec with all of them. The exit code is 0 if the circuit meets the
    spec, and 1 otherwise.

    \b
    Example:
      lna-tradeoff design --gain 8dB dev.s2p -o amp.toml --board amp.kicad_pcb
    """
    inputs = reader.inputs([*files, *filter(None, [start_path, second_path])])
    if keep_copper:
        _require_only_rework_options()
    if keep_copper and not start_path:
        raise InputError(
            "--keep-copper reworks a board that exists, so give its file with --start."
        )
    if lock and not keep_copper:
        raise InputError("--lock keeps parts out of a rework, so give --keep-copper too.")
    targets, force = [board.target, *circuit_files.targets], output.report.force
    output.check_paths(inputs, targets)
    start = lt.read_design(start_path) if start_path else None
    circuit_files.check_assembly_folder([output.path, *(target.path for target in targets)], force)
    transistors = Transistors.chosen(files, second_path, reader, start)
    usual_band = start.band_hz if start else defaults.BAND_HZ
    needs_noise = not keep_copper or limits["nf_db"] is not None
    devices, second = transistors.read(lt.Selection(band), usual_band, needs_noise)
    named = [
        path for each in changes.values() for path in ([each] if isinstance(each, str) else each)
    ]
    named += [*filter(None, [board.rules.get("footprint")]), *(start.linked_files if start else ())]
    output.check_paths([*named, *transistors.inputs], targets)
    circuit_files.check_device_count(len(devices))
    if limits["output_return_loss_db"] is None:
        limits["output_return_loss_db"] = defaults.OUTPUT_RETURN_LOSS_DB

    def finish(result: lt.Synthesis | lt.Rework, analyses: Sequence[lt.Analysis]) -> NoReturn:
        write = partial(circuit_files.write, analyses, board.path, force)
        output.show(result, result.design, targets, write)
        sys.exit(0 if result.passed else 1)

    if keep_copper and start:
        with progress_bar("Reworking"):
            reworked = lt.rework(
                start,
                only_device(devices),
                second=second,
                min_k=min_k or defaults.MIN_K,
                lock=lock,
                series=stock["series"],
                tolerances=tolerances,
                **limits,
            )
        finish(reworked, [reworked.after])
    with progress_bar("Designing") as progress:
        result = lt.design(
            devices,
            band=lt.Selection(band),
            min_k=min_k or defaults.MIN_K,
            yield_share=yield_share,
            tolerances=tolerances,
            start=start,
            layout=board.needed_by(circuit_files.flag_for_a_board).layout,
            architecture=lt.Architecture(stages, second, feedback),
            surroundings=lt.Surroundings(**changes),
            technology=technology,
            substrate=board.substrate,
            part_number=circuit_files.part_number,
            effort=effort,
            seed=seed,
            jobs=jobs,
            progress=progress,
            **limits,
            **power,
            **stock,
        )
    if lists_fewer:
        result = replace(result, lists_fewer=True)
    finish(result, result.analyses)


def _require_only_rework_options() -> None:
    """Refuse an option that has no meaning for a board whose copper is kept."""
    context = click.get_current_context()
    for option in context.command.params:
        is_given = context.get_parameter_source(option.name or "") is ParameterSource.COMMANDLINE
        if is_given and option.opts[0] in _NOT_FOR_REWORK:
            raise InputError(
                f"{option.opts[0]} does not apply with --keep-copper, which changes only the chip "
                "parts and the open stubs of the --start board. Drop one of the two."
            )
