"""The bias circuit as a wide row above the RF circuit, as boards in older design files have it.

The one crossing that it needs is made by a resistor, which straddles the positive rail.
"""

from collections.abc import Sequence

from lna_tradeoff.bias.active_bias import BiasCircuit, StageBias
from lna_tradeoff.board.geometry import Patch
from lna_tradeoff.board.layout.bias.pen import (
    DOWN,
    HEADER_PITCH,
    LEFT,
    MM,
    RAIL_PITCH,
    RIGHT,
    SIDES,
    Pen,
    StageCell,
    draw_dual_pnp,
    draw_negative_pull_down,
    draw_sense_resistor,
    draw_stages,
)
from lna_tradeoff.circuit.pcb.rules import Box

#: The width of one stage's circuit, and the distance from its centre to each of its two tracks.
_CELL, _COLUMN = 19.0, 5.5
#: The row's margin at each end, and the least width that has room for the header.
_MARGIN, _LEAST_WIDTH = 2.0, 28.0


def width_m(stages: int) -> float:
    """Return the least width of its board."""
    return max(stages * _CELL + 2 * _MARGIN, _LEAST_WIDTH) * MM


def draw(pen: Pen, circuit: BiasCircuit, tracks: Sequence[Patch], clear: Box) -> None:
    """Draw it above the area `clear`. `tracks` come up from the supply pads, from left to right."""
    centres, rail_y = draw_stages(
        pen, circuit, tracks, clear, StageCell(_CELL, _COLUMN, 2.5, _stage)
    )

    pen.origin = 1j * rail_y
    left_tracks = [centre - _COLUMN for centre in centres]
    first = max(clear.x / MM + HEADER_PITCH, left_tracks[-1] + 2)
    pen.track("supply", min(centres[0] - 0.95, first), max(centres[-1] + _COLUMN, first))
    places = pen.header(first - 5.6j)
    pen.track("supply", places["supply"], first)
    if "negative" in places:
        ends, y = [places["negative"].real, *left_tracks], -1j * RAIL_PITCH
        pen.track("negative", places["negative"], ends[0] + y)
        pen.track("negative", min(ends) + y, max(ends) + y)
    for capacitor, side in zip(circuit.bulk, (RIGHT, LEFT), strict=False):
        pin = places[capacitor.nodes[0]]
        pen.track(capacitor.nodes[0], pin, pin + 2.5 * side)
        pen.chip(capacitor, pin + 2.5 * side, side)


def _stage(pen: Pen, stage: StageBias, depth: float, rail: float) -> None:
    """Draw one stage's circuit, from `depth` below the origin up to the positive rail at `rail`.

    The PNP is in the middle. The control node runs to its left, and the sense node to its right.
    """
    parts, pins = stage.parts, draw_dual_pnp(pen, stage, rail)
    # Each damping resistor lies right beside its capacitor, so that the two end the track well.
    for node, outer, damping, pin, side in SIDES:
        x = side * _COLUMN
        pen.track(node, pins[pin], x, x + 1.55j)
        pen.chip(parts[f"{node}_decoupling"], x, side)
        pen.track(outer, pen.chip(parts[damping], x + 1.55j, DOWN), x + 1j * depth)
    draw_sense_resistor(pen, stage, _COLUMN, rail)
    for part in (parts[job] for job in ("pull_down", "gate_divider") if job in parts):
        if part.nodes[1] == "0":
            pen.chip(part, at := -_COLUMN - 3.4j, LEFT)
        else:
            at = draw_negative_pull_down(pen, part, -_COLUMN, rail)
        pen.track("control", -_COLUMN, at)
