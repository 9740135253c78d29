"""The geometry of seeded boards, checked with shapely, and what that copper does."""

import io
import math
from itertools import combinations, product

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose

import lna_tradeoff as lt
from lna_tradeoff.amplifier import performance
from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.network.evaluator import Conditions, as_two_port, assembled
from lna_tradeoff.amplifier.tolerance import tolerances as tolerance
from lna_tradeoff.api.devices import as_data
from lna_tradeoff.board.geometry import Patch
from lna_tradeoff.board.layout.rf_circuit import laid_out
from tests import boards, oracle
from tests.boards import polygon, random_board
from tests.support import CONDITIONAL, HEMT, PHEMT, SAMPLES, refusal, rows, run

WIFI = lt.read_design(SAMPLES / "wifi.toml")
TWO = lt.read_design(SAMPLES / "two_stage.toml")


@pytest.fixture
def footprint(tmp_path):
    (tmp_path / "four.kicad_mod").write_text(boards.FOOTPRINT)
    return tmp_path / "four.kicad_mod"


def common_lead_h(design, stage=0):
    freq_hz = np.array([design.centre_hz])
    rungs = assembled(design, Conditions.of(Lineup(design, lt.read(PHEMT)), freq_hz)).rungs
    lead = [rung.to_ground for rung in rungs if hasattr(rung, "to_ground")][stage]
    return 50 * lead.imag[0] / (2 * math.pi * design.centre_hz)


@pytest.mark.parametrize("seed", range(10))
def test_labels_lie_on_bare_board(seed):
    layout = laid_out(random_board(seed, None, "1,3"))
    labels = [polygon(Patch(label.box, "space")) for label in layout.labels.values()]
    taken = shapely.union_all([polygon(patch) for patch in layout.patches])
    assert shapely.union_all(labels).difference(taken).area == pytest.approx(
        sum(label.area for label in labels), rel=1e-4
    )


@pytest.mark.parametrize("seed", range(60))
def test_nets_are_whole_and_apart_and_nothing_overlaps(seed, footprint):
    design = random_board(seed, footprint if seed % 3 == 2 else None, ["1,3", "4,1"][seed % 2])
    layout, gap_mm = laid_out(design), design.board.gap_m * 1e3
    copper = [patch for patch in layout.patches if patch.is_copper]
    nets = {
        name: shapely.union_all([polygon(p) for p in copper if p.net == net and p.role != "tie"])
        for net, name in enumerate(layout.nets)
    }
    for (first, one), (second, other) in combinations(nets.items(), 2):
        assert one.distance(other) > gap_mm - 1e-4, (first, second)
    assert [
        name for name, net in nets.items() if name != "GND" and net.geom_type != "Polygon"
    ] == []
    holes = shapely.union_all([polygon(patch).centroid for patch in copper if patch.has_hole])
    assert all(island.intersects(holes) for island in shapely.get_parts(nets["GND"]))

    # A line that lay over other copper of its own net would not be the line that is modelled.
    for patch in (
        patch for patch in copper if patch.owner.startswith("TL") and patch.role != "tie"
    ):
        others = shapely.union_all([polygon(p) for p in copper if p is not patch])
        assert polygon(patch).intersection(others).area < 1e-4
    for name, part in zip(design.designators, design.parts, strict=True):
        sizes = [sorted([p.box.width, p.box.height]) for p in copper if p.owner == name]
        assert not part.is_line or pytest.approx(sorted(part.values)) in sizes
    soldered = [patch for patch in layout.patches if patch.role in ("pad", "body")]
    for one, other in combinations(soldered, 2):
        assert one.owner == other.owner or polygon(one).intersection(polygon(other)).area < 1e-4
    assert set(design.designators) <= {patch.owner for patch in layout.patches}
    outline = shapely.box(*(edge * 1e3 for edge in layout.outline))
    assert outline.contains(shapely.union_all(list(nets.values())))


@pytest.mark.parametrize("seed", range(25))
def test_every_board_is_passive_and_reciprocal_and_its_noise_is_its_loss(seed):
    # A matched 3 dB pad at 290 K stands in for each transistor, far past the models' range.
    pad = oracle.device(0, [0.5**0.5] * 2, 0.5**0.5, 0, oracle.db(2), 0, (2 - 0.5) / 4)
    pad.freq_hz[:] = 1e6, 3e11
    whole = as_two_port(Lineup(random_board(seed), as_data(pad)), np.geomspace(1e7, 3e11, 300))
    s = oracle.s_matrices(whole)
    assert np.linalg.svd(s, compute_uv=False).max() < 1 + 1e-9
    assert_allclose(whole.s12, whole.s21, atol=1e-9)
    heard = whole.take(abs(whole.s21) > 1e-3)
    assert_allclose(oracle.nf_db(heard, 0), -oracle.gain_db(heard, 0), atol=1e-4)


@pytest.mark.parametrize("seed", range(10))
def test_the_noise_budget_adds_up_on_any_board(seed):
    design = random_board(seed)
    found = lt.analyze(design, CONDITIONAL, band=22e9)
    assert sum(found.stage_noise_k) == pytest.approx(290 * (10 ** (found.worst["nf_db"] / 10) - 1))
    assert set(design.designators) < {share.source for share in found.budget}
    assert not found.bound_nf_db > found.worst["nf_db"]
    assert lt.parse_design(lt.design_text(design)) == design


@pytest.mark.parametrize(
    ("name", "transistor"),
    [("k_band_board", CONDITIONAL), ("wifi", PHEMT), ("two_stage", PHEMT)],
    ids=["microstrip", "lumped", "two stages with feedback"],
)
def test_the_sample_boards_lie_just_above_their_noise_bound(name, transistor):
    design = lt.edit_design(lt.read_design(SAMPLES / f"{name}.toml"), layout=True)
    found = lt.analyze(design, transistor)
    assert 0.15 < found.bound_nf_db < found.worst["nf_db"] < found.bound_nf_db + 0.25
    assert found.judged.bound_nf_db.min() > 0.15
    assert (found.judged.figures.nf_db > found.judged.bound_nf_db).all()


def test_a_low_loss_noise_match_comes_near_the_bound_and_never_beats_it():
    data, above_db = lt.read(HEMT), []
    for stub_mm, line_mm in product([0.6, 0.7, 0.8, 0.9], [0.3, 0.4, 0.5, 0.6]):
        match = [f"shunt open 0.54mm {stub_mm}mm", f"series line 0.54mm {line_mm}mm"]
        text = f'band = "22GHz"\ninput = {match}\nsubstrate.loss_tangent = 0\n[board]'
        found = lt.analyze(lt.parse_design(text), data)
        assert found.bound_nf_db > 1.5
        above_db.append(found.worst["nf_db"] - found.bound_nf_db)
    assert 0 < min(above_db) < 0.1


@pytest.mark.parametrize("design", [WIFI, TWO], ids=["one stage", "feedback and common"])
def test_as_the_board_shrinks_its_response_tends_to_that_without_one(design):
    # An inductance made of copper would keep its length, and so grow lossier as it narrowed.
    design = lt.edit_design(design, band="2.45GHz", **dict.fromkeys(design.source_inductors, "0pH"))
    plain, usual = lt.analyze(design, PHEMT).worst, lt.edit_design(design, layout=True).board
    errors = []
    for scale in (1, 0.1, 0.01):
        sizes = {
            k[:-2]: f"{v * scale * 1e3:.9f}mm"
            for k, v in vars(usual).items()
            if k[-2:] == "_m" and v
        }
        small = lt.edit_design(
            design, **sizes, height=f"{0.254 * scale}mm", copper=f"{17 * scale}um"
        )
        found = lt.analyze(small, PHEMT).worst
        errors.append(max(abs(found[name] - plain[name]) for name in plain))
    # What is left is the loss of so many squares of copper, which does not shrink with them.
    assert errors[1] < 0.15 * errors[0]
    assert errors[2] < 0.07


@pytest.mark.parametrize("wanted_ph", [9, 40, 70, 90, 400, 1500])
@pytest.mark.parametrize("own", [False, True], ids=["plain", "footprint"])
def test_the_common_lead_has_the_files_inductance_or_says_why_not(wanted_ph, own, footprint):
    site = {"footprint": footprint, "pins": "1,3"} if own else {}
    design = lt.edit_design(WIFI, LS=f"{wanted_ph}pH", layout=True, **site)
    warnings = lt.analyze(design, PHEMT).warnings
    if own and wanted_ph == 9:
        assert (
            f"the least that the vias allow is {common_lead_h(design) * 1e12:.3g} pH" in warnings[0]
        )
    else:
        assert (common_lead_h(design) * 1e12, warnings) == (pytest.approx(wanted_ph, abs=0.02), [])


def test_the_fixtures_inductance_is_copper_that_the_data_already_have():
    plain = lt.edit_design(WIFI, LS="300pH", layout=True)
    fixed = lt.edit_design(WIFI, LS="100pH", fixture_inductance="200pH")
    assert_allclose(*([patch.box for patch in laid_out(x).patches] for x in (plain, fixed)))
    assert common_lead_h(fixed) == pytest.approx(100e-12, abs=2e-14)


def test_widths_and_vias_follow_a_thick_board():
    design = lt.edit_design(WIFI, height="1.6mm", permittivity=4.4, LS="26pH", layout=True)
    assert design.board.port_width_m == pytest.approx(3.05e-3, rel=0.03)  # any calculator's 50 Ω
    assert 543e-12 / 4 < common_lead_h(design) < 543e-12 / 1.5
    least, thick = lt.analyze(design, PHEMT).warnings
    assert "the least that the vias allow" in least
    assert "too thick" in thick
    assert "stability there cannot be trusted" in thick
    assert "no figure can be trusted" in lt.analyze(design, PHEMT, band=11e9).warnings[1]


def test_a_rule_brings_those_that_follow_from_it():
    custom = lt.edit_design(WIFI, pad_width="0.6mm", via_land="0.7mm")
    assert lt.edit_design(custom, gap="0.2mm").board.pad_width_m == 0.6e-3
    larger = lt.edit_design(custom, package="0805").board
    assert (larger.pad_width_m, larger.via_land_m) == (1.35e-3, 0.7e-3)
    text = lt.design_text(custom)
    thicker = lt.read_design(io.StringIO(text), changes={"height": "0.508mm"})
    assert thicker == lt.edit_design(custom, height="0.508mm")
    assert thicker.board.port_width_m > 1.9 * custom.board.port_width_m


@pytest.mark.parametrize(
    ("at", "change"),
    [(0, {"lead_inductance": "0.36nH"}), (3, {"permittivity": 3.66 * 1.015})],
    ids=["lead", "permittivity"],
)
def test_a_build_is_the_board_with_that_unknown_changed(at, change):
    text = 'band = "20GHz"\ninput = ["series 1pF", "series line 0.3mm 8mm", "shunt open 1mm 1.4mm"]'
    design, freq_hz = lt.parse_design(f"{text}\n[board]"), np.array([20e9])
    values = np.tile(tolerance.nominal_values(design), (2, 1))
    values[1, design.values.size + at] = [1.2, 1, 1, 1.015][at]
    found = performance.in_band(Lineup(design, lt.read(HEMT)), freq_hz, values).gain_db[:, 0]
    same = {"port_width": f"{design.board.port_width_m * 1e3}mm"}
    other = lt.edit_design(design, **change, **same)
    meant = [lt.analyze(each, HEMT).worst["gain_db"] for each in (design, other)]
    assert abs(np.diff(meant)) > 0.02
    assert np.diff(found) == pytest.approx(np.diff(meant), rel=0.1)


def test_builds_vary_and_list_what_nobody_knows():
    command = ["analyze", SAMPLES / "wifi.toml", PHEMT, "--trials=30", "--details"]
    names = ["ESL of all R and C", "all vias", "all bypass capacitors", "substrate permittivity"]
    assert not any(name in run(*command).stdout for name in names)
    assert all(name in run(*command, "--layout", code=None).stdout for name in names)
    assert "all vias" not in run(*command, "--layout", "--tolerance=via=0%", code=None).stdout
    assert "a percentage" in refusal(*command, "--tolerance=via=9pH")


def test_the_options_override_the_file():
    plain, board = lt.design_text(WIFI), lt.design_text(lt.edit_design(WIFI, layout=True))

    def figures(text, *options):
        return rows("analyze", "-", PHEMT, *options, input=text, code=None)

    assert figures(board) == figures(plain, "--layout") != figures(plain)
    assert figures(board, "--no-layout") == figures(plain)
    assert figures(board, "--package=0603") == figures(plain, "--package=0603") != figures(board)
    assert run("analyze", "-", PHEMT, input=plain).stdout.count("--layout") == 1
    assert "--layout" not in run("analyze", "-", PHEMT, input=board, code=None).stdout


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (
            'output = ["series 1pF", "shunt open 50ohm 9deg"]',
            "--layout",
            "output entry 2 has an ideal line (50 Ω, 9°)",
        ),
        (
            f"input = ['series file {HEMT}']",
            "--layout",
            "input entry 1 has a file (hemt_2V_10mA.s2p)",
        ),
        ('input = ["series line 1mm 1000mm"]', "--layout", "limit of 1 m"),
        ("format = 1\n[board]", "", "[board] is not in format 1"),
        ('[board]\nvia_land = "0.2mm"', "", "via_land must be more than via"),
        ('[board]\nvia = "0mm"', "", "via: 0um is outside"),
        ("", "--package=1206", "not one of 0201"),
        ("", "--gap=0.4mm", "Take a larger package"),
        ("", "--pins=1,3", "those of a footprint"),
        ("", "--no-layout --via=0.2mm", "--via needs a layout"),
        ("", "--board=a.gbr", ".kicad_pcb, .dxf"),
    ],
)
def test_refusals(content, options, cause):
    text = f'band = "20GHz"\n{content}'
    assert cause in refusal("analyze", "-", HEMT, *options.split(), input=text)
