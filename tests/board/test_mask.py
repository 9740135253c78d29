"""The solder mask: open over a microstrip board's tuned copper, with a dam round each pad."""

import re
from functools import reduce

import ezdxf
import pytest
import shapely

import lna_tradeoff as lt
from lna_tradeoff.board.geometry import GROUND, Patch
from lna_tradeoff.board.layout.rf_circuit import laid_out
from tests import boards
from tests.support import SAMPLES

STORED = lt.read_design(SAMPLES / "k_band_board.toml")


def union(patches):
    return shapely.union_all([boards.polygon(patch) for patch in patches])


def opened(layout):
    return union(Patch(box, "space") for box in layout.mask_openings)


@pytest.mark.parametrize("seed", range(12))
def test_all_tuned_copper_is_bare_except_under_the_dams(seed):
    layout = laid_out(boards.random_board(seed))
    patches, bare = layout.patches, opened(layout)
    pads = union(p for p in patches if p.role == "pad")
    assert bare.distance(pads) > 0.0999
    assert bare.distance(union(p for p in patches if p.net == GROUND)) > 0.0999
    assert boards.polygon(Patch(layout.outline, "space")).covers(bare)

    dams = union(p for p in patches if p.role in ("pad", "body") or p.net == GROUND)
    tuned = union(p for p in patches if p.role == "track" and p.net != GROUND)
    # An opening narrower than 0.05 mm cannot be made, so a dam may be that much wider.
    assert (tuned - bare - dams.buffer(0.151, join_style="mitre")).area < 1e-6
    for box in layout.mask_openings:
        window = boards.polygon(Patch(box, "space"))
        nets = {p.net for p in patches if p.is_copper and boards.polygon(p).intersects(window)}
        assert len(nets) <= 1


def test_a_format_2_board_has_the_openings_in_kicad_and_in_dxf(tmp_path):
    layout = laid_out(STORED)
    for name in ("a.kicad_pcb", "a.dxf"):
        lt.write(STORED, tmp_path / name)
    form = r'\(gr_rect \(start (\S+) (\S+)\) \(end (\S+) (\S+)\) \(layer "F.Mask"\)'
    drawn = re.findall(form, (tmp_path / "a.kicad_pcb").read_text())
    area_mm2 = shapely.union_all([shapely.box(*map(float, edges)) for edges in drawn]).area
    assert area_mm2 == pytest.approx(opened(layout).area, abs=0.05)
    assert area_mm2 > 10

    rings = ezdxf.readfile(tmp_path / "a.dxf").query('*[layer=="TOP_MASK_OPENINGS"]')
    shapes = (shapely.Polygon(ring.get_points("xy")) for ring in rings)
    pads_mm2 = union(p for p in layout.patches if p.role == "pad").area
    assert reduce(shapely.symmetric_difference, shapes).area == pytest.approx(
        area_mm2 + pads_mm2, abs=0.05
    )


def test_no_designator_is_printed_on_bare_copper():
    layout = laid_out(STORED)
    labels = union(Patch(label.box, "space") for label in layout.labels.values())
    assert (labels & opened(layout)).area < 1e-6


def test_a_lumped_board_stays_covered():
    lumped = lt.edit_design(lt.read_design(SAMPLES / "wifi.toml"), layout=True)
    assert laid_out(lumped).mask_openings == []
