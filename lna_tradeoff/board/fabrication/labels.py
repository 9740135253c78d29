"""Place each designator's label near its part, clear of the copper and of other labels."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lna_tradeoff.board.geometry import Patch, distance_m, extent
from lna_tradeoff.board.part_types import PartType
from lna_tradeoff.circuit.pcb.rules import Box

# In units of the text height: a character's width, and the margin around a label.
_CHARACTER, _ROOM = 0.8, 0.2
#: In the same units, how much nearer another part may be to a label than its own part is.
_TIE = 0.1
#: A place is sought this many steps to each side of its anchor. A label's steps are a quarter of
#: its height.
_STEPS = np.arange(-40, 41)
#: The size of a pin-1 mark, with the margin around it.
_MARK_M = 0.6e-3


class Label(NamedTuple):
    box: Box
    #: The outline of the part or the copper that the label names.
    anchor: Box
    #: Whether it is plain what it names without a leader line: a soldered part that is as near as
    #: any other, or copper that is right beside it.
    is_plain: bool


def placed_labels(
    patches: Sequence[Patch], types: Mapping[str, PartType], outline: Box, text_m: float
) -> dict[str, Label]:
    """Return the label of each designator.

    Soldered parts are labelled first, starting with those that have the nearest free space. That
    stops a crowded part's label from taking the obvious place for its neighbour's.
    """
    occupied, labels = [patch.box for patch in patches], {}
    soldered = {patch.owner for patch in patches if patch.is_soldered}
    anchors = {
        name: _anchor(types[name], [patch for patch in patches if patch.owner == name])
        for name in dict.fromkeys(patch.owner for patch in patches)
        if name and types[name] is not PartType.MOUNTING_HOLE
    }
    soldered &= anchors.keys()

    def nearest(name: str) -> tuple[float, Box]:
        size = text_box(0, len(name), text_m)
        return nearest_room(anchors[name], size.width, size.height, occupied, outline, text_m / 4)

    for name in sorted(anchors, key=lambda name: (name not in soldered, nearest(name)[0])):
        occupied.append(nearest(name)[1])
        gaps_m = {each: distance_m(occupied[-1], anchors[each]) for each in {name, *soldered}}
        most_m = min(gaps_m.values()) + _TIE * text_m if name in soldered else text_m
        is_plain = gaps_m[name] <= most_m
        labels[name] = Label(occupied[-1], anchors[name], is_plain)
    return labels


def text_box(centre: complex, characters: int, text_m: float) -> Box:
    """Return the room that a text needs."""
    width_m = (characters * _CHARACTER + 2 * _ROOM) * text_m
    return Box.around(centre.real, centre.imag, width_m, (1 + 2 * _ROOM) * text_m)


def pin_1_marks(
    patches: Sequence[Patch], types: Mapping[str, PartType], outline: Box
) -> dict[str, Box]:
    """Return the free place that is nearest to pad 1, for each transistor, IC and diode."""
    occupied = [patch.box for patch in patches]
    firsts = {p.owner: p.box for p in patches if p.pin == "1" and types[p.owner].has_pin_1_mark}
    return {
        name: nearest_room(pad, _MARK_M, _MARK_M, occupied, outline, _MARK_M / 6)[1]
        for name, pad in firsts.items()
    }


def _anchor(part_type: PartType, own: Sequence[Patch]) -> Box:
    if part_type in (PartType.COMMON_LEAD, PartType.CONNECTOR):
        # It lies on both sides of the signal, so label the top one.
        return min((patch.box for patch in own), key=lambda box: box.top)
    if part_type is PartType.SUPPLY_PAD:  # not its ground pad
        return own[0].box
    return extent([p.box for p in own if p.role == "body"] or [p.box for p in own])


def nearest_room(
    anchor: Box,
    width_m: float,
    height_m: float,
    occupied: Sequence[Box],
    outline: Box,
    step_m: float,
) -> tuple[float, Box]:
    """Return the best free place of this size, preceded by its cost as a distance from `anchor`."""
    half_x, half_y = width_m / 2, height_m / 2
    x, y = anchor.x + _STEPS * step_m, (anchor.y + _STEPS * step_m)[:, None]
    left, top, right, bottom = np.array(occupied).T
    across = (x + half_x > left[:, None]) & (x - half_x < right[:, None])
    down = (y + half_y > top) & (y - half_y < bottom)
    covered = down.astype(float) @ across > 0  # a product of booleans is many times slower
    barred = covered | (abs(x - outline.x) + half_x > outline.width / 2)
    barred |= abs(y - outline.y) + half_y > outline.height / 2
    # The cost is the gap to the part, plus a penalty for not lining up with its centre.
    gap_x = np.maximum(abs(x - anchor.x) - half_x - anchor.width / 2, 0)
    gap_y = np.maximum(abs(y - anchor.y) - half_y - anchor.height / 2, 0)
    cost = np.hypot(gap_x, gap_y) + 0.5 * np.minimum(abs(x - anchor.x), abs(y - anchor.y))
    cost = (cost + outline.width * barred).round(9)
    row, column = np.unravel_index(cost.argmin(), cost.shape)
    place = Box.around(float(x[column]), float(y[row, 0]), 2 * half_x, 2 * half_y)
    return float(cost[row, column]), place
