"""Read a transistor's footprint from a .kicad_mod file, of KiCad 5 or later."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations

from lna_tradeoff.board.geometry import SLACK_M, Patch, distance_m, extent, islands, moved, too_near
from lna_tradeoff.circuit.linked import Link
from lna_tradeoff.circuit.pcb.rules import Box, Footprint, GroundVia, Pad
from lna_tradeoff.errors import FileError, InputError
from lna_tradeoff.formats.kicad import shapes
from lna_tradeoff.formats.kicad.tree import (
    Node,
    child,
    children,
    is_on,
    length_m,
    numbers,
    parsed,
    point_m,
)
from lna_tradeoff.limits import MAX_FOOTPRINT_PADS, MAX_FOOTPRINT_PIECES
from lna_tradeoff.text import excerpt

_SMALLEST_PAD_MM = 1e-3
_PLAIN_SHAPES = ("rect", "roundrect", "oval", "circle")
_OTHER_SHAPES = ("trapezoid", "custom")
_PRIMITIVES = ("gr_poly", "gr_rect", "gr_circle", "gr_line", "gr_arc", "gr_curve")
#: A via in a pad is often drawn with no ring of its own, but KiCad's check wants one.
_LEAST_RING_M = 0.05e-3
_COPPER_LAYERS = ("F.Cu", "B.Cu", "*.Cu", "F&B.Cu")


def read_footprint(text: str, link: Link, name: str) -> Footprint:
    """Return the copper of a decoded file, as rectangles. Raises `FileError`."""
    if not re.match(r"\s*\(\s*(footprint|module)\s", text):
        raise FileError(name, "not a KiCad footprint, which starts with '(footprint'.")
    try:
        return _footprint(parsed(text), link)
    except InputError as error:
        raise FileError(name, str(error)) from None


def _footprint(tree: Node, link: Link) -> Footprint:
    drawn = [x for x in tree if isinstance(x, list) and x and str(x[0]).startswith("fp_")]
    if any(is_on(shape, "F.Cu") for shape in drawn):
        raise InputError("it has copper that is not a pad or a zone, which cannot be modelled.")
    nodes = [node for node in children(tree, "pad") if is_on(node, *_COPPER_LAYERS)]
    on_top = [node for node in nodes if _words(node)[1] == "smd" and is_on(node, "F.Cu")]
    pads, zones = list(map(_pad, on_top)), list(_zones(tree))
    if len(nodes) + len(zones) + sum(len(pad.pieces) for pad in pads) > MAX_FOOTPRINT_PIECES:
        raise InputError(f"its copper is past the limit of {MAX_FOOTPRINT_PIECES} rectangles.")
    vias = _ground_vias([node for node in nodes if node not in on_top], pads, zones)
    pads = _joined(pads)
    if not 3 <= len(pads) <= MAX_FOOTPRINT_PADS:
        raise InputError(f"a transistor has 3 to {MAX_FOOTPRINT_PADS} pads, not {len(pads)}.")
    body = [box for shape in drawn if is_on(shape, "F.Fab") and (box := shapes.bounding_box(shape))]
    return Footprint(link, tuple(pads), extent(body) if body else None, tuple(zones), tuple(vias))


def _words(pad: Node) -> list[str]:
    """A pad's number, its kind and its shape."""
    return [word if isinstance(word, str) else "" for word in [*pad, "", "", ""][1:4]]


def _pad(node: Node) -> Pad:
    number, _, shape = _words(node)
    x, y, *angle = numbers(child(node, "at"))
    width, height, *_ = numbers(child(node, "size"))
    if shape not in (*_PLAIN_SHAPES, *_OTHER_SHAPES):
        raise InputError(f"its pad {excerpt(number)} has the unknown shape {excerpt(shape)}.")
    if sum(angle) % 90:
        raise InputError(f"its pad {excerpt(number)} is turned by other than right angles.")
    if not min(width, height) >= _SMALLEST_PAD_MM:
        raise InputError(f"its pad {excerpt(number)} has no size.")
    # KiCad keeps the offset of a pad's copper with its drill, even if it has no hole.
    offset = point_m(own) if (own := child(child(node, "drill"), "offset")) else 0j
    turn = (1, -1j, -1, 1j)[round(sum(angle) / 90) % 4]  # anticlockwise, with y downward
    origin = complex(x / 1e3, y / 1e3) + offset * turn
    upright = (Patch(box, "pad") for box in _pieces(node, shape, width / 1e3, height / 1e3))
    pieces = [patch.box for patch in moved(upright, origin.real, origin.imag, turn, turn * 1j)]
    return Pad(number, extent(pieces), tuple(pieces) if shape in _OTHER_SHAPES else ())


def _pieces(pad: Node, shape: str, width_m: float, height_m: float) -> Iterator[Box]:
    """The rectangles of a pad that is not yet turned, about its centre."""
    if shape == "trapezoid" and (node := child(pad, "rect_delta")):
        delta = point_m(node)
        yield from shapes.sliced(
            [
                complex(x * (width_m + y * delta.imag), y * (height_m - x * delta.real)) / 2
                for x, y in ((-1, 1), (-1, -1), (1, -1), (1, 1))
            ]
        )
        return
    yield Box.around(0, 0, width_m, height_m)
    for primitive in children(child(pad, "primitives"), *_PRIMITIVES):
        yield from shapes.covering(primitive)


def _joined(pads: Sequence[Pad]) -> list[Pad]:
    """Make one pad of any that are drawn as several of one number, as KiCad 5 draws a SOT-89's.

    Plain pads that only abut stay apart, since stored boards have a via beside each.
    """
    found: dict[int, Pad] = {}
    for number in {pad.number for pad in pads}:
        places = [at for at, pad in enumerate(pads) if pad.number == number]
        for island in islands([pads[at].box for at in places]):
            own = {places[at]: pads[places[at]] for at in island}
            pairs = combinations(([Patch(pad.box, "pad")] for pad in own.values()), 2)
            if any(too_near(*pair, 0) for pair in pairs) or any(p.pieces for p in own.values()):
                pieces = tuple(box for pad in own.values() for box in pad.pieces or (pad.box,))
                own = {min(own): Pad(number, extent(pieces), pieces)}
            found |= own
    return [found[at] for at in sorted(found)]


def _zones(tree: Node) -> Iterator[Box]:
    """The copper zones on top. A zone underneath is part of the ground plane."""
    for zone in children(tree, "zone"):
        if is_on(zone, "F.Cu", "*.Cu", "F&B.Cu") and not child(zone, "keepout"):
            outline, *holes = [*children(zone, "polygon")] or [[]]
            if holes or len(corners := shapes.corners(outline)) < 3:
                raise InputError("it has a copper zone that is not one plain polygon.")
            yield from shapes.sliced(corners)


def _ground_vias(
    others: Sequence[Node], pads: Sequence[Pad], zones: Sequence[Box]
) -> list[GroundVia]:
    """Return the vias among the pads that are not surface-mount pads on top. Refuses a leg's hole.

    A via stands in the top copper, or has no number of its own. Pads under vias are ground plane.
    """
    known, vias = {"", *(pad.number for pad in pads)}, []
    has_holes = any(_words(node)[1] == "thru_hole" for node in others)
    for node in others:
        number, kind, _ = _words(node)
        box = _pad(node).box
        in_copper = any(distance_m(box, x) < SLACK_M for x in (*zones, *(p.box for p in pads)))
        belongs = has_holes and (in_copper or number in known)
        if not (belongs and kind in ("thru_hole", "smd")):
            raise InputError(f"its pad {excerpt(number)} is not a surface-mount pad on the top.")
        if kind == "thru_hole":
            land_m, drill_m = min(box.width, box.height), length_m(child(node, "drill"))
            if not 0 < drill_m <= land_m:
                raise InputError(f"its via {excerpt(number)} has no round hole inside its land.")
            land_m = max(land_m, drill_m + 2 * _LEAST_RING_M)
            vias.append(GroundVia(Box.around(box.x, box.y, land_m, land_m), drill_m, number))
    return vias
