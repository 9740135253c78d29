"""A board's design rules, which KiCad keeps in a .kicad_pro file beside it."""

import json
import logging
import math
import os
from contextlib import suppress
from typing import Any

from lna_tradeoff.circuit.pcb.rules import LayoutRules
from lna_tradeoff.formats.files import write_text

#: Every edge of a board is put on this grid. Finer steps leave slivers that a field solver's mesh
#: fails on.
GRID_M = 1e-6
_MOST_BYTES = 2**16
_HOUSE_RULES_MM = {
    "min_copper_edge_clearance": 0.2,
    "min_text_height": 1.0,
    "min_text_thickness": 0.15,
}


def on_grid(least_m: float) -> float:
    """Return what is left of a least distance once its two ends are on the grid."""
    return math.floor(least_m / GRID_M + 1e-6) * GRID_M


def project_path(board_path: str) -> str:
    return f"{os.path.splitext(board_path)[0]}.kicad_pro"


def write_project(rules: LayoutRules, board_path: str, house_rules: bool) -> None:
    """Write the rules, unless a project is there that is not exactly as we would have left it.

    With `house_rules`, they include a low-cost board house's for the edges and the silkscreen.
    """
    path = project_path(board_path)
    # The rules must allow a footprint's own vias too, which may be finer than the board's.
    drill_m = min([rules.via_m, *(via.drill_m for via in rules.own_vias)])
    rings_m = [rules.ring_m, *((via.land.width - via.drill_m) / 2 for via in rules.own_vias)]
    sizes = on_grid(rules.gap_m), rules.min_width_m, drill_m, on_grid(drill_m + 2 * min(rings_m))
    gap, width, drill, land = [round(size * 1e3, 6) for size in sizes]
    if not os.path.lexists(path) or _is_ours(path):
        write_text(path, [_text(gap, width, drill, land, house_rules)])
    else:
        logging.getLogger(__name__).info(
            f"{path} is your own, and is left as it is. The board needs a clearance of {gap:g} mm, "
            f"copper {width:g} mm wide, and vias of {land:g} mm with a drill of {drill:g} mm."
        )


def _is_ours(path: str) -> bool:
    with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        if os.path.isfile(path) and os.path.getsize(path) < _MOST_BYTES:
            with open(path, encoding="utf-8") as stream:
                text = stream.read()
            own = json.loads(text)["net_settings"]["classes"][0]
            names = "clearance", "track_width", "via_drill", "via_diameter"
            gap, width, drill, land = (own[name] for name in names)
            return any(text == _text(gap, width, drill, land, house) for house in (False, True))
    return False


def _text(gap: float, width: float, drill: float, land: float, house_rules: bool) -> str:
    ring = round((land - drill) / 2 - GRID_M * 1e3, 6)
    least = {
        "min_clearance": gap,
        "min_copper_edge_clearance": gap / 2,
        "min_hole_clearance": min(ring, gap),
        "min_hole_to_hole": 2 * ring,
        "min_through_hole_diameter": drill,
        "min_track_width": width,
        "min_via_annular_width": ring,
        "min_via_diameter": land,
        "min_text_height": 0.3,
    } | (_HOUSE_RULES_MM if house_rules else {})
    default = {"clearance": gap, "track_width": width, "via_diameter": land, "via_drill": drill}
    # The footprints are made for this board, and are in no library.
    severities = {"lib_footprint_issues": "ignore"}
    project: dict[str, Any] = {
        "board": {
            "design_settings": {
                "meta": {"version": 2},
                "rules": least,
                "rule_severities": severities,
            }
        },
        "meta": {"version": 1},
        "net_settings": {"classes": [{"name": "Default", **default}], "meta": {"version": 2}},
    }
    return json.dumps(project, indent=2) + "\n"
