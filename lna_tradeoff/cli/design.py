"""`design`: search for a stable amplifier for a transistor."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Literal, TypedDict

import click

import lna_tradeoff as lt
from lna_tradeoff import defaults, quantities
from lna_tradeoff.cli import board_options, circuit_options, console, options
from lna_tradeoff.cli.board_options import BoardOptions
from lna_tradeoff.cli.circuit_options import CircuitFiles, LimitOptions, PowerOptions
from lna_tradeoff.cli.inputs import Reader, Transistors
from lna_tradeoff.cli.options import bundle, default_text, quantity
from lna_tradeoff.cli.output import Output, OutputFile, explain, file_or_stdout
from lna_tradeoff.cli.progress import log_as_notes, progress_bar
from lna_tradeoff.cli.sections import Sectioned
from lna_tradeoff.errors import InputError
from lna_tradeoff.formats.files import all_or_none
from lna_tradeoff.formats.overwrite import Content
from lna_tradeoff.formats.targets import extension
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


def _report(output_format: str | None, plot_path: str | None, force: bool) -> Output:
    return Output.chosen(output_format, None, plot_path, force)


_OTHER_OUTPUTS = {
    **dict.fromkeys((".csv", ".json"), "--format, --bom or --parts"),
    **dict.fromkeys((".png", ".svg", ".pdf"), "--board, --schematic or --plot"),
    **dict.fromkeys((".kicad_pcb", ".dxf"), "--board"),
    **dict.fromkeys((".s2p", ".ts"), "--touchstone"),
    **dict.fromkeys((".cir", ".sp", ".spice"), "--netlist"),
}
_SECTIONS = {
    "Most designs need": "--gain --nf --band -o --board",
    "Spec": """--return-loss --vswr --output-return-loss --output-vswr --ripple --stopband
        --min-k --yield --source-impedance --load-impedance --temperature""",
    "Parts": """--stages --second --no-feedback --technology --inductors --capacitors
        --series --inductor-q --tolerance --max-parts --feed-resistance""",
    "Power": "--supply --protection --transistor --bias",
    "Board": f"{board_options.LAYOUT_FLAGS} --source-inductance --min-width --max-width",
    "Substrate": board_options.SUBSTRATE_FLAGS,
    "Search": "--start --fewer-parts --effort --seed --jobs",
    "Outputs": """--format --plot --schematic --bom --assembly --part-number --parts --touchstone
        --netlist --force""",
}


@click.command(cls=Sectioned, sections=_SECTIONS)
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
@options.output_file("Write the design file, such as amp.toml.")
@bundle("output", _report, options.format_option, options.plot_option)
@circuit_options.circuit_files
def design(
    files: Sequence[str],
    limits: LimitOptions,
    band: tuple[float, float] | Literal["all"] | None,
    min_k: float | None,
    yield_share: float | None,
    lists_fewer: bool,
    start_path: str | None,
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
    output_path: str | None,
    output: Output,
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
    design_path = file_or_stdout(output_path)
    to_stdout = output_path is not None and design_path is None
    if flag := _OTHER_OUTPUTS.get(extension(output_path or "")):
        raise InputError(f"-o writes the design file, which is TOML. For that file, use {flag}.")
    targets = [OutputFile("-o", design_path, Content.DESIGN), board.target, *circuit_files.targets]
    output.check_paths(inputs, targets)
    start = lt.read_design(start_path) if start_path else None
    circuit_files.check_assembly_folder([target.path for target in targets], output.force)
    transistors = Transistors.chosen(files, second_path, reader, start)
    usual_band = start.band_hz if start else defaults.BAND_HZ
    devices, second = transistors.read(lt.Selection(band), usual_band, require_noise=True)
    named = [
        path for each in changes.values() for path in ([each] if isinstance(each, str) else each)
    ]
    named += [*filter(None, [board.rules.get("footprint")]), *(start.linked_files if start else ())]
    output.check_paths([*named, *transistors.inputs], targets)
    circuit_files.check_device_count(len(devices))
    if limits["output_return_loss_db"] is None:
        limits["output_return_loss_db"] = defaults.OUTPUT_RETURN_LOSS_DB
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
    failure = None
    if result.design:
        try:
            output.check_paths(result.design.linked_files, targets)
            with log_as_notes(), all_or_none():
                if design_path:
                    lt.write(result.design, design_path, form="design", force=output.force)
                circuit_files.write(result.analyses, board.path, output.force)
                if output.plot_path:
                    lt.write(result, output.plot_path, force=output.force)
        except InputError as error:
            failure = error  # the search took long, so its result is shown first
    else:
        _note_stale_files([output.plot_path, *(target.path for target in targets)])
    if to_stdout:
        console.write([lt.design_text(result.design)] if result.design else [])
        console.announce(result.notes, result.warnings)
        explain([result])
    else:
        replace(output, plot_path=None).show([result])
        output.explain([result])
    if failure and result.design:
        if not to_stdout:
            _print_design_file(result.design, to_stdout=output.shows_table)
        raise InputError(f"{failure} The design file is printed above, so that you can save it.")
    sys.exit(0 if result.passed else 1)


def _print_design_file(design: lt.Design, to_stdout: bool) -> None:
    """Print the design file under the report, or on standard error so as not to spoil CSV."""
    text = f"\n# The design file\n{lt.design_text(design)}"
    if to_stdout:
        console.write([text])
    else:
        for line in text.splitlines():
            console.say(line, fold=False)


def _note_stale_files(paths: Sequence[str | None]) -> None:
    if stale := [path for path in paths if path and os.path.isfile(path)]:
        console.announce(
            [f"no file was written, so these are from an earlier run: {', '.join(stale)}."], []
        )
