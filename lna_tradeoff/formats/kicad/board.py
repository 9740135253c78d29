"""Write a layout as a board that KiCad 6 and later open.

KiCad's tracks have round ends, and its zones are reshaped when they are filled. So every patch
is a pad, as in KiCad's own microwave tools. Those that are soldered have their own openings in the
solder mask, and the openings over tuned copper are drawn on the mask's layer.
"""

from collections.abc import Iterator, Mapping
from itertools import count

from lna_tradeoff import __version__
from lna_tradeoff.board.fabrication.notes import fabrication_notes, finish_of
from lna_tradeoff.board.fabrication.seams import seam_patches
from lna_tradeoff.board.geometry import GROUND, Patch
from lna_tradeoff.board.layout.rf_circuit import Layout
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.pcb.rules import Box
from lna_tradeoff.circuit.pcb.stackup import layers_of, material_of, thickness_m
from lna_tradeoff.formats.checksum import BLANK_CHECKSUM, with_checksum
from lna_tradeoff.formats.kicad.page import Page, font, mm, points, quoted, xy
from lna_tradeoff.formats.kicad.parts import TRACKS, FootprintWriter
from lna_tradeoff.formats.kicad.project import on_grid
from lna_tradeoff.text import ascii_units

_OTHER_LAYERS = {
    **{34: "B.Paste", 35: "F.Paste", 36: "B.SilkS", 37: "F.SilkS", 38: "B.Mask", 39: "F.Mask"},
    **{41: "Cmts.User", 44: "Edge.Cuts", 46: "B.CrtYd", 47: "F.CrtYd", 48: "B.Fab", 49: "F.Fab"},
}
#: The height of the fabrication notes' text, and the spacing of their lines.
_NOTE_M, _NOTE_PITCH_M = 1e-3, 1.8e-3


def board_text(
    design: Design, layout: Layout, values: Mapping[str, str], packages: Mapping[str, str]
) -> str:
    """Return the file. `values` has each designator's value, and `packages` each bought part's."""
    page = Page(layout)
    inner = sum(layer.kind == "copper" for layer in layers_of(design)) - 2
    copper = {0: "F.Cu", **{at: f"In{at}.Cu" for at in range(1, inner + 1)}, 31: "B.Cu"}
    lines = [*_setup(design, copper), *(f"  {page.net(net)}\n" for net in range(len(layout.nets)))]
    patches = [*layout.patches, *seam_patches(layout.patches)]
    for name in (*values, TRACKS):
        own = [p for p in patches if (p.owner if p.owner in values else TRACKS) == name]
        writer = FootprintWriter(page, name, packages.get(name, ""), own)
        lines += writer.lines(values.get(name, "copper"))
    lines += _drawings(page, design)
    lines += _ground(page, list(copper.values())[1:])
    return with_checksum("".join([*lines, ")\n"]))


def _setup(design: Design, copper: Mapping[int, str]) -> Iterator[str]:
    substrate = design.substrate
    yield "(kicad_pcb (version 20211014) (generator lna_tradeoff)\n"
    yield f'  (general (thickness {mm(thickness_m(design))}))\n  (paper "A4")\n'
    yield f'  (title_block (comment 1 "Written by lna-tradeoff {__version__}") '
    yield f'(comment 2 "{BLANK_CHECKSUM}"))\n'
    yield "  (layers\n"
    yield from (f'    ({number} "{name}" signal)\n' for number, name in copper.items())
    yield from (f'    ({number} "{name}" user)\n' for number, name in _OTHER_LAYERS.items())
    yield "  )\n  (setup\n    (stackup\n"
    names, dielectrics = iter(copper.values()), count(1)
    material = (
        f" (material {quoted(material_of(design))}) (epsilon_r {substrate.permittivity:g})"
        f" (loss_tangent {substrate.loss_tangent:g})"
    )
    faces = {"SilkS": "Silk Screen", "Paste": "Solder Paste", "Mask": "Solder Mask"}
    yield from (f'      (layer "F.{name}" (type "Top {kind}"))\n' for name, kind in faces.items())
    for kind, own_m in layers_of(design):
        name, more = (
            (next(names), "") if kind == "copper" else (f"dielectric {next(dielectrics)}", material)
        )
        yield f'      (layer "{name}" (type "{kind}") (thickness {mm(own_m)}){more})\n'
    for name, kind in reversed(faces.items()):
        yield f'      (layer "B.{name}" (type "Bottom {kind}"))\n'
    yield f'      (copper_finish "{finish_of(design)}")\n'
    yield "      (dielectric_constraints yes)\n    )\n"
    yield "    (pad_to_mask_clearance 0)\n    (pcbplotparams (viasonmask false))\n  )\n"
    yield '  (net 0 "")\n'


def _drawings(page: Page, design: Design) -> Iterator[str]:
    """The openings in the solder mask, the outline, the legends and the fabrication notes."""
    layout = page.layout

    def rectangle(box: Box, style: str) -> str:
        start, end = map(xy, page.ends(box))
        return f"  (gr_rect (start {start}) (end {end}) {style})\n"

    def text(words: str, at: complex, layer: str, effects: str) -> str:
        place = f'(at {xy(page.point(at))}) (layer "{layer}")'
        return f"  (gr_text {quoted(ascii_units(words))} {place} {effects})\n"

    for box in layout.mask_openings:
        yield rectangle(box, '(layer "F.Mask") (width 0) (fill solid)')
    yield rectangle(layout.outline, '(layer "Edge.Cuts") (width 0.01) (fill none)')
    yield from (text(words, at, "F.SilkS", font(layout.text_m)) for words, at in layout.legends)
    for number, note in enumerate(fabrication_notes(design), 2):
        at = complex(layout.outline.left, layout.outline.bottom + number * _NOTE_PITCH_M)
        yield text(note, at, "Cmts.User", font(_NOTE_M, " (justify left)"))


def _ground(page: Page, planes: list[str]) -> Iterator[str]:
    """The vias, and a filled plane on each copper layer below the top."""
    layout, rules = page.layout, page.layout.rules
    for via in (patch for patch in layout.patches if patch.role == "via"):
        land_m = via.box.width if via.drill_m else rules.via_land_m
        yield (
            f"  (via (at {xy(page.centre(via.box))}) (size {mm(on_grid(land_m))}) "
            f'(drill {mm(layout.drill_m(via))}) (layers "F.Cu" "B.Cu") (net {GROUND + 1}))\n'
        )
    outline = [page.point(at) for at in Patch(layout.ground_plane, "space").corners]
    filled = outline.copy()
    for antipad in layout.antipads:
        # KiCad joins a hole to its outline by a cut of no width. It must run to the left, as
        # KiCad's own do, or KiCad 6 takes some vias to be outside the plane.
        first, *others = (page.point(at) for at in Patch(antipad, "space").corners)
        cut = complex(outline[0].real, first.imag)
        filled += [cut, first, *others[::-1], first, cut]
    for layer in planes:
        yield (
            f'  (zone (net {GROUND + 1}) (net_name "GND") (layer "{layer}") (hatch edge 0.5)\n'
            f"    (connect_pads yes (clearance {mm(rules.gap_m / 2)})) (min_thickness 0.1)\n"
            "    (filled_areas_thickness no)\n"
            "    (fill yes (thermal_gap 0.3) (thermal_bridge_width 0.3))\n"
            f"    (polygon {points(outline)})\n"
            f'    (filled_polygon (layer "{layer}") {points(filled)})\n  )\n'
        )
