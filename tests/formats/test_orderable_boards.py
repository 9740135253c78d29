"""What a board house and an assembler get: KiCad's view of whole boards, and the BOM."""

import json
import re
from itertools import combinations

import numpy as np
import pytest
import shapely

import lna_tradeoff as lt
from lna_tradeoff.board.fabrication.seams import seam_patches
from lna_tradeoff.board.layout.rf_circuit import laid_out
from lna_tradeoff.board.layout.whole_board import finished
from lna_tradeoff.board.models.microstrip import line_constants
from lna_tradeoff.formats.design.links import Folder
from tests import boards, powered
from tests.boards import polygon
from tests.circuit_oracle import si
from tests.support import CONDITIONAL, PHEMT, SAMPLES, run

NPN = {"transistor": "npn", "bias": "2V,5mA", "supply": "3.3V"}
BOARDS = {
    "npn": lambda: powered.lumped(**NPN, stackup="fr4-2layer", footprint="sot-143", pins="2,4"),
    "hot": lambda: powered.lumped(
        transistor="enhancement", bias="3V,60mA", supply="15V", stackup="fr4-4layer",
        footprint="sot-343", pins="3,1",
    ),
    "k band": powered.k_band,
    "two stages": powered.two_stages,
    "own board": lambda: powered.lumped(**NPN, connector="none", footprint="sot-23", pins="1,3"),
    "wires": powered.lumped,
    "k band, wires": lambda: powered.k_band(supply="", footprint="", pins="", stackup="ro4003c"),
    "regulated npn": lambda: powered.protected(
        **NPN | {"supply": "5V"}, stackup="fr4-2layer", footprint="sot-343r", pins="2,4"
    ),
    "regulated, hot": lambda: powered.protected(
        transistor="enhancement", bias="3V,120mA", supply="15V", stackup="fr4-4layer",
        package="0805", footprint="sot-343", pins="3,1",
    ),
    "charge pump": powered.protected_k_band,
    "regulated stages": powered.protected_two_stages,
    "two supplies": lambda: powered.protected_two_stages(supply="6V,-5V"),
    "narrow, own board": lambda: powered.protected(
        **NPN, connector="none", footprint="sot-143r", pins="3,1"
    ),
}  # fmt: skip
each_board = pytest.mark.parametrize("name", BOARDS)


def seen(design, folder):
    lt.write(design, path := folder / "amp.kicad_pcb")
    return boards.in_kicad(path)[0]


@each_board
def test_kicad_passes_it_under_the_houses_rules(name, tmp_path):
    found = seen(design := BOARDS[name](), tmp_path)
    assert (found["errors"], found["warnings"], found["unconnected"]) == ([], [], 0)
    assert found["layers"] == (4 if name.endswith("hot") else 2)
    rules = json.loads((tmp_path / "amp.kicad_pro").read_text())["board"]["design_settings"][
        "rules"
    ]
    assert (rules["min_copper_edge_clearance"], rules["min_text_height"]) == (0.2, 1)

    bought = {name for names in lt.bom(design).lines.values() for name in names}
    assert bought == {name for name, part in found["parts"].items() if part["courtyard"]}
    paste = shapely.union_all(
        [shapely.box(*b) for p in found["parts"].values() for b in p["paste"]]
    )
    assert all(paste.distance(shapely.Point(x, y)) > drill / 2 for x, y, drill in found["vias"])


def test_kicad_passes_seeded_boards_with_connectors(tmp_path):
    paths = [tmp_path / f"{seed}.kicad_pcb" for seed in range(100, 112)]
    for seed, path in enumerate(paths, 100):
        connector = ("sma", "2.92mm", "none")[seed % 3]
        lt.write(lt.edit_design(boards.random_board(seed), connector=connector), path)
    for found in boards.in_kicad(*paths):
        assert (found["errors"], found["unconnected"]) == ([], 0)


#: The package's pins in the order of a behavioural model's, from the data sheets.
MODEL_PINS = {"lna_regulator": "1245689", "lna_charge_pump": "12345"}
#: The nodes that all the stages share.
SHARED = ("supply", "negative", "0", "lna_rail", "lna_negative_rail")


@pytest.mark.parametrize("name", [name for name in BOARDS if "wires" not in name])
def test_the_boards_dc_circuit_is_the_netlists(name, tmp_path):
    """Each node of the netlist must be one net of the board, and no two may be the same net."""
    found, nets = seen(design := BOARDS[name](), tmp_path), {}
    lt.write(design, tmp_path / "amp.cir")
    pattern = r"\.subckt lna_bias(\d?) supply negative input_bias output_bias\n(.*?)\.ends"
    subcircuits, parts = re.findall(pattern, (tmp_path / "amp.cir").read_text(), re.S), set()
    assert len(subcircuits) == len(design.stages)
    for stage, (tag, text) in enumerate(subcircuits, 1):
        pins = [(f"P{2 * stage - 1}.1", "input_bias"), (f"P{2 * stage}.1", "output_bias")]
        pins += [("J3.1", "supply"), ("J3.2", "0")] + [("J3.3", "negative")] * (
            "J3.3" in found["nets"]
        )
        for part, one, other, value in re.findall(r"(?m)^([RC]\d+) (\S+) (\S+) (\S+)", text):
            assert si(found["values"][part].replace(" ", "")) == pytest.approx(float(value))
            pins += [(f"{part}.1", one), (f"{part}.2", other)]
        for part, half, *nodes in re.findall(r"(?m)^Q(U\d)([AB]) (\S+) (\S+) (\S+)", text):
            numbers = {"A": "354", "B": "621"}[half]  # C, B and E of a BC857BS, in KiCad's library
            pins += [(f"{part}.{pin}", node) for pin, node in zip(numbers, nodes, strict=True)]
        for part, anode, cathode in re.findall(r"(?m)^(D\d) (\S+) (\S+)", text):
            pins += [(f"{part}.1", cathode), (f"{part}.2", anode)]
        for part, nodes, model in re.findall(r"(?m)^X(U\d) (.*) (\S+)$", text):
            each = zip(MODEL_PINS[model], nodes.split(), strict=True)
            pins += [(f"{part}.{pin}", node) for pin, node in each]
        parts |= {pad.partition(".")[0] for pad, _ in pins}
        for pad, node in pins:
            key = node if node in SHARED else node + tag
            assert nets.setdefault(key, found["nets"][pad]) == found["nets"][pad], pad
    assert (len(set(nets.values())), nets["0"]) == (len(nets), "GND")
    assert {name for name in found["values"] if name[0] in "RCDU"} - parts == {
        name for name in design.designators if name[0] in "RC"
    }


@pytest.mark.parametrize("make", [BOARDS["hot"], lambda: boards.random_board(3)], ids=["3", "2"])
def test_each_chip_has_pad_1_on_its_left_in_its_own_frame(make, tmp_path):
    parts = seen(make(), tmp_path)["parts"]
    chips = [part for name, part in parts.items() if re.fullmatch(r"[RLC]\d+", name)]
    assert len({part["degrees"] for part in chips}) > 1
    for part in chips:
        (x, y), other = part["pads"]["1"], part["pads"]["2"]
        assert x < 0
        assert [y, *other] == pytest.approx([0, -x, 0], abs=2e-3)
        assert re.fullmatch(r"[RLC]_\d{4}", part["package"])


@pytest.mark.parametrize(("pins", "degrees"), [("1,3", 0), ("3,1", 180), ("2,1", 270)])
def test_a_transistor_has_its_librarys_pads_and_its_true_rotation(pins, degrees, tmp_path):
    """Pad 2 is below pad 1, so it comes to the left when the part turns clockwise."""
    part = seen(powered.lumped(footprint="sot-343", pins=pins), tmp_path)["parts"]["Q1"]
    assert (part["package"], part["degrees"]) == ("SOT-343", degrees)
    assert part["pads"]["1"] + part["pads"]["2"] == pytest.approx(
        [-0.95, -0.65, -0.95, 0.65], abs=2e-3
    )


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("sot-343", "SOT-343_SC-70-4"),
        ("SOT23", "SOT-23"),
        ("sot-143", "SOT-143"),
        ("sot-143r", "SOT-143R"),
    ],
)
def test_a_named_package_is_kicads(name, file):
    if not (path := boards.LIBRARY / f"{file}.kicad_mod").exists():
        pytest.skip("KiCad's footprints are not installed")
    ours, theirs = (Folder().footprint(str(each)) for each in (name, path))
    assert [pad.number for pad in ours.pads] == [pad.number for pad in theirs.pads]
    boxes = ([own.body, *(pad.box for pad in own.pads)] for own in (ours, theirs))
    np.testing.assert_allclose(*boxes, atol=1e-9)


@pytest.mark.parametrize(
    ("name", "pins", "wide", "way"),
    [
        ("sot-343", "3,1", "2", "anticlockwise"),
        ("sot-343", "2,4", "1", "anticlockwise"),
        ("sot-343r", "2,4", "1", "clockwise"),
    ],
)
def test_a_sot_343_has_its_wide_lead_and_its_order_of_pins(name, pins, wide, way):
    """The wide lead is up to 0.7 mm wide, and 1.15 mm from its neighbour."""
    design = powered.protected(footprint=name, pins=pins)
    pads = {pad.number: pad.box for pad in design.board.footprint.pads}
    at = {number: complex(box.x, -box.y) * 1e3 for number, box in pads.items()}
    assert [abs(at["1"] - at["2"]), abs(at["3"] - at["4"])] == pytest.approx([1.15, 1.3])
    areas = {number: box.width * box.height * 1e6 for number, box in pads.items()}
    assert areas == pytest.approx(dict.fromkeys("1234", 0.4 * 0.65) | {wide: 0.7 * 0.65})
    is_ccw = shapely.LinearRing([(p.real, p.imag) for p in at.values()]).is_ccw
    assert is_ccw == (way == "anticlockwise")
    assert f"pins must run {way}," in " ".join(str(lt.analyze(design, PHEMT)).split())


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("U3", "SOT-23-5"),
        ("D1", "../Diode_SMD.pretty/D_SOD-123"),
        ("U2", "../Package_SO.pretty/MSOP-8-1EP_3x3mm_P0.65mm_EP1.68x1.88mm"),
    ],
)
def test_the_supplys_parts_have_kicads_pads_in_their_own_frames(name, file, tmp_path):
    if not (path := boards.LIBRARY / f"{file}.kicad_mod").exists():
        pytest.skip("KiCad's footprints are not installed")
    ours = seen(BOARDS["charge pump"](), tmp_path)["parts"][name]["pads"]
    ours.pop("", None)  # the paste round a via
    theirs = re.findall(r'\(pad "(\d)" smd \w+ \(at (\S+) ([^\s)]+)', path.read_text())
    assert list(ours) == [number for number, *_ in theirs]
    np.testing.assert_allclose(list(ours.values()), np.double(theirs)[:, 1:], atol=2e-3)


@each_board
def test_what_is_not_simulated_keeps_clear_of_the_rf_copper(name):
    design = BOARDS[name]()
    rf, whole = laid_out(design), finished(design)
    ends = ("P", "J")  # the pads at which the added copper is meant to arrive
    tuned = [p for p in rf.patches if p.role == "track" and p.owner.startswith("TL")]
    tuned += [p for p in rf.patches if p.role == "pad" and not p.owner.startswith(ends)]
    added = [p for p in whole.patches[len(rf.patches) :] if p.is_copper]
    tuned, added = (shapely.union_all(list(map(polygon, each))) for each in (tuned, added))
    assert tuned.distance(added) > (0.15 if design.board.supply_pad_m < 1e-3 else 0.45)
    assert all(box.bottom < min(p.box.top for p in rf.patches) for box in whole.antipads)


@pytest.mark.parametrize("seed", range(4))
def test_seams_are_covered_and_the_copper_stays_the_same(seed):
    patches = [p for p in laid_out(boards.random_board(seed)).patches if p.is_copper]
    pieces, covers = ([polygon(p) for p in each] for each in (patches, seam_patches(patches)))
    cover = shapely.union_all(covers)
    assert (cover - shapely.union_all(pieces).buffer(1e-4)).area == 0
    seams = [a & b for a, b in combinations(pieces, 2) if a.touches(b) and (a & b).length > 1e-3]
    assert len(seams) > 20
    assert all(cover.contains(seam.centroid) for seam in seams)


def test_a_connectors_line_is_in_the_figures():
    """A matched line of 4.5 mm in place of 0.6 mm adds its loss to the noise figure."""
    bare, fitted = (powered.k_band(supply="", connector=name) for name in ("none", "2.92mm"))
    none, launched = (lt.analyze(each, CONDITIONAL).judged for each in (bare, fitted))
    gamma = line_constants(bare.substrate, np.array([0.539e-3]), none.freq_hz)[1].ravel()
    more_db = launched.figures.nf_db - none.figures.nf_db
    assert 0.9 < (more_db / (8.686 * gamma.real * 3.93e-3)).min() < 3


def test_a_stackup_sets_the_substrate_and_single_keys_override_it():
    design = powered.lumped(stackup="fr4-4layer")
    assert (design.substrate.permittivity, design.substrate.height_m) == (4.4, 0.21e-3)
    thinner = powered.lumped(stackup="fr4-4layer", height="0.1mm")
    assert (thinner.substrate.permittivity, thinner.substrate.height_m) == (4.4, 0.1e-3)
    assert lt.parse_design(lt.design_text(thinner)) == thinner

    def gain_spread_db(**tolerances):
        trials = lt.analyze(design, PHEMT, trials=50, tolerances=lt.Tolerances(**tolerances)).trials
        return trials.gain_db

    assert gain_spread_db() == gain_spread_db(permittivity=lt.Tolerance(0.05))
    assert gain_spread_db() != gain_spread_db(permittivity=lt.Tolerance(0.015))


def test_design_lets_an_option_override_a_stackup_with_the_default_value(tmp_path):
    options = [
        "--gain=8",
        "--band=2.4",
        "--effort=0.02",
        "--stackup=fr4-2layer",
        "--height=0.254mm",
    ]
    run("design", PHEMT, *options, "-o", tmp_path / "a.toml", code=None)
    design = lt.read_design(tmp_path / "a.toml")
    assert (design.substrate.permittivity, design.substrate.height_m) == (4.5, 0.254e-3)
    assert (design.board.connector, design.board.supply_pad_m) == ("sma", 1e-3)


def test_an_older_board_keeps_its_copper_when_it_gains_a_key():
    old = lt.read_design(path := SAMPLES / "k_band_board.toml")
    new = lt.read_design(path, changes={"transistor": "depletion"})
    assert (new.board, lt.edit_design(old, transistor="depletion")) == (old.board, new)


def test_the_bom_groups_what_is_bought_and_the_parts_list_stays(tmp_path):
    lt.write(design := powered.k_band(), path := tmp_path / "a.toml")
    for _ in range(2):  # it may replace itself
        run("analyze", path, CONDITIONAL, "--bom", tmp_path / "bom.json", code=None)
    rows = {row["designators"]: row for row in json.loads((tmp_path / "bom.json").read_text())}
    assert (rows["C1,C4"]["quantity"], rows["C1,C4"]["value"]) == (2, "0.3 pF")
    assert (rows["C1,C4"]["package"], rows["C1,C4"]["tolerance"]) == ("0201", "0.05 pF")
    assert "gate on pin 4, drain on pin 2" in rows["Q1"]["requirement"]
    assert rows["J1,J2"]["part_number"].endswith("1092-03A-6")
    assert not [names for names in rows if re.search("TL|LS|P|H", names)]
    bare = lt.edit_design(design, supply="")
    assert lt.parts(design).to_dataframe().equals(lt.parts(bare).to_dataframe())

    (inductor,) = (line for line in lt.bom(powered.lumped()).lines if line.value == "22 nH")
    omega = 2 * np.pi * 2.45e9
    ohm = 1 / (1 / (omega * 22e-9 * (1j + 1 / 50)) + 1j * omega * 70e-15)
    assert round(ohm.imag / ohm.real) == 32
    assert inductor.requirement == "Q ≥ 32 at 2.45 GHz; self-resonance near 4.1 GHz"
    with pytest.raises(lt.InputError, match="has no layout"):
        lt.bom(SAMPLES / "wifi.toml")


@pytest.mark.parametrize("name", ["npn", "two stages", "regulated stages"])
def test_the_schematic_has_the_bias_circuit_and_the_terminals_names(name, tmp_path):
    lt.write(design := BOARDS[name](), path := tmp_path / "a.svg")
    texts = set(re.findall(r">([^<>\n]+)</t", path.read_text()))
    circuit, words = lt.parts(design).bias_circuit, set(" ".join(texts).split())
    assert {part.designator for part in (*circuit.parts, *circuit.semiconductors)} < words
    assert ({"B 2", "C 4", "E"} if name == "npn" else {"G", "D", "S", "B", "C", "E"}) < texts
