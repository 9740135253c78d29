"""Where each part stands on a board, as an assembler needs to know it."""

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from lna_tradeoff.board.geometry import Patch, extent, grown
from lna_tradeoff.board.layout.rf_circuit import Layout
from lna_tradeoff.board.part_types import PORTS, PartType
from lna_tradeoff.circuit.pcb.rules import Box

#: A courtyard reaches this far beyond its part, unless the parts may be closer than twice that.
_COURTYARD_M = 0.25e-3
_ROOM_M = 5e-6


class Placement(NamedTuple):
    """A footprint's origin on the board, and the direction there of its own x axis.

    Unrotated, a part lies as in KiCad's library: a chip part or a diode has its pad 1 on the
    left, and a header or an IC has its pin 2 below its pin 1.
    """

    origin: complex
    turn: complex = 1

    @property
    def degrees(self) -> int:
        """Its rotation, anticlockwise as seen from above."""
        return round(-math.degrees(cmath.phase(self.turn))) % 360

    def local(self, at: complex) -> complex:
        """Return a place on the board in the footprint's own frame."""
        return (at - self.origin) * self.turn.conjugate()


def placement(layout: Layout, name: str, patches: Sequence[Patch]) -> Placement:
    """Return the placement of the part that has this designator and these patches."""
    pads = [patch for patch in patches if patch.is_soldered]
    centre = _centre(extent(patch.box for patch in pads or patches))
    at = {pad.pin: _centre(pad.box) for pad in pads}
    footprint, pins = layout.rules.footprint, layout.rules.pins
    part_type = layout.types.get(name, PartType.LINE)
    if part_type is PartType.TRANSISTOR and footprint and pins:
        own = {pad.number: _centre(pad.box) for pad in footprint.pads}
        turn = _right_angle((at[pins[1]] - at[pins[0]]) / (own[pins[1]] - own[pins[0]]))
        return Placement(at[pins[0]] - own[pins[0]] * turn, turn)
    if part_type is PartType.TRANSISTOR:
        return Placement((at["1"] + at["3"]) / 2)
    if part_type in (PartType.HEADER, PartType.IC):
        return Placement(centre, _right_angle((at["2"] - at["1"]) / 1j))
    if part_type.is_chip or part_type is PartType.DIODE:
        return Placement(centre, _right_angle(at["2"] - at["1"]))
    return Placement(centre, -1 if name == PORTS[1] else 1)


def _centre(box: Box) -> complex:
    return complex(box.x, box.y)


def _right_angle(way: complex) -> complex:
    return complex(round(way.real / abs(way)), round(way.imag / abs(way)))


def courtyard(layout: Layout, name: str) -> list[complex]:
    """Return the corners of an outline round a part's pads and body.

    The RF parts lie as close as the layout's rules allow, so it reaches just under halfway to the
    nearest other part.
    """
    outlined = [patch for patch in layout.patches if patch.role in ("pad", "hole", "body")]
    boxes = [patch.box for patch in outlined if patch.owner == name]
    others = [patch.box for patch in outlined if patch.owner != name]
    room_m = min(_room_m(box, other) for box in boxes for other in others)
    margin_m = min(_COURTYARD_M, room_m / 2 - _ROOM_M, room_m)
    boxes = [grown(box, margin_m) for box in boxes]
    tops, bottoms = [], []
    for left, right in pairwise(sorted({round(x, 6) for box in boxes for x in box[::2]})):
        column = extent(
            [box for box in boxes if box.left < (left + right) / 2 < box.right] or boxes
        )
        tops += [complex(x, round(column.top, 6)) for x in (left, right)]
        bottoms += [complex(x, round(column.bottom, 6)) for x in (left, right)]
    corners = list(dict.fromkeys([*tops, *bottoms[::-1]]))
    turns = zip([corners[-1], *corners], corners, [*corners[1:], corners[0]], strict=False)
    return [at for before, at, after in turns if ((at - before).conjugate() * (after - at)).imag]


def _room_m(box: Box, other: Box) -> float:
    """Return how far a rectangle may grow before it meets another. It is negative if it has."""
    across = max(box.left - other.right, other.left - box.right)
    return max(across, box.top - other.bottom, other.top - box.bottom)
