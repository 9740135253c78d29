"""Write a layout as DXF, in millimetres and from above, for a field solver or a layout tool."""

import io

import shapely
from ezdxf import units
from ezdxf.filemanagement import new

from lna_tradeoff.board.geometry import Patch
from lna_tradeoff.board.layout.rf_circuit import Layout

_LAYERS = {"OUTLINE": 7, "TOP_COPPER": 1, "BOTTOM_COPPER": 5, "HOLES": 3, "TOP_MASK_OPENINGS": 6}


def dxf_text(layout: Layout) -> str:
    """Each island of top copper is one closed outline, with any window in it as another."""
    left, bottom = layout.outline.left, layout.outline.bottom

    def mm(length_m: float) -> float:
        """The offset keeps two sides of one edge from rounding apart."""
        return round(length_m * 1e3 + 1.3e-8, 6)

    def polygon(patch: Patch) -> shapely.Polygon:
        return shapely.Polygon([(mm(at.real - left), mm(bottom - at.imag)) for at in patch.corners])

    drawing = new("R2010", units=units.MM)
    for name, colour in _LAYERS.items():
        drawing.layers.add(name, color=colour)
    copper = shapely.union_all([polygon(patch) for patch in layout.patches if patch.is_copper])
    bare = [patch for patch in layout.patches if patch.is_soldered]
    bare += (Patch(box, "space") for box in layout.mask_openings)
    plane = polygon(Patch(layout.ground_plane, "track"))
    for antipad in layout.antipads:
        plane -= polygon(Patch(antipad, "space"))
    space = drawing.modelspace()
    for layer, shape in (
        ("OUTLINE", polygon(Patch(layout.outline, "space"))),
        ("BOTTOM_COPPER", plane),
        ("TOP_COPPER", copper.simplify(0)),
        ("TOP_MASK_OPENINGS", shapely.union_all([polygon(patch) for patch in bare]).simplify(0)),
    ):
        for ring in shapely.get_rings(shapely.get_parts(shape)):
            space.add_lwpolyline(ring.coords[:-1], close=True, dxfattribs={"layer": layer})
    for patch in (patch for patch in layout.patches if patch.has_hole):
        centre, radius_mm = polygon(patch).centroid, layout.drill_m(patch) * 1e3 / 2
        space.add_circle((centre.x, centre.y), radius_mm, dxfattribs={"layer": "HOLES"})
    drawing.write(stream := io.StringIO())
    return stream.getvalue()
