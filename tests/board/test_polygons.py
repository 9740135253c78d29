"""Copper of any outline reaches each of a board's files."""

import cmath
import io
import math
from dataclasses import replace

import ezdxf
import pytest
import shapely

import lna_tradeoff as lt
from lna_tradeoff.api.board import Board
from lna_tradeoff.board.geometry import Patch, moved
from lna_tradeoff.board.layout.rf_circuit import laid_out
from lna_tradeoff.formats.dxf import dxf_text
from lna_tradeoff.formats.kicad.board import board_text
from lna_tradeoff.formats.kicad.project import write_project
from lna_tradeoff.report.pictures.board import board_picture
from tests.boards import in_kicad, kicads_python
from tests.support import SAMPLES

DESIGN = lt.edit_design(lt.read_design(SAMPLES / "wifi.toml"), layout=True)
PLAIN = laid_out(DESIGN)
RADIUS_MM, STEPS = 1.2, 16
#: A quarter of a circle that opens along x, as triangles about its apex.
FAN = [
    0j,
    *(cmath.rect(RADIUS_MM / 1e3, math.pi * (n / STEPS - 0.5) / 2) for n in range(STEPS + 1)),
]
FAN_MM2 = STEPS * RADIUS_MM**2 * math.sin(math.pi / 2 / STEPS) / 2


def with_fan():
    """The board with a fan that hangs from the lower ground pad of its input connector."""
    pad = max((p for p in PLAIN.patches if p.owner == "J1"), key=lambda p: p.box.bottom)
    (fan,) = moved([Patch.of_polygon(FAN, pad.net)], pad.box.x, pad.box.bottom - 1e-5, 1j, 1)
    outline = PLAIN.outline._replace(bottom=PLAIN.outline.bottom + 1e-3)
    return replace(PLAIN, patches=(*PLAIN.patches, fan), outline=outline)


def test_a_polygon_turns_with_its_box():
    (turned,) = moved([Patch.of_polygon([0, 2, 2 + 1j], net=1)], 10, 20, 1j, -1)
    assert turned.corners == (10 + 20j, 10 + 22j, 9 + 22j)
    assert turned.box == (9, 20, 10, 22)


def test_the_dxf_has_its_area():
    def copper_mm2(layout):
        rings = ezdxf.read(io.StringIO(dxf_text(layout))).query('*[layer=="TOP_COPPER"]')
        return sum(shapely.Polygon(ring.get_points("xy")).area for ring in rings)

    assert copper_mm2(with_fan()) - copper_mm2(PLAIN) == pytest.approx(FAN_MM2, abs=1e-3)


def test_kicad_sees_its_area_and_finds_no_fault(tmp_path):
    kicads_python()
    paths = [tmp_path / "plain.kicad_pcb", tmp_path / "fan.kicad_pcb"]
    for layout, path in zip((PLAIN, with_fan()), paths, strict=True):
        path.write_text(board_text(DESIGN, layout, {}, {}))
        write_project(layout.rules, str(path), house_rules=False)
    plain, fan = in_kicad(*paths)
    assert fan["errors"] == []
    assert fan["copper_mm2"] - plain["copper_mm2"] == pytest.approx(FAN_MM2, abs=0.01)


def test_the_picture_draws_its_corners():
    def corners(layout):
        (axes,) = board_picture([Board(lt.parts(DESIGN), layout)]).axes
        return len(axes.patches[1].get_path().vertices)

    assert corners(with_fan()) - corners(PLAIN) == len(FAN) + 1  # one more closes the outline
