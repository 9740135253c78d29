"""Write one part of a board as a KiCad footprint, in its own frame and with its true rotation."""

from collections.abc import Iterator, Sequence

from lna_tradeoff.board.fabrication.assembly import Placement, courtyard, placement
from lna_tradeoff.board.fabrication.mask import without
from lna_tradeoff.board.geometry import GROUND, Patch, distance_m, extent, grown
from lna_tradeoff.board.part_types import PartType
from lna_tradeoff.circuit.pcb.rules import Box
from lna_tradeoff.formats.kicad.page import Page, font, mm, points, quoted, xy

#: The footprint of the copper that belongs to no part.
TRACKS = "TRACKS"
_ANCHOR_M = 10e-6
_DOT_M = 0.3e-3
#: Paste stays this far from a hole, and a patch of it is at least this wide.
_PASTE_FROM_HOLE_M, _LEAST_PASTE_M = 0.1e-3, 0.2e-3
#: The least and the most height of the designator that an assembly drawing has on each part.
_DRAWING_TEXT_M = (0.25e-3, 0.6e-3)


class FootprintWriter:
    """Writes the part with this designator. One with no `package` is only copper."""

    def __init__(self, page: Page, name: str, package: str, patches: Sequence[Patch]) -> None:
        self._page, self._layout, self._name = page, page.layout, name
        self._package, self._patches = package, patches
        self._type = page.layout.types.get(name, PartType.LINE)
        origin, turn = placement(page.layout, name, patches or page.layout.patches[:1])
        self._place = Placement(page.point(origin), turn)

    def lines(self, value: str) -> Iterator[str]:
        name, place = self._name, self._place
        title = quoted(f"lna_tradeoff:{self._package.replace(':', '_') or name}")
        yield f'  (footprint {title} (layer "F.Cu") (at {xy(place.origin)} {place.degrees})\n'
        if any(patch.role == "tie" for patch in self._patches):
            yield '    (tags "net tie")\n'
        attributes = "through_hole" if self._type.is_through_hole else "smd"
        attributes += " exclude_from_pos_files" * (not self._type.is_reflowed)
        attributes += " exclude_from_bom" * (not self._package)
        yield f"    (attr {attributes})\n"
        yield from (f"    {item}\n" for item in (*self._texts(value), *self._outlines()))
        for number, patch in enumerate(self._patches, 1):
            start, end = self._page.ends(patch.box)
            is_drawn = patch.is_copper or patch.role == "underside"
            if is_drawn and (end - start).real and (end - start).imag:
                yield from (f"    {pad}\n" for pad in self._pads(patch, patch.pin or str(number)))
        yield "  )\n"

    def _at(self, point: complex) -> complex:
        return self._place.local(self._page.point(point))

    def _centre(self, box: Box) -> str:
        return xy(self._place.local(self._page.centre(box)))

    def _texts(self, value: str) -> Iterator[str]:
        layout, name = self._layout, self._name
        is_soldered = any(patch.is_soldered for patch in self._patches)
        label = layout.labels.get(name)
        layer = f'(layer "{"F.SilkS" if is_soldered else "F.Fab"}")'
        layer += "" if label and label.is_plain else " hide"
        at = self._centre(label.box) if label else "0 0"
        yield f"(fp_text reference {quoted(name)} (at {at}) {layer} {font(layout.text_m)})"
        yield f'(fp_text value {quoted(value)} (at 0 0) (layer "F.Fab") hide {font(layout.text_m)})'
        if self._type.is_reflowed or name in layout.supplies:
            body = next((p for p in self._patches if p.role == "body"), self._patches[0]).box
            least_m, most_m = _DRAWING_TEXT_M
            size = font(min(max(0.6 * min(body.width, body.height), least_m), most_m))
            at = f"{self._centre(body)} {90 * (self._type.is_chip and body.height > body.width)}"
            yield f'(fp_text user "${{REFERENCE}}" (at {at}) (layer "F.Fab") {size})'

    def _outlines(self) -> Iterator[str]:
        """Its body, its courtyard, and the marks of its pin 1."""
        for body in (patch.box for patch in self._patches if patch.role == "body"):
            start, end = (xy(self._place.local(at)) for at in self._page.ends(body))
            yield f'(fp_rect (start {start}) (end {end}) (layer "F.Fab") (width 0.03) (fill none))'
        if self._package:
            corners = points([self._at(at) for at in courtyard(self._layout, self._name)])
            yield f'(fp_poly {corners} (layer "F.CrtYd") (width 0.01) (fill none))'
        if mark := self._layout.pin_1_marks.get(self._name):
            first = extent(patch.box for patch in self._patches if patch.pin == "1")
            for box, layer in ((mark, "F.SilkS"), (first, "F.Fab")):
                centre = self._place.local(self._page.centre(box))
                circle = f"(center {xy(centre)}) (end {xy(centre + _DOT_M / 2)})"
                yield f'(fp_circle {circle} (layer "{layer}") (width 0) (fill solid))'

    def _pads(self, patch: Patch, number: str) -> Iterator[str]:
        """A patch as a pad, followed by any patches of paste that keep off its vias."""
        net, kind, shape = self._page.net(patch.net), "smd", self._rectangle(patch.box)
        layers, paste = '(layers "F.Cu")', [patch.box] * self._type.is_reflowed
        if patch.role == "pad":
            paste = self._paste_round_holes(patch.box) if paste else []
            layers = '(layers "F.Cu" "F.Mask"' + ' "F.Paste"' * (paste == [patch.box]) + ")"
        elif patch.role == "underside":
            layers = '(layers "B.Cu" "B.Mask")'
        elif patch.role in ("tie", "hole"):
            is_bare = patch.role == "hole"
            kind, layers = "thru_hole", '(layers "*.Cu"' + ' "*.Mask"' * is_bare + ")"
            layers = f"(drill {mm(self._layout.drill_m(patch))}) {layers}"
            if is_bare and (self._type, number) != (PartType.HEADER, "1"):
                shape = shape.replace("rect", "circle")
            if self._type is PartType.HEADER and patch.net == GROUND:
                net += " (zone_connect 1)"  # a thermal relief, or the pin would be hard to solder
        elif patch.polygon:
            shape, outline = self._polygon(patch)
            net += outline
        yield f"(pad {quoted(number)} {kind} {shape} {layers} {net})"
        if patch.role == "pad" and paste != [patch.box]:
            yield from (f'(pad "" smd {self._rectangle(box)} (layers "F.Paste"))' for box in paste)

    def _paste_round_holes(self, pad: Box) -> list[Box]:
        """An open via under paste would draw the solder away from the joint."""
        layout = self._layout
        holes = [
            grown(Box.around(p.box.x, p.box.y, 0, 0), layout.drill_m(p) / 2)
            for p in layout.patches
            if p.has_hole
        ]
        under = [grown(hole, _PASTE_FROM_HOLE_M) for hole in holes if not distance_m(hole, pad)]
        if not under:
            return [pad]
        return [
            box for box in without([pad], under) if min(box.width, box.height) >= _LEAST_PASTE_M
        ]

    def _rectangle(self, box: Box) -> str:
        """KiCad gives a pad's place in the footprint's frame, and its angle in the board's."""
        start, end = self._page.ends(box)
        size = (end - start) * self._place.turn.conjugate()
        at = f"(at {self._centre(box)} {self._place.degrees})"
        return f"rect {at} (size {mm(abs(size.real))} {mm(abs(size.imag))})"

    def _polygon(self, patch: Patch) -> tuple[str, str]:
        """A custom pad's anchor, and the outline that is drawn round it.

        The anchor stands at the mean of the corners. That must lie inside the polygon, as it does
        in any convex one.
        """
        corners = [self._at(at) for at in patch.polygon]
        anchor = sum(corners) / len(corners)
        outline = points([corner - anchor for corner in corners])
        return (
            f"custom (at {xy(anchor)} {self._place.degrees}) (size {xy(_ANCHOR_M * (1 + 1j))})",
            f" (primitives (gr_poly {outline} (width 0) (fill yes)))",
        )
