"""design for a board, at a small effort. Its rules are checked on the text of its file."""

import re
import shutil
from functools import partial

import pytest

import lna_tradeoff as lt
from tests import boards, buildable, real_world
from tests.circuit_oracle import QUANTITY, si, tomllib
from tests.support import (
    CONDITIONAL,
    PHEMT,
    SAMPLES,
    STORED_2,
    designed_in,
    options_of,
    refusal,
    rows,
    run,
)
from tests.twoport import test_ngspice as spice

QUICK = ["--effort=0.06", "--jobs=1"]
LUMPED = ["--band=2.4-2.5GHz", PHEMT]
#: The arguments and the gain in dB; then the package, the bias in amps and a resistor's watts.
SPECS = {
    "lumped": (LUMPED, 14, "0402", 0.06, 0.0625),
    "microstrip": (["--band=20-22", CONDITIONAL], 8, "0201", 0.025, 0.05),
}
BARE_FEED = """band = "2.4-2.5GHz"
source_inductance = "0.5nH"
input = ["series 470pF", "shunt 33nH + supply", "series 3.9nH"]
output = ["shunt 4.7nH + 47ohm + supply", "series 2pF"]
"""


@pytest.fixture
def designed(tmp_path):
    return partial(designed_in, tmp_path, *QUICK)


def without_values(text):
    return [QUANTITY.sub(lambda m: m[3], buildable.stage_text(s)) for s in buildable.stages(text)]


@pytest.fixture(scope="module", params=SPECS.values(), ids=SPECS)
def default_board(request, tmp_path_factory):
    """Return a spec, the folder of the board that was designed for it, its file and its report."""
    args, gain_db, _, amps, _ = request.param
    folder = tmp_path_factory.mktemp("board")
    options = [f"--gain={gain_db}", f"--bias=3V,{amps}A", "--board", folder / "amp.kicad_pcb"]
    options.append("--connector=none")  # the limits on noise below leave no room for their lines
    return request.param, folder, *designed_in(folder, "--jobs=1", "--effort=0.3", *options, *args)


def test_the_default_board_passes_kicads_design_rule_check(default_board):
    _, folder, _, _ = default_board
    (checked,) = boards.in_kicad(folder / "amp.kicad_pcb")
    assert (checked["errors"], checked["unconnected"]) == ([], 0)


def test_the_default_is_a_board_that_meets_its_spec_and_keeps_cool(default_board):
    (args, gain_db, package, amps, watts), folder, text, report = default_board
    buildable.require_buildable(text)
    assert tomllib.loads(text)["board"]["package"] == package
    # The lumped spec's current is above its file's, so that the resistors' rating matters.
    assert report.count("Warning") == report.count("its header states") == (package == "0402")
    found = lt.analyze(
        folder / "amp.toml",
        args[-1],
        gain_db=gain_db,
        output_return_loss_db=10,
        trials=400,
        seed=9,
    )
    assert (found.passed, found.stability.k_min >= 1.05) == (True, True)
    assert found.trials.stable_share >= 0.99
    assert found.trials.passing_share > 0.8
    parts_only = lt.analyze(
        found.design,
        args[-1],
        **found.limits.given,
        trials=400,
        tolerances=real_world.AS_IN_FORMAT_2,
    )
    assert parts_only.trials.passing_share > 0.6
    assert found.worst["nf_db"] < found.bound_nf_db + 0.25
    assert f"NF {found.worst['nf_db']:.3f} dB" in report

    ((_, to_load),) = buildable.outward_ladders(text)
    ohms = buildable.feed_ohms(to_load)
    assert f"{3 + amps * ohms:.2f} V at Q1's output supply" in report
    resistors = {match[0] for match in QUANTITY.finditer(" ".join(to_load)) if match[3] == "ohm"}
    assert resistors
    for resistor in resistors:
        # Its power is I²·R times the slope of the feed's resistance in its own.
        more = [
            re.sub(rf"(?<![\d.]){resistor}", f"{si(resistor) * 1.001:.6f}ohm", e) for e in to_load
        ]
        taken = amps**2 * (buildable.feed_ohms(more) - ohms) / 0.001
        assert taken <= 1.002 * watts * len(re.findall(rf"(?<![\d.]){resistor}", " ".join(to_load)))


def test_the_default_board_is_stable_with_other_parts_and_another_transistor(default_board):
    (args, *_), _, text, report = default_board
    assert text.startswith("format = 4")
    assert min(real_world.altered_least_k(text, lt.read(args[-1]))) >= 1
    assert "THIN" not in report


@spice.pytestmark
def test_no_supply_wire_spoils_the_default_board(default_board):
    (args, *_), folder, text, _ = default_board
    design, data = lt.parse_design(text), lt.read(args[-1])
    assert real_world.wire_gain_changes_db(folder, design, data)[0] <= 0.2


def test_a_small_package_has_its_own_parts(designed):
    text, _ = designed("--gain=12", "--package=0201", "--effort=0.02", *LUMPED)
    inductors_h = [
        si(match[0]) for match in QUANTITY.finditer(text.split("[parts]")[0]) if match[3] == "H"
    ]
    assert max(inductors_h) < 39.1e-9
    assert tomllib.loads(text)["parts"]["inductor_q"] == 30


def test_a_format_2_board_is_retuned_with_the_new_models_and_its_own_choices(designed):
    start = BARE_FEED + '[parts]\ncapacitor_esr = "0.4ohm"\n[board]\n'
    text, report = designed("--gain=13", "--start=-", PHEMT, input=start)
    file = tomllib.loads(text)
    assert (file["format"], file["substrate"]["roughness"]) == (4, "2.8um")
    assert (file["parts"]["capacitor_esr"], file["parts"]["resistor_capacitance"]) == (
        "0.4ohm",
        "0.039pF",
    )
    assert "retuned with today's models: inductor_capacitance" in report


def test_a_spec_that_only_the_tolerances_prevent_names_the_option(designed, tmp_path):
    """This board's feeds let a wire cost it 1.7 dB, and `--start` keeps their topology."""
    old = (SAMPLES / "k_band_board.toml").read_text()
    # A pad of the user's own size is kept, where the default one would grow and get a long neck.
    (start := tmp_path / "start.toml").write_text(
        old.replace('supply_pad = "0.3', 'supply_pad = "0.31')
    )
    args = ["--gain=7.5", "--start", start, CONDITIONAL]
    text, report = designed(*args, code=1)
    assert "NOT FOUND: the closest is a stable microstrip board" in report
    assert lt.analyze(lt.parse_design(text), CONDITIONAL).stable
    options = re.findall(r"--tolerance (\w\S+=[\w%]+)", report)
    assert "supply=0" in options
    _, report = designed(*args, *(f"--tolerance={each}" for each in options))
    assert report.startswith("FOUND")


def test_the_boards_options_and_an_inductance_below_its_vias(designed, tmp_path):
    (footprint := tmp_path / "four.kicad_mod").write_text(boards.FOOTPRINT)
    rules = ["--package=0603", "--via=0.4mm", "--height=0.8mm", f"--footprint={footprint}"]
    text, report = designed("--gain=12", "--source-inductance=0-2pH", *rules, "--pins=1,3", *LUMPED)
    file = tomllib.loads(text)
    assert (file["board"]["package"], file["board"]["via"]) == ("0603", "0.4mm")
    assert (file["substrate"]["height"], file["board"]["pins"]) == ("0.8mm", "1,3")
    assert file["stage"][0]["source_inductance"] == "2pH"
    assert "LS is 2 pH, but the least that the vias allow is" in report


def test_a_start_keeps_its_model_unless_it_is_given_a_board(designed):
    start = ["--gain=13", "--start=-", PHEMT]
    text, _ = designed(*start, input=BARE_FEED)
    assert "[board]" not in text
    assert lt.parse_design(text).parasitics == lt.parse_design(BARE_FEED).parasitics

    text, report = designed(*start, "--layout", input=BARE_FEED)
    buildable.require_buildable(text)
    assert without_values(text) == without_values(BARE_FEED.replace("nH + s", "nH + 1ohm + s"))
    assert "1 resistor added to the start" in report

    built = text.replace('gap = "0.15mm"', 'gap = "0.12mm"')
    again, report = designed(*start, "--band=2.6-2.7", input=built)
    assert tomllib.loads(again)["board"] == tomllib.loads(built)["board"]
    assert (without_values(again), "added" in report) == (without_values(text), False)


def test_a_board_that_is_built_keeps_its_bare_feed_with_a_warning(designed):
    text, report = designed("--gain=13", "--start=-", PHEMT, input=BARE_FEED + "[board]\n")
    assert without_values(text) == without_values(BARE_FEED)
    assert "Q1's input feed has 0 Ω, and a board should have 10 Ω" in report


def test_few_parts_and_a_feed_with_no_resistance(designed):
    text, report = designed(
        "--gain=8", "--max-parts=7", "--feed-resistance=0", "--effort=0.02", *LUMPED, code=None
    )
    buildable.require_buildable(text, feed=0)
    assert buildable.part_count(text) <= 7
    assert "Q1's output feed has 0 Ω" in report


def test_rank_designs_boards(monkeypatch):
    designs, design = [], lt.design

    def kept(*args, **keywords):
        designs.append(design(*args, **keywords))
        return designs[-1]

    monkeypatch.setattr(lt, "design", kept)
    options = ["--gain=13", "--nf=1", "--design=1", "--effort=0.02", "--jobs=1", "--package=0603"]
    ((row,), (found,)) = rows("rank", *options, *LUMPED), designs
    assert (row["design_outcome"], found.design.board.package) == ("meets", "0603")
    assert row["bound_nf_db"] < row["built_nf_db"] == pytest.approx(found.nf_db)


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (["--no-layout", "--board=a.kicad_pcb"], "drop --no-layout"),
        (["--board=a.toml"], "kicad_pcb"),
        (["-o", "a.png"], "use --board, --schematic or --plot"),
        (["--package=0403"], "0201, 0402"),
        (["--bias=3V"], "a voltage and a current"),
        (["--bias=3V,10"], "needs a unit"),
        (["--bias=-3V,10mA"], "above zero"),
        (["--bias=3V,90mA"], "Use --package 0603"),
        (["--bias=3V,1A"], "Use a lower --feed-resistance"),
        (["--bias=3V,9mA"] * 2, "2 times, for 1 stage"),
        (["--stages=2", "--second", PHEMT, "--bias=3V,9mA"], "give --bias twice"),
        (["--second", PHEMT], "give --stages 2"),
        (["--start", SAMPLES / "wifi.toml", "--stages=2"], "keeps its 1 stage"),
        (["--start", SAMPLES / "two_stage.toml", "--no-feedback"], "keeps its feedback"),
        (["--inductors=nowhere"], "nowhere"),
    ],
)
def test_refusals(args, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cause in refusal("design", "--gain=12", *args, *LUMPED)


def test_no_output_takes_the_place_of_a_linked_file(tmp_path):
    port = shutil.copy(next(STORED_2.parent.glob("*.s1p")), tmp_path / "port.s1p")
    before = port.read_bytes()
    args = ["--gain=12", "--effort=50", "--source-impedance", port, "--netlist", port, *LUMPED]
    assert "port.s1p" in refusal("design", *args)
    assert port.read_bytes() == before


@pytest.mark.parametrize("name", ["design", "rank"])
def test_help_is_in_sections_and_has_every_option_once(name):
    shown = run(name, "--help").stdout
    flags = re.findall(r"^  (?:-\w, )?(--[a-z-]+)", shown, re.M)
    options = options_of(name)
    assert sorted(flags) == sorted(["--help", *(max(p.opts, key=len) for p in options)])
    assert flags[:2] == ["--gain", "--nf"]
    assert max(section.count("\n  -") for section in shown.split("\n\n")) <= 16
