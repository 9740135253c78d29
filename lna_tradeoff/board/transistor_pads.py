"""A transistor's pads as they lie on the board: a plain site's, or a footprint's."""

from itertools import combinations
from typing import NamedTuple

from lna_tradeoff.board.common_lead import Leg
from lna_tradeoff.board.geometry import (
    Patch,
    extent,
    moved,
    too_near,
)
from lna_tradeoff.board.run import strip
from lna_tradeoff.circuit.rules import Box, Footprint, Rules
from lna_tradeoff.errors import FileError
from lna_tradeoff.text import excerpt, first_few


class Pads(NamedTuple):
    """By number. The input's inner edge is at the origin, and the output lies to its right."""

    input: tuple[str, Box]
    output: tuple[str, Box]
    common: list[tuple[str, Leg]]
    body: Box


def plain(rules: Rules, one_leg: bool) -> Pads:
    """Input and output in line, with a common pad to each side, as for a cross-shaped package."""
    span_m, width_m, land_m = rules.transistor_span_m, rules.track_width_m, rules.via_land_m
    legs = [
        (
            pin,
            Leg(
                Box.around(span_m / 2, side * (width_m + land_m) / 2, 2 * land_m, land_m),
                side,
                True,
            ),
        )
        for pin, side in (("2", 1), ("4", -1))
    ]
    return Pads(
        ("1", strip(-rules.transistor_pad_m, rules.transistor_pad_m, width_m)),
        ("3", strip(span_m, rules.transistor_pad_m, width_m)),
        legs[: 1 if one_leg else 2],
        strip(0, span_m, width_m),
    )


def turned(footprint: Footprint, pins: tuple[str, str], gap_m: float) -> Pads:
    """The footprint, turned so that the signal passes from left to right with the least jog."""
    name, numbers = footprint.link.name, [pin for pin, _ in footprint.pads]
    for pin in pins:
        if numbers.count(pin) != 1:
            has = "several pads" if pin in numbers else "no pad"
            raise FileError(
                name, f"it has {has} {excerpt(pin)}. Its pads are {first_few(numbers, 8)}."
            )
    body = footprint.body or extent(box for _, box in footprint.pads)
    upright = [Patch(box, "pad", pin=pin) for pin, box in footprint.pads] + [Patch(body, "body")]
    for one, other in combinations(upright[:-1], 2):
        if too_near([one], [other], gap_m if {one.pin, other.pin} & set(pins) else 0):
            pair = f"{excerpt(one.pin)} and {excerpt(other.pin)}"
            raise FileError(name, f"its pads {pair} are nearer than the least gap.")
    found = []
    for turn in (1, 1j, -1, -1j):
        first = moved(upright, 0, 0, turn, turn * 1j)[numbers.index(pins[0])].box
        *pads, outline = moved(upright, -first.right, -first.y, turn, turn * 1j)
        first, last = (pads[numbers.index(pin)].box for pin in pins)
        if last.left > 0:
            common = []
            for pad in (pad for pad in pads if pad.pin not in pins):
                nearest = min(first, last, key=lambda box: abs(box.x - pad.box.x))
                common.append((pad.pin, Leg(pad.box, 1 if pad.box.y >= nearest.y else -1)))
            found.append(Pads((pins[0], first), (pins[1], last), common, outline.box))
    return min(found, key=lambda each: abs(each.output[1].y) / each.output[1].right)
