"""The positions of a transistor's pads, from the generic footprint or a KiCad footprint."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from lna_tradeoff.board.geometry import SLACK_M, Patch, distance_m, extent, moved, too_near
from lna_tradeoff.board.layout.common_lead import Leg
from lna_tradeoff.board.layout.run import strip
from lna_tradeoff.circuit.pcb.rules import Box, Footprint, LayoutRules
from lna_tradeoff.errors import FileError
from lna_tradeoff.text import excerpt, first_few


class Pads(NamedTuple):
    """A transistor's pads, each as its pad number and its rectangle.

    The input pad's inner edge is at the origin, and the output pad lies to its right.
    """

    input: tuple[str, Box]
    output: tuple[str, Box]
    common: list[tuple[str, Leg]]
    body: Box
    #: The rest of the common lead's copper: pieces of custom-shaped pads, zones and vias.
    more_common: Sequence[Patch] = ()
    unconnected: Sequence[tuple[str, Box]] = ()


def generic_footprint(rules: LayoutRules, one_leg: bool) -> Pads:
    """Return the pads of a cross-shaped package: input and output in line, common at the sides.

    With `one_leg`, only the lower common pad is kept.
    """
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


def assumed_common(rules: LayoutRules) -> list[str]:
    """Return the numbers of the pads that are taken to be common without having been named."""
    if not (rules.footprint and rules.pins) or rules.pins[2:]:
        return []
    return list(dict.fromkeys(p.number for p in rules.footprint.pads if p.number not in rules.pins))


def turned(footprint: Footprint, pins: Sequence[str], gap_m: float) -> Pads:
    """Return a footprint's pads, rotated so that the signal passes from left to right.

    It takes the rotation that brings the output most nearly in line with the input. Raises
    `FileError` if `pins` do not match the footprint, or if its copper cannot be used.
    """
    numbers = [pad.number for pad in footprint.pads]
    for at, pin in enumerate(pins):
        if pin not in numbers or (at < 2 and numbers.count(pin) > 1):
            has = "several pads" if pin in numbers else "no pad"
            problem = f"it has {has} {excerpt(pin)}. Its pads are {first_few(numbers, 9)}."
            raise FileError(footprint.link.name, problem)
    common_numbers = set(pins[2:]) or set(numbers) - set(pins)
    if drilled := sorted({via.number for via in footprint.vias} & (set(numbers) - common_numbers)):
        problem = f"it has a via on pad {excerpt(drilled[0])}, which is not a common pad."
        raise FileError(footprint.link.name, problem)
    common = [pad for pad in footprint.pads if pad.number in common_numbers]
    others = [Patch(p.box, "pad", pin=p.number) for p in footprint.pads if p not in common]
    pieces = [[Patch(box, "pad", pin=p.number) for box in p.pieces or [p.box]] for p in common]
    _require_apart(footprint, pieces, others, gap_m)
    more = _zones_and_vias(footprint, [patch for pad in pieces for patch in pad], others, gap_m)
    body = Patch(footprint.body or extent(pad.box for pad in footprint.pads), "body")
    ends = [[patch.pin for patch in others].index(pin) for pin in pins[:2]]
    found = []
    for turn in (1, 1j, -1, -1j):
        first = moved(others, 0, 0, turn, turn * 1j)[ends[0]].box
        own_others, own_more, (outline,), *own_pieces = (
            moved(group, -first.right, -first.y, turn, turn * 1j)
            for group in (others, more, [body], *pieces)
        )
        first, last = (own_others[at].box for at in ends)
        if last.left > 0:
            legs = []
            for pad in own_pieces:
                legs.append((pad[0].pin, leg := _leg([patch.box for patch in pad], first, last)))
                own_more += (patch for patch in pad if patch.box != leg.pad)
            unconnected = [(patch.pin, patch.box) for patch in own_others if patch.pin not in pins]
            found.append(
                Pads((pins[0], first), (pins[1], last), legs, outline.box, own_more, unconnected)
            )
    return min(found, key=lambda each: abs(each.output[1].y) / each.output[1].right)


def _leg(pieces: Sequence[Box], *signal_pads: Box) -> Leg:
    """Return a common pad's leg, which leads away from the signal from its outermost rectangle."""
    whole = extent(pieces)
    nearest = min(signal_pads, key=lambda box: abs(box.x - whole.x))
    side = 1 if whole.y >= nearest.y else -1
    return Leg(max(pieces, key=lambda b: (round(side * b.y + b.height / 2, 8), b.width)), side)


def _require_apart(
    footprint: Footprint, common: Sequence[Sequence[Patch]], others: Sequence[Patch], gap_m: float
) -> None:
    """Refuse pads that are nearer than `gap_m`. The `common` pads may touch one another."""
    pads = [*(([patch], gap_m) for patch in others), *((pieces, 0.0) for pieces in common)]
    for (one, least_m), (other, _) in combinations(pads, 2):
        if too_near(one, other, least_m):
            pair = " and ".join(map(excerpt, sorted((one[0].pin, other[0].pin))))
            raise FileError(footprint.link.name, f"its pads {pair} are nearer than the least gap.")


def _zones_and_vias(
    footprint: Footprint, common: Sequence[Patch], others: Sequence[Patch], gap_m: float
) -> list[Patch]:
    """Return a footprint's zones and vias as copper that belongs to the `common` pads.

    Raises `FileError` if any is too near one of the `others`.
    """
    zones = [Patch(box, "track", pin=common[0].pin) for box in footprint.zones]
    vias = [Patch(v.land, "via", pin=common[0].pin, drill_m=v.drill_m) for v in footprint.vias]
    for what, patches in (("copper zone", zones), ("via", vias)):
        if near := [pad.pin for pad in others if too_near(patches, [pad], gap_m)]:
            raise FileError(
                footprint.link.name,
                f"it has a {what} on or beside pad {excerpt(near[0])}. Zones and vias are modelled "
                "only as part of the common lead.",
            )
    copper, pours = [*common, *zones], []
    for via in vias:  # an isolated via is meant to be joined to its pad by a copper pour
        nearest = min(copper, key=lambda patch: distance_m(patch.box, via.box))
        pour = Patch(extent([nearest.box, via.box]), "track", pin=nearest.pin)
        if distance_m(nearest.box, via.box) > SLACK_M and not too_near([pour], others, gap_m):
            pours.append(pour)
    return [*pours, *zones, *vias]
