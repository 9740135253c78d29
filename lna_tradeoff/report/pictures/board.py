"""The top view of a board, with its designators, a scale bar and its size."""

import math
from collections.abc import Sequence
from textwrap import fill

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, PathPatch, Rectangle
from matplotlib.path import Path

from lna_tradeoff.api.board import Board
from lna_tradeoff.board.geometry import Patch
from lna_tradeoff.board.part_types import PartType
from lna_tradeoff.circuit.pcb.rules import Box
from lna_tradeoff.text import ghz_range, printable, with_unit

_SUBSTRATE, _MASKED, _BARE, _HOLE = "#14503c", "#c07a3a", "#f0d9a0", "#101010"
_BARE_SUBSTRATE = "#5d8672"
#: The colours of the parts' bodies, and that of any other.
_BODIES, _BLACK_BODY = {PartType.CAPACITOR: "#8a7355", PartType.INDUCTOR: "#3f6fae"}, "#262626"
#: These bodies are drawn translucent, so that their pads show.
_TRANSLUCENT = (PartType.TRANSISTOR, PartType.HEADER)
_INCHES, _MOST_INCHES = 11.0, 30.0
_LEAST_POINTS, _NOTE_POINTS = 7.0, 9.0
_NOTE_INCHES, _CHARACTER_INCHES = 0.175, 0.078
_SCALES_MM = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200)


def board_picture(results: Sequence[Board]) -> Figure:
    (board,) = results
    layout, outline = board.layout, board.layout.outline
    # The scale is in inches per metre. It makes the labels legible, up to a maximum picture size.
    size_m = max(outline.width, outline.height)
    scale = min(max(_INCHES / size_m, _LEAST_POINTS / 72 / layout.text_m), _MOST_INCHES / size_m)
    width = max(outline.width * scale, 8) + 0.8
    notes = "\n".join(
        fill(text, int((width - 0.8) / _CHARACTER_INCHES), break_on_hyphens=False)
        for text in _notes(board)
    )
    foot = 0.75 + _NOTE_INCHES * (notes.count("\n") + 1)
    height = outline.height * scale + foot + 0.55

    figure = Figure(figsize=(width, height))
    frame = (
        0.4 / width,
        foot / height,
        outline.width * scale / width,
        outline.height * scale / height,
    )
    axes = figure.add_axes(frame)
    axes.set(xlim=(outline.left, outline.right), ylim=(outline.bottom, outline.top))
    axes.set_axis_off()
    _draw(axes, board, points=72 * scale * layout.text_m)

    design = board.parts.design
    title = f"Amplifier for {ghz_range(*design.band_hz)}, from above: "
    title += f"{outline.width * 1e3:.1f} × {outline.height * 1e3:.1f} mm"
    figure.text(0.4 / width, 1 - 0.35 / height, title, size=11)
    figure.text(
        0.4 / width, (foot - 0.55) / height, notes, size=_NOTE_POINTS, va="top", parse_math=False
    )
    bar_mm = max([_SCALES_MM[0], *(mm for mm in _SCALES_MM if mm <= outline.width * 250)])
    y, end = outline.bottom + 0.25 / scale, outline.left + bar_mm / 1e3
    axes.plot([outline.left, end], [y, y], "k|-", lw=1.5, clip_on=False)
    axes.text(end + 0.1 / scale, y, f"{bar_mm:g} mm", va="center", size=_NOTE_POINTS)
    return figure


def _clockwise(corners: Sequence[complex]) -> Sequence[complex]:
    """Return the corners clockwise. Matplotlib leaves a hole where opposite outlines overlap."""
    area = sum((corners[at - 1].conjugate() * corner).imag for at, corner in enumerate(corners))
    return corners if area > 0 else corners[::-1]


def _draw(axes: Axes, board: Board, points: float) -> None:
    layout = board.layout

    def fill_patches(patches: Sequence[Patch], colour: str) -> PathPatch:
        """Fill the patches as one path, so that no seam shows where two touch."""
        paths = (
            Path([(at.real, at.imag) for at in (*_clockwise(patch.corners), 0j)], closed=True)
            for patch in patches
        )
        axes.add_patch(filled := PathPatch(Path.make_compound_path(*paths), color=colour, lw=0))
        return filled

    fill_patches([Patch(layout.outline, "space")], _SUBSTRATE)
    copper = [patch for patch in layout.patches if patch.is_copper]
    openings = [Patch(box, "space") for box in layout.mask_openings]
    if openings:
        opened = fill_patches(openings, _BARE_SUBSTRATE)
    fill_patches(copper, _MASKED)
    if openings:
        fill_patches(copper, _BARE).set_clip_path(opened)
    fill_patches([patch for patch in layout.patches if patch.is_soldered], _BARE)
    for patch in layout.patches:
        box = patch.box
        if patch.has_hole:
            axes.add_patch(Circle((box.x, box.y), layout.drill_m(patch) / 2, color=_HOLE, lw=0))
        elif patch.role == "body":
            body = Rectangle((box.left, box.top), box.width, box.height, lw=0.6, ec="white")
            part_type = layout.types[patch.owner]
            opacity = 0.45 if part_type in _TRANSLUCENT else 0.9
            body.set(facecolor=(_BODIES.get(part_type, _BLACK_BODY), opacity))
            axes.add_patch(body)
    for number, box in layout.footprint_pads:
        pin = printable(number)[:3]
        axes.text(box.x, box.y, pin, size=0.7 * points, ha="center", va="center", parse_math=False)
    for mark in layout.pin_1_marks.values():
        axes.add_patch(Circle((mark.x, mark.y), mark.width / 4, color="white", lw=0))
    for text, at in layout.legends:
        axes.text(
            at.real, at.imag, text, size=1.1 * points, color="white", ha="center", va="center"
        )
    soldered = {patch.owner for patch in layout.patches if patch.is_soldered}
    for name, (box, anchor, _) in layout.labels.items():
        if name in board.values:
            colour = "white" if name in soldered else "#f0b070"
            ends = [_nearest(box, anchor), _nearest(anchor, box)]
            is_level = ends[1][0] == box.x or ends[1][1] == box.y
            if math.dist(*ends) > layout.text_m * (0.5 if is_level else 0.3):
                axes.plot(*zip(*ends, strict=True), color=colour, lw=0.7)
            axes.text(
                box.x,
                box.y,
                name,
                size=1.1 * points,
                color=colour,
                ha="center",
                va="center_baseline",
            )


def _nearest(box: Box, other: Box) -> tuple[float, float]:
    """Return the point of `box` that is nearest to the centre of `other`."""
    return min(max(other.x, box.left), box.right), min(max(other.y, box.top), box.bottom)


def _notes(board: Board) -> list[str]:
    rules = board.layout.rules
    # With no-break spaces, so that no value is split between two lines.
    each = (
        printable(f"{name}: {value}").replace(" ", "\u00a0")
        for name, value in board.values.items()
        if name in board.layout.labels
    )
    listed = ";  ".join(each)
    caution = (
        "The generic transistor footprint matches no real package: give yours with --footprint. "
        * (not rules.footprint)
    )
    return [
        listed,
        f"{caution}The RF parts are {rules.package}. Pale areas are free of solder mask, and the "
        f"underside is a ground plane. Vias: {with_unit(rules.via_m, 'm')}. "
        f"Minimum clearance: {with_unit(rules.gap_m, 'm')}.",
        " ".join(board.fabrication_notes),
    ]
