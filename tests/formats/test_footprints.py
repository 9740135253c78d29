"""Land patterns as they come: offsets, zones, tabs, ground vias and unconnected pins."""

import pytest
import shapely

import lna_tradeoff as lt
from lna_tradeoff.board.layout.rf_circuit import laid_out
from tests import boards
from tests.boards import polygon
from tests.formats.test_board_files import WIFI, require_clean
from tests.support import PHEMT

PLACES = {1: "-1.1 -0.7", 2: "-1.1 0.7", 3: "1.1 0.7", 4: "1.1 -0.7"}
FOUR = [f"(pad {n} smd rect (at {at}) (size 0.7 0.4) (layers F.Cu))" for n, at in PLACES.items()]
STRAP = "(xy -1.4 0.5) (xy -0.3 0.5) (xy -0.3 -0.9) (xy 1.4 -0.9) (xy 1.4 -0.5) (xy 0.3 -0.5)"
STRAP += " (xy 0.3 0.9) (xy -1.4 0.9)"
ZONE = f"(zone (layer F.Cu) (polygon (pts {STRAP})))"
LEADS = [
    f"(pad {n} smd rect (at -2 {y}) (size 1.2 1) (layers F.Cu))" for n, y in ((1, -1.6), (3, 1.6))
]
TAB = "(gr_poly (pts (xy 0.5 -0.8) (xy 3.5 -0.8) (xy 3.5 0.8) (xy 0.5 0.8)) (width 0))"
#: Eight pins in two rows, and an exposed pad.
DFN = [
    f"(pad {n} smd rect (at {1.2 if n > 4 else -1.2} {0.5 * (min(n, 9 - n) - 2.5)}) "
    "(size 0.6 0.25) (layers F.Cu))"
    for n in range(1, 9)
] + ["(pad 9 smd rect (at 0 0) (size 1.2 1.8) (layers F.Cu))"]


def via(x, y, number=9):
    return f"(pad {number} thru_hole circle (at {x} {y}) (size 0.5 0.5) (drill 0.2) (layers *.Cu))"


@pytest.fixture
def on(tmp_path):
    """Return the Wi-Fi sample on a footprint of these items."""

    def design(*items, pins="1,3", **changes):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.kicad_mod"
        path.write_text(f"(footprint a {' '.join(items)})")
        return lt.edit_design(lt.read_design(WIFI), footprint=path, pins=pins, **changes)

    return design


def own_copper(design):
    patches = laid_out(design).patches
    return shapely.union_all([polygon(p) for p in patches if p.owner == "Q1" and p.is_copper])


def least_ph(design):
    return laid_out(design).least_inductance_h[0] * 1e12


def warnings(design):
    return " ".join(lt.analyze(design, PHEMT).warnings)


@pytest.mark.parametrize(
    "pad",
    [
        "(at -0.8 -0.7) (size 0.7 0.4) (drill (offset -0.3 0))",
        "(at -0.8 -0.7 180) (size 0.7 0.4) (drill (offset 0.3 0))",
        "(at -0.8 -0.5 90) (size 0.4 0.7) (drill (offset 0.2 -0.3))",
    ],
)
def test_an_offset_moves_the_copper_and_turns_with_its_pad(on, pad):
    offset = on(f"(pad 1 smd rect {pad} (layers F.Cu))", *FOUR[1:])
    assert (own_copper(offset) ^ own_copper(on(*FOUR))).area < 1e-6


def test_a_zone_keeps_its_copper(on):
    added = own_copper(on(*FOUR, ZONE)).area - own_copper(on(*FOUR)).area
    assert added == pytest.approx(0.6 * 1.8 + 2 * 0.45 * 0.4, abs=1e-4)


@pytest.mark.parametrize(
    "zone", [ZONE.replace("F.Cu", "B.Cu"), ZONE.replace("(poly", "(keepout) (poly")]
)
def test_a_zone_that_is_no_top_copper_adds_none(on, zone):
    assert own_copper(on(*FOUR, zone)).equals(own_copper(on(*FOUR)))


@pytest.mark.parametrize(
    ("shape", "size_mm"),
    [
        ("(fp_circle (center 0 0) (end 0.9 0) (layer F.Fab))", (1.8, 1.8)),
        ("(fp_arc (start -0.6 0.8) (mid 0 -1) (end 0.6 0.8) (layer F.Fab))", (2, 1.8)),
    ],
)
def test_a_round_body_has_its_size(on, shape, size_mm):
    body = on(*FOUR, shape).board.footprint.body
    assert (body.width * 1e3, body.height * 1e3) == pytest.approx(size_mm)


@pytest.mark.parametrize(
    ("tab", "area_mm2"),
    [
        ([f"(pad 2 smd custom (at -2 0) (size 1 1) (layers F.Cu) (primitives {TAB}))"], 5.8),
        (
            [
                "(pad 2 smd rect (at -1.8 0) (size 1.4 1) (layers F.Cu))",
                "(pad 2 smd rect (at 0 0) (size 3 1.6) (layers F.Cu))",
            ],
            5.8,
        ),
    ],
    ids=["custom", "overlapping"],
)
def test_a_tab_keeps_its_shape_and_is_grounded(on, tab, area_mm2, tmp_path):
    design = on(*LEADS, *tab)
    assert own_copper(design).area == pytest.approx(2 * 1.2 + area_mm2, abs=1e-4)
    layout = laid_out(design)
    assert {layout.nets[p.net] for p in layout.patches if (p.owner, p.pin) == ("Q1", "2")} == {
        "GND"
    }
    require_clean([design], tmp_path)


def test_a_sloping_edge_is_covered_closely(on):
    pad = "(pad 2 smd trapezoid (at 0 0) (size 2 1) (rect_delta 0.4 0) (layers F.Cu))"
    assert 2 < own_copper(on(*LEADS, pad)).area - 2 * 1.2 < 2 * 1.15


def test_ground_vias_are_kept_and_fix_the_source_inductance(on, tmp_path):
    under = "(pad 9 smd rect (at 0 0) (size 1.2 1.8) (layers B.Cu))"
    design = on(*DFN, via(0, 0), under, pins="2,7,9")
    # Goldfarb and Pucel's formula, for a radius of 0.1 mm through 0.254 mm.
    assert least_ph(design) == pytest.approx(200 * (0.254 * 1.662 + 1.5 * (0.1 - 0.273)), rel=0.01)
    assert "the footprint's own vias give 32.5 pH" in warnings(design)
    two = on(*DFN, via(0, -0.5), via(0, 0.5), pins="2,7,9")
    assert 0.5 < least_ph(two) / least_ph(design) < 0.6
    require_clean([design, two], tmp_path)
    assert (tmp_path / "1.kicad_pcb").read_text().count("(drill 0.2)") == 2


def test_a_via_beside_its_pad_is_joined_to_it_and_counts_for_more(on, tmp_path):
    near, far = (on(*FOUR, via(-1.1, y, 2), via(1.1, -y, 4)) for y in (1.1, 2.1))
    assert least_ph(far) > least_ph(near) + 100  # a millimetre of 0.7 mm line is 0.26 nH
    require_clean([near, far], tmp_path)


def test_design_takes_the_inductance_of_a_footprints_vias(on):
    board = on(*DFN, via(0, 0), pins="2,7,9").board
    asked = {"gain_db": 12, "band": "2.4-2.5", "effort": 0.02}
    asked["layout"] = lt.BoardRules(footprint=board.footprint.link.path, pins=board.pins)
    found = lt.design(PHEMT, **asked)
    assert found.design.source_inductance_h == pytest.approx(32.5e-12, rel=0.01)
    assert found.warnings == []
    with pytest.raises(lt.InputError, match="own vias fix the source inductance"):
        lt.design(PHEMT, **asked, source_inductance_h=0.3e-9)


def test_only_the_named_pads_are_common(on, tmp_path):
    assumed, named = (on(*DFN, pins=pins, source_inductance="0pH") for pins in ("2,7", "2,7,1,5,9"))
    assert "pads 1, 3, 4, 5, 6, 8, 9 are all taken to be the common lead" in warnings(assumed)
    assert "taken to be" not in warnings(named) + warnings(on(*FOUR))
    assert least_ph(named) > 1.3 * least_ph(assumed)
    layout = laid_out(named)
    grounded = {p.pin for p in layout.patches if p.owner == "Q1" and p.pin and not p.net}
    assert grounded == {"1", "5", "9"}
    assert lt.parse_design(lt.design_text(named)) == named
    require_clean([named, on(*DFN, pins="2,7,3,6,9")], tmp_path)


@pytest.mark.parametrize(
    ("items", "changes", "cause"),
    [
        ([*FOUR, ZONE], {"pins": "2,4"}, "a copper zone on or beside pad '2'"),
        ([*FOUR, via(-1.1, -0.7, 9)], {}, "a via on or beside pad '1'"),
        ([*FOUR, via(-1.1, -3, 1)], {}, "a via on pad '1', which is not a common pad"),
        ([*DFN, via(0, 0)], {"pins": "2,7", "common": "10ohm"}, "would short its common branch"),
        (DFN, {"pins": "2,7,3"}, "unconnected pad '4' lies between"),
        (DFN, {"pins": "2,7,12"}, "no pad '12'"),
        (DFN, {"pins": "2,7,2"}, "each once"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_modelled_is_refused(on, items, changes, cause):
    with pytest.raises(lt.InputError, match=cause):
        laid_out(on(*items, **changes))


@pytest.mark.parametrize(
    ("name", "pins"),
    [
        ("SOT-89-3", "1,3"),
        ("SOT-89-3_Handsoldering", "3,1"),
        ("SOT-89-5", "1,3,2"),
        ("WSON-8-1EP_2x2mm_P0.5mm_EP0.9x1.6mm_ThermalVias", "2,7,9"),
        ("DFN-8-1EP_3x3mm_P0.5mm_EP1.65x2.38mm_ThermalVias", "2,7"),
    ],
)
def test_kicad_passes_its_own_tabs_and_via_patterns(name, pins, tmp_path):
    if not (path := next(boards.LIBRARY.parent.glob(f"*/{name}.kicad_mod"), None)):
        pytest.skip("KiCad's footprints are not installed")
    design = lt.edit_design(lt.read_design(WIFI), footprint=path, pins=pins)
    require_clean([design, lt.edit_design(design, source_inductance="0pH")], tmp_path)
