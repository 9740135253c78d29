"""A board's files: KiCad's own check, the DXF, and footprints as they come."""

import json
import random
import shutil
from functools import reduce
from pathlib import Path
from xml.etree import ElementTree

import ezdxf
import pytest
import shapely

import lna_tradeoff as lt
from lna_tradeoff.board.layout.rf_circuit import laid_out
from tests import boards
from tests.boards import FOOTPRINT, in_kicad, kicads_python, polygon, random_board
from tests.formats.test_reader_properties import damage
from tests.support import PHEMT, SAMPLES, refusal, run

WIFI = SAMPLES / "wifi.toml"


def top_copper(design):
    return shapely.union_all([polygon(p) for p in laid_out(design).patches if p.is_copper])


def require_clean(designs, folder):
    """KiCad finds no fault, and sees our copper, our holes and the parts list."""
    kicads_python()
    paths = [folder / f"{number}.kicad_pcb" for number in range(len(designs))]
    for design, path in zip(designs, paths, strict=True):
        lt.write(design, path)
    for design, path, found in zip(designs, paths, in_kicad(*paths), strict=True):
        assert (found["errors"], found["unconnected"]) == ([], 0), path
        assert found["copper_mm2"] == pytest.approx(
            top_copper(design).area, abs=0.05
        )  # its grid is 1 µm
        assert found["holes"] == sum(patch.has_hole for patch in laid_out(design).patches)
        listed = lt.parts(design).to_dataframe()
        assert [found["values"][name] for name in listed.designator] == list(listed.value)
        assert sum(name[0] == "P" for name in found["values"]) == sum(listed.place == "bypass")
        assert not [item for item in found["warnings"] if item.startswith("[hole")]
        assert [found["nets"][pad] == "GND" for pad in ("J1.1", "J1.2", "J2.1")] == [
            False,
            True,
            False,
        ]


@pytest.mark.parametrize("first", range(0, 48, 16))
def test_kicad_passes_seeded_boards(first, tmp_path):
    require_clean([random_board(seed) for seed in range(first, first + 16)], tmp_path)


def test_kicad_passes_every_known_design_that_has_copper(shared, tmp_path):
    designs = [lt.read_design(path) for path in sorted((shared / "designs").rglob("*.toml"))]
    designs = [design for design in designs if not any(part.ideal for part in design.parts)]
    assert len(designs) >= 31
    require_clean([lt.edit_design(design, layout=True) for design in designs], tmp_path)


@pytest.mark.parametrize(
    ("name", "pairs"),
    [
        ("SOT-343_SC-70-4", ["1,3", "2,4", "4,1", "1,2"]),
        ("SOT-143", ["3,1", "2,4", "4,1"]),
        ("SOT-363_SC-70-6", ["1,4", "2,5"]),
        ("SOT-23", ["1,3", "3,2", "1,2"]),
    ],
)
def test_kicad_passes_its_own_footprints(name, pairs, tmp_path):
    if not (path := boards.LIBRARY / f"{name}.kicad_mod").exists():
        pytest.skip("KiCad's footprints are not installed")
    samples = [lt.read_design(SAMPLES / f"{each}.toml") for each in ("wifi", "two_stage", "k_band")]
    designs = [lt.edit_design(d, footprint=path, pins=pins) for d in samples for pins in pairs]
    require_clean(designs, tmp_path)
    (found,), (first, last) = in_kicad(tmp_path / "0.kicad_pcb"), pairs[0].split(",")
    nets = {pad[3:]: net for pad, net in found["nets"].items() if pad.startswith("Q1.")}
    assert (nets.pop(first), nets.pop(last), set(nets.values())) == ("Q1_IN", "Q1_OUT", {"GND"})


def test_kicad_does_find_a_fault_under_our_rules(tmp_path):
    lt.write(lt.edit_design(lt.read_design(WIFI), layout=True), path := tmp_path / "a.kicad_pcb")
    project = path.with_suffix(".kicad_pro")
    project.write_text(project.read_text().replace('"clearance": 0.15', '"clearance": 0.5'))
    assert "clearance" in in_kicad(path)[0]["errors"][0]


def test_a_project_of_the_users_own_is_never_overwritten(tmp_path):
    command = ["analyze", WIFI, PHEMT, "--board", tmp_path / "a.kicad_pcb"]
    run(*command, code=None)
    run(*command, "--gap=0.2mm", code=None)
    project = tmp_path / "a.kicad_pro"
    assert json.loads(project.read_text())["net_settings"]["classes"][0]["clearance"] == 0.2
    for own in (project.read_text().replace("ignore", "error"), "not JSON"):
        project.write_text(own)
        assert "is your own" in run(*command, code=None).stderr
        assert project.read_text() == own


def test_names_stay_text(tmp_path):
    device = shutil.copy(PHEMT, tmp_path / 'a")\n(via ${X} <b>$x$\\.s2p')
    own = tmp_path / 'f") <script>.kicad_mod'
    own.write_text(FOOTPRINT.replace('pad "2"', r'pad "\")$a$"'))
    for board in ("a.svg", "a.kicad_pcb"):
        options = ["--footprint", own, "--pins=1,3", "--board", tmp_path / board]
        run("analyze", WIFI, device, *options, code=None)
    shown = "".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())
    assert "<b>$x$" in shown
    assert "<script>" in shown
    (found,) = in_kicad(tmp_path / "a.kicad_pcb")
    assert found["errors"] == []
    assert found["values"]["Q1"] == 'a")\\n(via $ {X} <b>$x$\\.s2p, f") <script>'


@pytest.mark.parametrize("seed", range(8))
def test_the_dxf_is_the_same_copper_seen_from_above(seed, tmp_path):
    lt.write(design := random_board(seed), tmp_path / "a.dxf")
    drawing, layout = ezdxf.readfile(tmp_path / "a.dxf"), laid_out(design)
    assert (drawing.units, drawing.audit().has_errors) == (ezdxf.units.MM, False)
    outlines = drawing.modelspace().query('LWPOLYLINE[layer=="TOP_COPPER"]')
    drawn = reduce(shapely.symmetric_difference, (shapely.Polygon(x.vertices()) for x in outlines))
    corner = layout.outline.left * 1e3, layout.outline.bottom * 1e3
    meant = shapely.transform(top_copper(design), lambda xy: (xy - corner) * [1, -1])
    assert (drawn ^ meant).area < 1e-2
    assert shapely.get_num_geometries(drawn) == shapely.get_num_geometries(meant)
    holes = drawing.modelspace().query("CIRCLE")
    assert len(holes) == sum(patch.has_hole for patch in layout.patches)
    assert all(drawn.contains(shapely.Point(hole.dxf.center.vec2)) for hole in holes)


def test_a_design_with_no_layout_has_no_board(tmp_path):
    with pytest.raises(lt.InputError, match="layout=True"):
        lt.write(lt.read_design(WIFI), tmp_path / "a.kicad_pcb")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("content", "pins", "cause"),
    [
        (Path(PHEMT).read_text(), "1,3", "not a KiCad footprint"),
        ("(kicad_pcb (version 1))", "1,3", "not a KiCad footprint"),
        (FOOTPRINT[:-9], "1,3", "cut short"),
        (FOOTPRINT, "1,5", "no pad '5'. Its pads are 1, 2, 3, 4"),
        (FOOTPRINT, "1,1", "give two pads"),
        (FOOTPRINT, "", "needs pins"),
        (FOOTPRINT.replace('"4"', '"3"'), "1,3", "several pads '3'"),
        (FOOTPRINT.replace('"4" smd', '"4" thru_hole'), "1,3", "pad '4' is not a surface-mount"),
        (FOOTPRINT.replace("roundrect", "star"), "1,3", "the unknown shape 'star'"),
        (FOOTPRINT.replace(" 90", " 45"), "1,3", "right angles"),
        (FOOTPRINT.replace("F.Fab", "F.Cu"), "1,3", "copper that is not a pad"),
        (FOOTPRINT.replace("at 1.1 0.7", "at nan 0.7"), "1,3", "not two numbers"),
        (FOOTPRINT.replace("at 1.1 -0.7", "at 1.1 0.2"), "1,3", "nearer than the least gap"),
        ("(module a (pad 1 smd rect (at 0 0) (size 1 1) (layers F.Cu)))", "1,3", "3 to 16 pads"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_bad_footprint_is_refused(tmp_path, content, pins, cause):
    (tmp_path / "a.kicad_mod").write_text(content)
    options = ["--footprint", tmp_path / "a.kicad_mod", f"--pins={pins}"]
    assert cause in refusal("analyze", WIFI, PHEMT, *options)


def test_a_damaged_footprint_is_laid_out_or_refused(tmp_path):
    rng, design, outcomes = random.Random(0), lt.read_design(WIFI), set()
    for _ in range(300):
        (path := tmp_path / "a.kicad_mod").write_bytes(damage(FOOTPRINT.encode(), rng))
        try:
            outcomes.add(bool(laid_out(lt.edit_design(design, footprint=path, pins="1,3")).patches))
        except lt.InputError:
            outcomes.add(False)
    assert outcomes == {True, False}
