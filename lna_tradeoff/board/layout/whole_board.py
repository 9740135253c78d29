"""Add to the RF circuit all that is not simulated, so that the board can be made and powered.

That is the connectors' grounds, the bias circuit or the ground pads for supply wires, and a
stitched ground ring with mounting holes. All of it keeps clear of the RF copper. The search never
needs it, so it is no part of `laid_out`.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from lna_tradeoff.bias.active_bias import bias_circuit
from lna_tradeoff.board.fabrication.labels import nearest_room
from lna_tradeoff.board.geometry import FAR_M, GROUND, Patch, extent, grown, moved
from lna_tradeoff.board.layout.bias.arrangement import bias_layout
from lna_tradeoff.board.layout.connectors import CONNECTORS, EDGE_M, ground_patches
from lna_tradeoff.board.layout.rf_circuit import Layout, laid_out
from lna_tradeoff.board.models.microstrip import LIGHT_M_S
from lna_tradeoff.board.part_types import PORTS, PartType, bias_part_types
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.pcb.rules import Box

#: The least height of silkscreen text at a low-cost board house.
SILKSCREEN_M = 1e-3
#: The bias circuit and the ground ring keep at least this far from the RF circuit, and at least
#: this many heights of the substrate.
_CLEAR_M, _CLEAR_HEIGHTS = 2e-3, 3
#: The least and the most distance from a supply wire's ground pad to the RF copper.
_BESIDE_M = (0.5e-3, 1e-3)
_RING_M, _MOST_STITCH_M, _STITCHES_A_WAVE = 1.1e-3, 2.5e-3, 8
#: A mounting hole is for an M2 screw: its drill, its land, and its distance from the edges.
_HOLE_M, _HOLE_LAND_M, _HOLE_INSET_M = 2.2e-3, 4.4e-3, 2.7e-3


@lru_cache(maxsize=8)
def finished(design: Design) -> Layout:
    """Return the whole board. Unless its conventions ask for that, it is only the RF circuit."""
    layout = laid_out(design)
    if not design.conventions.whole_board:
        return layout
    rules, rf = layout.rules, extent(patch.box for patch in layout.patches)
    left, right = rf.left - EDGE_M, rf.right + EDGE_M
    patches, half_m = list(layout.patches), 0.0
    pins = [next(p.box for p in patches if p.owner == name) for name in PORTS]
    if connector := CONNECTORS.get(rules.connector):
        half_m = connector.half_width_m
        for name, edge, pin, way in zip(PORTS, (left, right), pins, (1, -1), strict=True):
            patches += moved(ground_patches(connector, rules, name), edge, pin.y, way)
    layout = replace(layout, patches=tuple(patches), text_m=SILKSCREEN_M, plane_inset_m=EDGE_M)
    if not (circuit := bias_circuit(design)):
        layout = _with_ground_pads(layout, design, rf._replace(top=-FAR_M, bottom=FAR_M))

    clear_m = max(_CLEAR_M, _CLEAR_HEIGHTS * design.substrate.height_m)
    sideways = [track for track in layout.bias_tracks if track.box.top > -FAR_M / 2]
    wire_pads = (p.box for p in layout.patches if p.owner in layout.supplies)
    inner = grown(extent([rf, *wire_pads, *(track.box for track in sideways)]), clear_m)
    ys = [pin.y + side * (half_m + _BESIDE_M[1]) for pin in pins for side in (-1, 1)]
    used = Box(left, min(inner.top, *ys), right, max(inner.bottom, *ys))
    if circuit:
        upright = sorted(set(layout.bias_tracks) - set(sideways))
        bias = bias_layout(design, circuit, upright, len(layout.nets), used)
        layout = replace(
            layout,
            patches=(*layout.patches, *sideways, *bias.patches),
            types=layout.types | bias_part_types(circuit),
            nets=(*layout.nets, *bias.nets),
            antipads=(bias.antipad,),
            legends=(bias.legend,),
        )
        used = used._replace(top=bias.legend[1].imag - 2 * SILKSCREEN_M)
    if not connector:
        return replace(layout, outline=used)
    row_m = _HOLE_INSET_M + _HOLE_LAND_M / 2
    # Beside a wide row of bias circuits, the header leaves room for the upper mounting holes.
    has_room = circuit and not design.conventions.narrow_bias_circuit
    outline = used._replace(
        top=used.top - (_RING_M if has_room else row_m), bottom=used.bottom + row_m
    )
    ring = list(_ground_ring(layout, design, outline, pins, connector.ground_m[1]))
    holes = {patch.owner: PartType.MOUNTING_HOLE for patch in ring if patch.role == "hole"}
    return replace(
        layout, outline=outline, patches=(*layout.patches, *ring), types=layout.types | holes
    )


def _with_ground_pads(layout: Layout, design: Design, within: Box) -> Layout:
    """Return the layout with a ground pad, as large as a supply pad, beside each of those."""
    rules, patches = layout.rules, list(layout.patches)
    size_m, land_m = max(rules.supply_pad_m, rules.via_land_m), rules.via_land_m
    apart_m = max(min(max(2 * design.substrate.height_m, _BESIDE_M[0]), _BESIDE_M[1]), rules.gap_m)
    for name in layout.supplies:
        pad = next(patch.box for patch in patches if patch.owner == name)
        occupied = [grown(patch.box, apart_m) for patch in patches]
        place = nearest_room(pad, size_m, size_m, occupied, within, size_m / 4)[1]
        patches.append(Patch(place, "pad", GROUND, name, "2"))
        patches.append(Patch(Box.around(place.x, place.y, land_m, land_m), "via"))
    return replace(layout, patches=tuple(patches))


def _ground_ring(
    layout: Layout, design: Design, outline: Box, pins: list[Box], ground_m: float
) -> Iterator[Patch]:
    """Yield the mounting holes, and a stitched strip along the edges between the connectors.

    The strip ends at the connectors' ground pads, which reach `ground_m` to each side of `pins`.
    """
    centres = grown(outline, -_HOLE_INSET_M)
    holes = [
        Box.around(at.real, at.imag, _HOLE_LAND_M, _HOLE_LAND_M)
        for at in Patch(centres, "space").corners
    ]
    for number, hole in enumerate(holes, 1):
        yield Patch.of_hole(hole, _HOLE_M, GROUND, f"H{number}", "1")

    land_m = layout.rules.via_land_m
    width_m = max(_RING_M, land_m)
    left, top, right, bottom = outer = grown(outline, -EDGE_M)
    strips = [outer._replace(bottom=top + width_m), outer._replace(top=bottom - width_m)]
    for pin, x in zip(pins, (left, right - width_m), strict=True):
        strips.append(Box(x, top, x + width_m, pin.y - ground_m))
        strips.append(Box(x, pin.y + ground_m, x + width_m, bottom))
    wave_m = LIGHT_M_S / design.band_hz[1] / math.sqrt(design.substrate.permittivity)
    pitch_m = max(min(wave_m / _STITCHES_A_WAVE, _MOST_STITCH_M), 2 * land_m)
    between_holes = grown(centres, -_HOLE_LAND_M / 2)
    for strip in strips:
        yield Patch(strip, "dc")
        if strip.width > strip.height:
            start, end = (complex(x, strip.y) for x in between_holes[::2])
        else:
            ends = max(strip.top, between_holes.top), min(strip.bottom, between_holes.bottom)
            start, end = (complex(strip.x, y) for y in ends)
        count = int(abs(end - start) // pitch_m)
        for at in (start + (end - start) * (number + 0.5) / count for number in range(count)):
            yield Patch(Box.around(at.real, at.imag, land_m, land_m), "via")
