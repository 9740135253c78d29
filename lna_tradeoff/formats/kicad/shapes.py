"""The shapes that a footprint draws, as rectangles that cover them."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from lna_tradeoff.board.geometry import extent
from lna_tradeoff.circuit.pcb.rules import Box
from lna_tradeoff.errors import InputError
from lna_tradeoff.formats.kicad.tree import Node, child, children, length_m, point_m
from lna_tradeoff.limits import MAX_FOOTPRINT_CORNERS

#: A sloping edge becomes steps of this height, or taller ones if it would need too many.
_STEP_M = 0.1e-3
_MOST_STEPS = 10


def corners(shape: Node) -> list[complex]:
    """Return a polygon's corners in metres. An arc in its outline gives three."""
    points = (p for each in children(child(shape, "pts"), "xy", "arc") for p in _ends(each))
    found = list(map(point_m, points))
    if len(found) > MAX_FOOTPRINT_CORNERS:
        raise InputError(f"it has a shape of over {MAX_FOOTPRINT_CORNERS} corners.")
    return found


def _ends(node: Node) -> list[Node]:
    return [node] if node[0] == "xy" else list(children(node, "start", "mid", "end"))


def bounding_box(shape: Node) -> Box | None:
    """Return the rectangle round a line, a rectangle, a circle, an arc or a polygon."""
    points = [*map(point_m, _ends(shape)), *corners(shape)]
    if str(shape[0]).endswith("_circle"):
        centre = point_m(child(shape, "center"))
        radius = abs(point_m(child(shape, "end")) - centre)
        points = [centre + radius * way for way in (1, 1j, -1, -1j)]
    elif str(shape[0]).endswith("_arc"):
        points = _arc_extremes(shape)
    return extent(Box.around(p.real, p.imag, 0, 0) for p in points) if points else None


def _arc_extremes(arc: Node) -> list[complex]:
    """An arc's ends, and whichever of its circle's four extremes lie on it."""
    if not child(arc, "mid"):  # KiCad 5 gives the centre and one end, so take the whole circle
        centre, end = (point_m(child(arc, key)) for key in ("start", "end"))
        return [centre + abs(end - centre) * way for way in (1, 1j, -1, -1j)]
    start, mid, end = (point_m(child(arc, key)) for key in ("start", "mid", "end"))
    chord, to_mid = end - start, mid - start
    if not (bulge := (to_mid * chord.conjugate()).imag):
        return [start, end]
    centre = start + 0.5j * (abs(to_mid) ** 2 * chord - abs(chord) ** 2 * to_mid) / bulge
    extremes = (centre + abs(start - centre) * way for way in (1, 1j, -1, -1j))
    return [
        start,
        end,
        *(p for p in extremes if ((p - start) * chord.conjugate()).imag * bulge > 0),
    ]


def covering(shape: Node) -> list[Box]:
    """Return rectangles that cover a filled shape, with the width of its outline."""
    stroke_m = length_m(child(shape, "width") or child(child(shape, "stroke"), "width"))
    outline = corners(shape)
    boxes = sliced(outline) if len(outline) > 2 else filter(None, [bounding_box(shape)])
    return [Box.around(b.x, b.y, b.width + stroke_m, b.height + stroke_m) for b in boxes]


def sliced(polygon: Sequence[complex]) -> Iterator[Box]:
    """Cut a polygon into upright slices, one between each two corners, and cover each slice."""
    edges = list(pairwise([*polygon, polygon[0]]))
    for left, right in pairwise(sorted({round(corner.real, 9) for corner in polygon})):
        middle = (left + right) / 2
        crossing = [(a, b) for a, b in edges if (a.real < middle) != (b.real < middle)]
        crossing.sort(key=lambda edge: _height_at(edge, middle))
        for top, bottom in zip(crossing[::2], crossing[1::2], strict=True):
            rise_m = max(abs(_height_at(e, left) - _height_at(e, right)) for e in (top, bottom))
            steps = min(max(math.ceil(rise_m / _STEP_M), 1), _MOST_STEPS)
            for ends in pairwise(left + (right - left) * step / steps for step in range(steps + 1)):
                heights = [_height_at(edge, x) for edge in (top, bottom) for x in ends]
                yield Box(ends[0], min(heights), ends[1], max(heights))


def _height_at(edge: tuple[complex, complex], x: float) -> float:
    start, end = edge
    return start.imag + (end.imag - start.imag) * (x - start.real) / (end.real - start.real)
