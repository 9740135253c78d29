"""Write a layout as a board that KiCad 6 and later open.

KiCad's tracks have round ends, and its zones are reshaped when they are filled. So every patch
is a pad, as in KiCad's own microwave tools. Those that are soldered have their own openings in the
solder mask, and the openings over tuned copper are drawn on the mask's layer.
"""

from collections.abc import Iterator, Mapping, Sequence

from lna_tradeoff import __version__
from lna_tradeoff.board.geometry import GROUND, Patch, extent
from lna_tradeoff.board.layout import Layout
from lna_tradeoff.circuit.design import Substrate
from lna_tradeoff.circuit.rules import Box
from lna_tradeoff.formats.kicad.checksum import BLANK_CHECKSUM, with_checksum
from lna_tradeoff.formats.kicad.project import GRID_M, on_grid
from lna_tradeoff.text import printable

#: The footprint of the copper that belongs to no part.
_TRACKS = "TRACKS"
_ORIGIN_M = 0.03
_ANCHOR_M = 10e-6
_LAYERS = {
    **{0: "F.Cu", 31: "B.Cu", 34: "B.Paste", 35: "F.Paste", 36: "B.SilkS", 37: "F.SilkS"},
    **{38: "B.Mask", 39: "F.Mask", 44: "Edge.Cuts", 46: "B.CrtYd", 47: "F.CrtYd"},
    **{48: "B.Fab", 49: "F.Fab"},
}


def board_text(layout: Layout, substrate: Substrate, values: Mapping[str, str]) -> str:
    """Return the file. `values` has the value of each designator."""
    return with_checksum("".join(_lines(layout, substrate, values)))


def _lines(layout: Layout, substrate: Substrate, values: Mapping[str, str]) -> Iterator[str]:
    thickness = _mm(substrate.height_m + 2 * substrate.copper_m)
    yield "(kicad_pcb (version 20211014) (generator lna_tradeoff)\n"
    yield f'  (general (thickness {thickness}))\n  (paper "A4")\n'
    yield f'  (title_block (comment 1 "Written by lna-tradeoff {__version__}") {BLANK_CHECKSUM})\n'
    yield "  (layers\n"
    for number, name in _LAYERS.items():
        yield f'    ({number} "{name}" {"signal" if name.endswith(".Cu") else "user"})\n'
    copper = f'(type "copper") (thickness {_mm(substrate.copper_m)})'
    yield (
        f'  )\n  (setup\n    (stackup\n      (layer "F.Cu" {copper})\n'
        f'      (layer "dielectric 1" (type "core") (thickness {_mm(substrate.height_m)})'
        f" (epsilon_r {substrate.permittivity:g}) (loss_tangent {substrate.loss_tangent:g}))\n"
        f'      (layer "B.Cu" {copper})\n      (dielectric_constraints yes)\n    )\n'
        '    (pad_to_mask_clearance 0)\n  )\n  (net 0 "")\n'
    )
    writer = _Writer(layout)
    yield from (f"  {writer.net(net)}\n" for net in range(len(layout.nets)))
    for name in (*values, _TRACKS):
        own = [p for p in layout.patches if (p.owner if p.owner in values else _TRACKS) == name]
        yield from writer.footprint(name, values.get(name, "copper"), own)
    yield from writer.mask_openings()
    yield from writer.ground()
    yield ")\n"


def _mm(length_m: float) -> str:
    return f"{round(length_m * 1e3, 6) + 0:.6f}".rstrip("0").rstrip(".")


def _quoted(text: str) -> str:
    """KiCad would read ${ as a variable."""
    plain = printable(text).replace("\\", "\\\\").replace('"', '\\"').replace("${", "$ {")
    return f'"{plain}"'


class _Writer:
    def __init__(self, layout: Layout) -> None:
        self._layout, self._rules = layout, layout.rules

    def _placed(self, box: Box) -> Box:
        """On the page, and on the grid. The offset keeps the two sides of an edge together."""
        x, y = _ORIGIN_M - self._layout.outline.left, _ORIGIN_M - self._layout.outline.top
        edges = zip(box, (x, y, x, y), strict=True)
        return Box(*(round((edge + shift) / GRID_M + 0.0137) * GRID_M for edge, shift in edges))

    def net(self, net: int) -> str:
        return f"(net {net + 1} {_quoted(self._layout.nets[net])})"

    def footprint(self, name: str, value: str, patches: Sequence[Patch]) -> Iterator[str]:
        layout = self._layout
        whole = self._placed(extent(patch.box for patch in patches or layout.patches[:1]))
        x, y = round(whole.x, 6), round(whole.y, 6)

        def at(x_m: float, y_m: float) -> str:
            return f"{_mm(x_m - x)} {_mm(y_m - y)}"

        soldered = any(patch.role == "pad" for patch in patches)
        bought = soldered and name not in layout.supplies
        yield f'  (footprint "lna_tradeoff:{name}" (layer "F.Cu") (at {_mm(x)} {_mm(y)})\n'
        if any(patch.role == "tie" for patch in patches):
            yield '    (tags "net tie")\n'
        yield f"    (attr smd{'' if bought else ' exclude_from_pos_files exclude_from_bom'})\n"
        label = self._placed(layout.labels[name].box) if name in layout.labels else whole
        font = f"(effects (font (size {_mm(layout.text_m)} {_mm(0.8 * layout.text_m)}) "
        font += f"(thickness {_mm(layout.text_m / 6)})))"
        layer = f'(layer "{"F.SilkS" if soldered else "F.Fab"}")' + " hide" * (name == _TRACKS)
        place = at(label.x, label.y)
        yield f"    (fp_text reference {_quoted(name)} (at {place}) {layer} {font})\n"
        yield f'    (fp_text value {_quoted(value)} (at 0 0) (layer "F.Fab") hide {font})\n'
        for number, patch in enumerate(patches, 1):
            box = self._placed(patch.box)
            if not (box.width and box.height):
                continue
            if patch.is_copper:
                kind, layers = self._kind(patch, bought and not name.startswith("J"))
                shape, centre, size, outline = self._shape(patch)
                yield (
                    f"    (pad {_quoted(patch.pin or str(number))} {kind} {shape} "
                    f"(at {at(centre.real, centre.imag)}) (size {_mm(size.real)} {_mm(size.imag)}) "
                    f"{layers} {self.net(patch.net)}{outline})\n"
                )
            else:
                ends = f"(start {at(box.left, box.top)}) (end {at(box.right, box.bottom)})"
                yield f'    (fp_rect {ends} (layer "F.Fab") (width 0.03) (fill none))\n'
        yield "  )\n"

    def _shape(self, patch: Patch) -> tuple[str, complex, complex, str]:
        """A pad's shape, centre and size, and for a polygon its outline.

        A polygon is drawn round a small anchor pad, which stands at the mean of its corners. That
        must lie inside the polygon, as it does in any convex one.
        """
        if not patch.polygon:
            box = self._placed(patch.box)
            return "rect", complex(box.x, box.y), complex(box.width, box.height), ""
        points = (self._placed(Box.around(at.real, at.imag, 0, 0)) for at in patch.polygon)
        corners = [complex(point.x, point.y) for point in points]
        anchor = sum(corners) / len(corners)
        offsets = (corner - anchor for corner in corners)
        outline = " ".join(f"(xy {_mm(at.real)} {_mm(at.imag)})" for at in offsets)
        drawn = f" (primitives (gr_poly (pts {outline}) (width 0) (fill yes)))"
        return "custom", anchor, complex(_ANCHOR_M, _ANCHOR_M), drawn

    def _kind(self, patch: Patch, pasted: bool) -> tuple[str, str]:
        if patch.role == "tie":
            return "thru_hole", f'(drill {_mm(self._rules.via_m)}) (layers "*.Cu")'
        bare = ' "F.Mask"' + ' "F.Paste"' * pasted if patch.role == "pad" else ""
        return "smd", f'(layers "F.Cu"{bare})'

    def mask_openings(self) -> Iterator[str]:
        for box in self._layout.mask_openings:
            left, top, right, bottom = map(_mm, self._placed(box))
            yield (
                f"  (gr_rect (start {left} {top}) (end {right} {bottom})"
                ' (layer "F.Mask") (width 0) (fill solid))\n'
            )

    def ground(self) -> Iterator[str]:
        """The outline, the vias and the ground plane."""
        layout, rules = self._layout, self._rules
        left, top, right, bottom = map(_mm, self._placed(layout.outline))
        yield (
            f"  (gr_rect (start {left} {top}) (end {right} {bottom})"
            ' (layer "Edge.Cuts") (width 0.01) (fill none))\n'
        )
        for via in (patch for patch in layout.patches if patch.role == "via"):
            box, land_m = self._placed(via.box), via.box.width if via.drill_m else rules.via_land_m
            yield (
                f"  (via (at {_mm(box.x)} {_mm(box.y)}) (size {_mm(on_grid(land_m))}) "
                f'(drill {_mm(layout.drill_m(via))}) (layers "F.Cu" "B.Cu") (net {GROUND + 1}))\n'
            )
        left, top, right, bottom = map(_mm, self._placed(layout.ground_plane))
        corners = (
            f"(pts (xy {left} {top}) (xy {right} {top}) (xy {right} {bottom}) (xy {left} {bottom}))"
        )
        yield (
            f'  (zone (net {GROUND + 1}) (net_name "GND") (layer "B.Cu") (hatch edge 0.5)\n'
            f"    (connect_pads yes (clearance {_mm(rules.gap_m / 2)})) (min_thickness 0.1)\n"
            "    (fill yes (thermal_gap 0.3) (thermal_bridge_width 0.3))\n"
            f'    (polygon {corners})\n    (filled_polygon (layer "B.Cu") {corners})\n  )\n'
        )
