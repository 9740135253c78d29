"""analyze: rows, the gate, builds and the hand-over."""

import csv
import io
import json
import os
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lna_tradeoff as lt
from lna_tradeoff.amplifier.tolerance import tolerances as tolerance
from lna_tradeoff.formats.design.writer import design_lines
from tests import circuit_oracle, oracle
from tests.support import CONDITIONAL, HEMT, STORED, column, refusal, rows, run

PAD = """band = "18-26GHz"
input = ["series 2pF", "shunt 2nH + supply"]
output = ["shunt 200ohm + supply", "series 2pF"]
"""
ANALYZE = ["analyze", "-", HEMT]


def dense(text=PAD, path=HEMT):
    return circuit_oracle.evaluate(text, lt.read(path), np.linspace(18e9, 26e9, 8001))


def test_rows_show_a_narrow_bands_shape_and_follow_the_band_options():
    assert len(rows(*ANALYZE, "--band=20-20.1", input=PAD)) >= 11
    assert column(rows(*ANALYZE, "--points=3", input=PAD), "freq_ghz") == [18, 22, 26]
    assert "does not cover 1–2" in refusal(*ANALYZE, "--band=1-2", input=PAD)


@pytest.mark.parametrize(
    ("flag", "worst", "sign"),
    [
        ("--gain", lambda meant: meant.gain_db.min(), 1),
        ("--nf", lambda meant: meant.nf_db.max(), -1),
        ("--return-loss", lambda meant: meant.input_db.min(), 1),
        ("--output-return-loss", lambda meant: meant.output_db.min(), 1),
        ("--ripple", lambda meant: np.ptp(meant.gain_db), -1),
    ],
)
def test_each_limit_is_a_gate(flag, worst, sign):
    limit = worst(dense())
    assert "meets" in run(*ANALYZE, f"{flag}={limit - sign * 1e-4}", input=PAD).stdout
    assert "MISSES" in run(*ANALYZE, f"{flag}={limit + sign * 1e-4}", input=PAD, code=1).stdout


def test_a_notch_between_rows_fails_the_gate():
    text = PAD.replace('"series 2pF"]', '"series 2pF", "shunt open 900ohm 95deg"]')
    assert (
        min(column(rows(*ANALYZE, "--points=3", input=text), "gain_db"))
        > 0
        > dense(text).gain_db.min()
    )
    run(*ANALYZE, "--points=3", "--gain=0", input=text, code=1)


def test_every_file_is_judged_and_a_log_says_why():
    assert dense(path=CONDITIONAL).k.min() < 1 < dense().k.min()
    result = run(*ANALYZE, CONDITIONAL, "--format=json", input=PAD, code=1)
    assert {row["file"]: row["stable"] for row in json.loads(result.stdout)} == {
        HEMT: True,
        CONDITIONAL: False,
    }
    assert "NOT STABLE" in result.stderr
    assert "outside the file's 2–30 GHz" in result.stderr


@pytest.mark.parametrize(
    ("ladder", "note"),
    [
        ('["series 1pF"]', "no supply"),
        ('["shunt 1nH + supply"]', "no series capacitor"),
        ('["shunt 1nH + supply", "series 1pF"]', "no supply"),
        (
            '["series 1pF", "shunt 1nH + supply", "shunt 2nH"]',
            "DC path from the transistor to ground",
        ),
    ],
)
def test_a_faulty_bias_is_a_note(ladder, note):
    said = run(*ANALYZE, input=re.sub("input = .*", f"input = {ladder}", PAD)).stderr
    assert said.startswith("Note: the input")
    assert note in said
    assert run(*ANALYZE, input=PAD).stderr == ""


def test_bad_data_are_never_called_stable():
    text = 'band = "1GHz"'
    device = oracle.device([0.5, np.nan], 3, 0.02, 0.5)
    with pytest.raises(lt.InputError, match="bad S data at 2 GHz"):
        lt.analyze(lt.read_design(io.StringIO(text)), device)


def test_trials_are_each_build_judged_alone():
    text = """band = "18-26GHz"
    source_inductance = "30pH"
    input = ["series 1pF", "shunt 88ohm"]
    parts.lead_inductance = "0nH"
    """
    design, data = lt.read_design(io.StringIO(text)), lt.read(CONDITIONAL)
    wide = lt.Tolerances(resistor=lt.Tolerance(0.2))
    limit_db = dense(text, CONDITIONAL).gain_db.min() - 0.2
    found = lt.analyze(design, data, gain_db=limit_db, trials=40, tolerances=wide, seed=3).trials

    values = tolerance.trial_values(design, wide, 40, 3)
    spread = abs(values / design.values - 1).max(axis=0)
    assert_allclose(spread, [0.1, 0.05, 0.2], rtol=0.1)
    stable, gains = [], []
    for build in map(design.with_values, values):
        stated = "".join(design_lines(build))
        stable.append(circuit_oracle.whole_range(stated, data, 300).k.min() >= 1)
        gains.append(
            circuit_oracle.evaluate(stated, data, np.linspace(18e9, 26e9, 9)).gain_db.min()
        )
    assert 0.1 < found.stable_share == np.mean(stable) < 0.9
    assert found.passing_share == np.mean(stable & (np.array(gains) >= limit_db))
    assert found.gain_db == pytest.approx(np.percentile(gains, [5, 95]))
    assert found.influences[0].designator == "R1"


def test_trials_are_seeded_and_their_tolerances_can_change():
    def shown(*more):
        return run(*ANALYZE, "--trials=50", "--details", *more, input=PAD).stdout

    assert shown() == shown() != shown("--seed=1")
    assert "the transistor does not" in shown()
    exact = shown(*(f"--tolerance={kind}=0%" for kind in "RLC"))
    assert re.search(r"worst-case gain (\S+) to \1 dB", exact)
    assert "needs a unit" in refusal(*ANALYZE, "--tolerance=C=5")
    assert "The kinds are" in refusal(*ANALYZE, "--tolerance=Q=5%")


def test_the_hand_over_shares_its_designators_and_keeps_a_name_as_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = shutil.copy(HEMT, "a\n.include x <script>$x$.s2p")
    files = [
        "--schematic=a.svg",
        "--parts=a.csv",
        "--netlist=a.cir",
        "--touchstone=a.s2p",
        "--plot=b.svg",
    ]
    run("analyze", STORED, name, *files, code=None)
    with open("a.csv") as stream:
        parts = list(csv.DictReader(stream))
    assert column(parts, "designator") == [
        "TL1",
        "C1",
        "TL2",
        "TL3",
        "R1",
        "C2",
        "LS",
        "R2",
        "L1",
        "C3",
        "R3",
        "L2",
        "TL4",
        "TL5",
        "C4",
    ]
    drawn = " ".join(ElementTree.parse("a.svg").getroot().itertext()).split()
    cards = [line.split()[0] for line in Path("a.cir").read_text().splitlines() if line]
    assert set(column(parts, "designator")) <= set(drawn) & set(cards)
    assert ".include" not in cards
    assert "<script" not in Path("a.svg").read_text() + Path("b.svg").read_text()
    assert lt.read("a.s2p").has_noise
    assert [parts[0]["z0_ohm"], parts[0]["angle_deg"]] == ["50", "20"]
    board = Path(STORED).read_text().split("[substrate]")[1]
    alone = f'band = "22GHz"\ninput = ["series line 0.15mm 1.2mm"]\n[substrate]{board}'
    (chain,), _, _ = circuit_oracle.ladders(alone, np.array([22e9]))
    assert float(parts[2]["z0_ohm"]) == pytest.approx(abs(chain[0, 1] / chain[1, 0]) ** 0.5)
    assert float(parts[2]["angle_deg"]) == pytest.approx(np.rad2deg(np.arccosh(chain[0, 0]).imag))


def test_outputs_that_would_do_harm_are_refused_first(tmp_path):
    design = shutil.copy(STORED, tmp_path / "amp.toml")
    assert "an input" in refusal("analyze", design, HEMT, "--netlist", design)
    twice = ["--plot", tmp_path / "a.svg", "--schematic", tmp_path / "a.svg"]
    assert "same file" in refusal("analyze", design, HEMT, *twice)
    assert "one device file" in refusal(
        "analyze", design, HEMT, CONDITIONAL, "--touchstone", tmp_path / "a.s2p"
    )
    assert os.listdir(tmp_path) == ["amp.toml"]
