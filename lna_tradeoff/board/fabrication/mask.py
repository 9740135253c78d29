"""The openings in the solder mask of a microstrip board.

Solder mask over a line lowers its impedance and slows it, and the models assume bare copper. So the
mask is opened over the signal's copper, and over the substrate beside it, where the fringing field
is. A dam of mask stays round each pad, so that solder cannot run away along a bare line.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from lna_tradeoff.board.geometry import GROUND, SLACK_M, Patch, grown
from lna_tradeoff.circuit.pcb.rules import Box

#: The width of a dam, which is the narrowest strip of mask that board houses commonly offer.
DAM_M = 0.1e-3
#: An opening reaches this far beyond its copper, in substrate heights and at most in metres.
_MARGIN_HEIGHTS, _MOST_MARGIN_M = 1.5, 1e-3


def mask_openings(patches: Sequence[Patch], height_m: float, outline: Box) -> list[Box]:
    """Return the rectangles in which the mask is opened, apart from those of the pads.

    They may overlap. Each uncovers one net only, and the ground's copper stays covered.
    """
    margin_m = min(_MARGIN_HEIGHTS * height_m, _MOST_MARGIN_M)
    dams = [
        grown(patch.box, DAM_M)
        for patch in patches
        if patch.role in ("pad", "body", "dc") or (patch.is_copper and patch.net == GROUND)
    ]
    tracks = [patch for patch in patches if patch.role == "track" and patch.net != GROUND]
    # A track between two pads may lie wholly under their dams, and then needs no opening.
    wanted = [(grown(p.box, margin_m), p.net) for p in tracks if without([p.box], dams)]
    found: list[Box] = []
    for box, net in (*wanted, *_bridges(wanted)):
        other_nets = (grown(patch.box, DAM_M / 2) for patch in tracks if patch.net != net)
        found += without([_overlap(box, outline)], [*dams, *other_nets])
    return [box for at, box in enumerate(found) if not _is_inside_another(at, found)]


def _overlap(one: Box, other: Box) -> Box:
    """Return what two rectangles share. Its width or height is negative if they are apart."""
    return Box(*map(max, one[:2], other[:2]), *map(min, one[2:], other[2:]))


def _bridges(openings: Sequence[tuple[Box, int]]) -> Iterator[tuple[Box, int]]:
    """Yield openings that remove any strip of mask between two others that is too thin to stick."""
    for (one, net), (other, _) in combinations(openings, 2):
        shared = _overlap(one, other)
        narrow_m, wide_m = sorted((shared.width, shared.height))
        if -DAM_M < narrow_m < 0 < wide_m:
            yield Box.between(*shared), net


def without(boxes: list[Box], holes: Iterable[Box]) -> list[Box]:
    """Return overlapping rectangles that cover `boxes`, except for the `holes`."""
    for hole in holes:
        boxes = [rest for box in boxes for rest in _around(box, hole)]
    return boxes


def _around(box: Box, hole: Box) -> list[Box]:
    """Return what is left of a rectangle on each of the four sides of a hole."""
    shared = _overlap(box, hole)
    if min(shared.width, shared.height) < SLACK_M:
        return [box]
    sides = (
        box._replace(right=hole.left),
        box._replace(left=hole.right),
        box._replace(bottom=hole.top),
        box._replace(top=hole.bottom),
    )
    return [side for side in sides if min(side.width, side.height) >= DAM_M / 2]


def _is_inside_another(at: int, boxes: Sequence[Box]) -> bool:
    """Return whether a rectangle lies within another. Of two equal ones, the first does not."""
    box = boxes[at]
    return any(
        _overlap(box, other) == box and (other != box or index < at)
        for index, other in enumerate(boxes)
    )
