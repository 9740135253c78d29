"""The geometry of a layout: its shapes, the clearances between them, and their nets.

A patch is one shape on the top of the board, such as a pad, a length of track or a via's land.
"""

import cmath
import math
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from lna_tradeoff.circuit.pcb.rules import Box

#: A distance that is larger than any board, in metres.
FAR_M = 1e3
GROUND = 0
#: Distances that differ by less than this are treated as equal.
SLACK_M = 1e-8

#: A "pad" is soldered to. A "via" is a land with a hole at its centre, and a "tie" is a via that
#: grounds a net which keeps its own name. A "dc" track carries no signal, and a "hole" is a plated
#: hole for a pin or a screw. Three roles are not top copper: an "underside" is a pad on the ground
#: plane, a "body" is a part's outline, and a "space" is an area to keep clear.
Role = Literal["track", "pad", "via", "tie", "dc", "hole", "underside", "body", "space"]
_CIRCLE = [cmath.rect(0.5, step * math.pi / 12) for step in range(24)]


class Patch(NamedTuple):
    """A rectangle on the board, or a polygon together with its bounding rectangle.

    Clearances are kept between the rectangles, which errs on the safe side for a polygon.
    """

    box: Box
    role: Role
    net: int = GROUND
    #: The designator of the part that it belongs to, if any, and its pad number in that part.
    owner: str = ""
    pin: str = ""
    #: The drill diameter of a footprint's own via. Zero means the diameter in the layout rules.
    drill_m: float = 0.0
    #: A polygon's corners in order, as x + jy in metres. It is empty for a rectangle.
    polygon: tuple[complex, ...] = ()

    @classmethod
    def of_polygon(cls, corners: Sequence[complex], net: int, owner: str = "") -> "Patch":
        """Return copper of any outline, such as a radial stub or a taper."""
        box = extent(Box(at.real, at.imag, at.real, at.imag) for at in corners)
        return cls(box, "track", net, owner, polygon=tuple(corners))

    @classmethod
    def of_hole(cls, land: Box, drill_m: float, net: int, owner: str, pin: str) -> "Patch":
        """Return a plated hole with a round land."""
        corners = tuple(complex(land.x, land.y) + land.width * at for at in _CIRCLE)
        return cls(land, "hole", net, owner, pin, drill_m, corners)

    @property
    def corners(self) -> tuple[complex, ...]:
        """The corners of its outline, whichever shape it is."""
        left, top, right, bottom = self.box
        xs, ys = (left, right, right, left), (top, top, bottom, bottom)
        return self.polygon or tuple(map(complex, xs, ys))

    @property
    def is_soldered(self) -> bool:
        """Whether it takes a part's pin, and so is bare of solder mask."""
        return self.role in ("pad", "hole")

    @property
    def is_copper(self) -> bool:
        return self.role not in ("body", "space", "underside")

    @property
    def has_hole(self) -> bool:
        return self.role in ("via", "tie", "hole")


def moved(
    patches: Iterable[Patch], x: float, y: float, ahead: complex = 1, aside: complex = 1j
) -> list[Patch]:
    """Return patches with their origin moved to (x, y), and rotated or mirrored.

    `ahead` and `aside` are the new directions of their x and y axes, as unit complex numbers.
    """

    origin, is_upright = complex(x, y), (ahead, aside) == (1, 1j)
    if is_upright and not origin:
        return list(patches)

    def placed(point: complex) -> complex:
        return origin + point.real * ahead + point.imag * aside

    def placed_box(left: float, top: float, right: float, bottom: float) -> Box:
        if is_upright:
            return Box(x + left, y + top, x + right, y + bottom)
        first, last = placed(complex(left, top)), placed(complex(right, bottom))
        return Box.between(first.real, first.imag, last.real, last.imag)

    return [
        Patch(placed_box(*box), role, net, owner, pin, drill, polygon and (*map(placed, polygon),))
        for box, role, net, owner, pin, drill, polygon in patches
    ]


def extent(boxes: Iterable[Box]) -> Box:
    """Return the bounding rectangle of some rectangles."""
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    return Box(min(lefts), min(tops), max(rights), max(bottoms))


def grown(box: Box, margin_m: float) -> Box:
    return Box(box.left - margin_m, box.top - margin_m, box.right + margin_m, box.bottom + margin_m)


def barred(
    moving: Sequence[Patch], fixed: Sequence[Patch], gap_m: float
) -> list[tuple[float, float]]:
    """Return the intervals of shift along x that bring `moving` within `gap_m` of `fixed`."""
    room, boxes = gap_m - SLACK_M, [patch.box for patch in fixed]
    return [
        (left - ours.right - gap_m, right - ours.left + gap_m)
        for ours in (patch.box for patch in moving)
        for above, below in [(ours.top - room, ours.bottom + room)]
        for left, top, right, bottom in boxes
        if above < bottom and top < below
    ]


def least_shift(spans: Iterable[tuple[float, float]], shift_m: float = 0.0) -> float:
    """Return the smallest shift of at least `shift_m` that lies in none of the intervals."""
    for start, end in sorted(spans):
        if start + SLACK_M < shift_m < end - SLACK_M:
            shift_m = end
    return shift_m


def too_near(ours: Sequence[Patch], theirs: Sequence[Patch], gap_m: float) -> bool:
    return least_shift(barred(ours, theirs, gap_m)) > 0


def distance_m(one: Box, other: Box) -> float:
    """Return the gap between two rectangles, which is zero if they touch or overlap."""
    across = max(one.left - other.right, other.left - one.right, 0)
    down = max(one.top - other.bottom, other.top - one.bottom, 0)
    return math.hypot(across, down)


def islands(boxes: Sequence[Box]) -> list[list[int]]:
    """Return the indices of the rectangles, in groups that touch one another."""
    groups: list[list[int]] = []
    for at, box in enumerate(boxes):
        touched = [g for g in groups if any(distance_m(box, boxes[i]) < SLACK_M for i in g)]
        groups = [group for group in groups if group not in touched]
        groups.append(sorted([at, *(i for group in touched for i in group)]))
    return sorted(groups)


class Nets:
    """Allocates net numbers, and merges nets that turn out to be connected (a union-find)."""

    def __init__(self) -> None:
        self._parents, self._names = [GROUND], {GROUND: "GND"}

    def new(self) -> int:
        self._parents.append(len(self._parents))
        return self._parents[-1]

    def root(self, net: int) -> int:
        return net if self._parents[net] == net else self.root(self._parents[net])

    def join(self, one: int, other: int) -> None:
        first, second = sorted(map(self.root, (one, other)))
        self._parents[second] = first

    def call(self, net: int, name: str) -> None:
        """Name a net, unless it already has a name."""
        self._names.setdefault(net, name)

    def named(self) -> tuple[list[int], list[str]]:
        """Return the index of the merged net for each net number, and the merged nets' names."""
        roots = sorted({self.root(net) for net in range(len(self._parents))})
        names = {self.root(net): name for net, name in reversed(self._names.items())}
        places = [roots.index(self.root(net)) for net in range(len(self._parents))]
        return places, [names.get(root, f"N{at}") for at, root in enumerate(roots)]
