"""`design`: from a transistor's file to a stable amplifier."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Literal, TypedDict

import click

import lna_tradeoff as lt
from lna_tradeoff import defaults, quantities
from lna_tradeoff.cli import board_options, circuit_options, console, options
from lna_tradeoff.cli.circuit_options import Handover, LimitOptions
from lna_tradeoff.cli.inputs import Reader
from lna_tradeoff.cli.options import bundle, default_text, given, quantity
from lna_tradeoff.cli.output import Output, explain, file_or_stdout
from lna_tradeoff.cli.progress import progress_bar
from lna_tradeoff.errors import InputError
from lna_tradeoff.formats.targets import extension
from lna_tradeoff.limits import E_SERIES, SEARCH_PARTS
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
        help="The narrowest line." + default_text(defaults.WIDTH_M[0], "m"),
    ),
    quantity(
        "--max-width",
        "max_width_m",
        parse=quantities.length,
        metavar="W",
        help="The widest line. More on a thicker board." + default_text(defaults.WIDTH_M[1], "m"),
    ),
    quantity(
        "--inductor-q",
        parse=quantities.quality,
        metavar="Q",
        help="At the band's centre." + default_text(defaults.INDUCTOR_Q),
    ),
    click.option(
        "--series",
        type=click.Choice(E_SERIES, case_sensitive=False),
        default=defaults.SERIES,
        help=f"The values of R, L and C.  [default: {defaults.SERIES}]",
    ),
    quantity(
        "--source-inductance",
        "source_inductance_h",
        parse=quantities.inductance_range,
        metavar="L",
        help="A value or a range." + _by_technology(_inductances),
    ),
    quantity(
        "--feed-resistance",
        "feed_ohm",
        parse=quantities.resistance,
        default=typed(with_unit(defaults.FEED_OHM, "Ω")),
        show_default=True,
        metavar="R",
        help="The most in the output's DC path.",
    ),
    click.option(
        "--max-parts",
        type=click.IntRange(*SEARCH_PARTS),
        metavar="N",
        help="Not counting bypasses." + _by_technology(lambda usual: usual.most_parts),
    ),
    keys=list(StockOptions.__annotations__),
)


def _report(output_format: str | None, plot_path: str | None) -> Output:
    return Output.chosen(output_format, None, plot_path)


@click.command()
@options.files
@circuit_options.limits(f"  [default: {defaults.OUTPUT_RETURN_LOSS_DB:g}dB]")
@quantity(
    "--band",
    parse=quantities.band,
    metavar="BAND",
    help=f"Such as 2.4-2.5GHz.  [default: {options.DEFAULT_BAND}, or that of --start]",
)
@quantity(
    "--min-k",
    parse=quantities.stability_factor,
    default=f"{defaults.MIN_K:g}",
    show_default=True,
    metavar="K",
    help="The least K, over all the S data.",
)
@quantity(
    "--yield",
    "yield_share",
    parse=quantities.share,
    metavar="SHARE",
    help="Centre it, so that this share of builds meets the spec, such as 90%.",
)
@click.option(
    "--start",
    "start_path",
    type=options.PATH,
    metavar="DESIGN",
    help="Keep this circuit's topology and parts, and retune its values.",
)
@circuit_options.search
@_stock
@bundle("board", given, board_options.substrate, keys=list(board_options.SUBSTRATE_FIELDS))
@circuit_options.builds
@options.jobs
@options.reader
@options.output_file("Write the design file, such as amp.toml.")
@bundle("output", _report, options.format_option, options.plot_option)
@circuit_options.handover
def design(
    files: Sequence[str],
    limits: LimitOptions,
    band: tuple[float, float] | Literal["all"] | None,
    min_k: float,
    yield_share: float | None,
    start_path: str | None,
    technology: Literal["lumped", "microstrip"] | None,
    effort: float,
    stock: StockOptions,
    board: dict[str, float],
    tolerances: lt.Tolerances,
    seed: int,
    jobs: int | None,
    reader: Reader,
    output_path: str | None,
    output: Output,
    handover: Handover,
) -> None:
    """Find a stable amplifier of stock parts.

    With --gain it is the quietest that has that gain, and with --nf alone the one of most gain.
    Several files are corners that one circuit must serve. Exits with 0 if it meets the spec, and
    with 1 if not.

    \b
    Example:
      lna-tradeoff design --gain 8dB dev.s2p -o amp.toml --schematic amp.svg
    """
    inputs = reader.inputs([*files, *filter(None, [start_path])])
    design_path = file_or_stdout(output_path)
    to_stdout = output_path is not None and design_path is None
    output.spare(inputs, {"-o": design_path, **handover.targets})
    if extension(output_path or "") in (".csv", ".json"):
        raise InputError("-o writes the design file, which is TOML. For the report, use --format.")
    devices, start = (
        reader.every(files, gate=True),
        lt.read_design(start_path) if start_path else None,
    )
    handover.require_fit(len(devices))
    if limits["output_return_loss_db"] is None:
        limits["output_return_loss_db"] = defaults.OUTPUT_RETURN_LOSS_DB
    with progress_bar("Designing") as progress:
        result = lt.design(
            devices,
            band=lt.Selection(band),
            min_k=min_k,
            yield_share=yield_share,
            tolerances=tolerances,
            start=start,
            technology=technology,
            substrate=replace(start.substrate if start else lt.Substrate(), **board),
            effort=effort,
            seed=seed,
            jobs=jobs,
            progress=progress,
            **limits,
            **stock,
        )
    if result.design:
        if output_path:
            lt.write(result.design, sys.stdout if to_stdout else output_path, form="design")
        handover.write(result.analyses)
        if output.plot_path:
            lt.write(result, output.plot_path)
    if to_stdout:
        console.announce(result.notes, result.warnings)
        explain([result])
    else:
        replace(output, plot_path=None).show([result])
        output.explain([result])
    sys.exit(0 if result.passed else 1)
