"""Radial stubs: their model beside a field solver, and their copper in each file."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
import shapely
import skrf

import lna_tradeoff as lt
from lna_tradeoff.amplifier import performance
from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.tolerance import tolerances as tolerance
from lna_tradeoff.board.layout.whole_board import finished
from lna_tradeoff.board.models import radial
from lna_tradeoff.board.models.microstrip import Microstrip
from lna_tradeoff.circuit.parts import RadialStub
from tests import boards
from tests.support import CONDITIONAL, refusal, run

SOLVED = json.loads(Path(__file__).with_name("radial_solutions.json").read_text())["boards"]
TEXT = """band = "20-22GHz"
input = ["series 1pF", "shunt line 0.15mm 2mm + (radial 0.15mm 1.1mm 70deg | 51ohm + supply)"]
output = ["shunt radial 0.3mm 0.5mm 110deg", "shunt 100ohm + supply", "series 1pF"]
[board]
"""


@pytest.mark.parametrize(
    ("board", "stub"), [(b, stub) for b in SOLVED for stub in b["stubs"]], ids=lambda x: str(x)[:14]
)
def test_its_reflection_is_the_field_solvers(board, stub):
    """These are docs/performance.md's limits. A rectangular stub differs as much."""
    width_mm, length_mm, fan_deg = map(float, stub.split())
    substrate, freq_hz = lt.Substrate(*board["substrate"]), np.array(board["ghz"]) * 1e9
    ours = radial.admittance(
        Microstrip(substrate, freq_hz), width_mm / 1e3, length_mm / 1e3, fan_deg
    )
    line = skrf.media.MLine(
        skrf.Frequency.from_f(freq_hz, unit="Hz"),
        w=width_mm / 1e3,
        **dict(zip(("ep_r", "h", "t", "tand"), board["substrate"], strict=True)),
        diel="frequencyinvariant",
        rough=0,
    )
    z0, tangent = line.z0_characteristic.real, np.tanh(line.gamma * 0.6e-3)
    at_port = np.array(board["stubs"][stub]) @ [1, 1j]
    at_root = z0 * (at_port - z0 * tangent) / (z0 - at_port * tangent)
    ratio = ((1 - ours.y) / (1 + ours.y)) / ((at_root - 50) / (at_root + 50))
    assert np.abs(np.angle(ratio, deg=True)).max() < 8
    assert np.abs(np.abs(ratio) - 1).max() < 0.05


def test_its_outline_is_a_sector_without_its_tip():
    corners = radial.outline(RadialStub(0.4, 2.0, 90))
    shape = shapely.Polygon([(at.real, at.imag) for at in corners])
    assert shape.is_valid
    assert shape.area == pytest.approx(math.pi * 2.2**2 / 4 - 0.2**2, rel=0.004)
    assert shape.bounds == pytest.approx((0, -2.2 / 2**0.5, 2, 2.2 / 2**0.5))


def test_it_reaches_every_file_and_passes_kicads_check(tmp_path):
    files = {"board": "a.kicad_pcb", "schematic": "a.svg", "parts": "a.csv", "netlist": "a.cir"}
    options = [f"--{name}={tmp_path / file}" for name, file in files.items()]
    shown = run(
        "analyze",
        "-",
        CONDITIONAL,
        *options,
        "--connector=none",
        "--details",
        input=TEXT,
        code=None,
    ).stdout
    assert "TL2, 0.15 × 1.1 mm, 70°" in shown
    assert "TL3 radial" in (tmp_path / "a.svg").read_text()
    row = next(row for row in (tmp_path / "a.csv").read_text().splitlines() if "TL2" in row)
    assert row.endswith(",0.15,1.1,,,,1,70")
    assert (tmp_path / "a.cir").read_text().count("\nTL2_") == 5

    (checked,) = boards.in_kicad(tmp_path / "a.kicad_pcb")
    assert (checked["errors"], checked["unconnected"]) == ([], 0)
    design = lt.edit_design(lt.parse_design(TEXT), connector="none")
    copper = (patch for patch in finished(design).patches if patch.is_copper)
    whole = shapely.union_all([boards.polygon(patch) for patch in copper])
    assert checked["copper_mm2"] == pytest.approx(whole.area, abs=0.02)


def test_a_shape_that_was_not_checked_draws_a_warning():
    def warned(text):
        return [x for x in lt.analyze(lt.parse_design(text), CONDITIONAL).warnings if "radial" in x]

    assert warned(TEXT) == []
    assert "TL3 is outside that" in warned(TEXT.replace("110deg", "120deg"))[0]
    assert "TL2 is outside that" in warned(TEXT.replace("radial 0.15mm", "radial 1mm"))[0]


def test_a_trial_is_the_board_with_those_dimensions():
    design, data = lt.parse_design(TEXT), lt.read(CONDITIONAL)
    other = lt.edit_design(design, TL2="radial 0.15mm 1.2mm 64deg")
    values = np.array([tolerance.nominal_values(each) for each in (design, other)])
    found = performance.in_band(Lineup(design, data), np.array([21e9]), values).gain_db[:, 0]
    meant = [lt.analyze(each, data, band=21e9).worst["gain_db"] for each in (design, other)]
    assert abs(np.diff(meant)) > 0.02
    assert found == pytest.approx(meant, abs=0.1 * abs(np.diff(meant).item()))


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("shunt radial 0.2mm 1mm", "'radial 0.2mm 1.5mm 70deg'"),
        ("shunt radial 50ohm 40deg 60deg", "its width at the root"),
        ("shunt radial 0.2mm 1mm 170deg", "from 20deg to 120deg"),
        ("shunt radial 1mm 0.2mm 120deg", "half as long"),
        ("shunt radial 0.2mm 0mm 60deg", "more than zero"),
        ("shunt radial 0.2mm 1mm 60deg + 1pF", "nothing can follow"),
        ("series radial 0.2mm 1mm 60deg", "cannot be in series"),
    ],
)
def test_a_bad_one_is_refused(entry, cause):
    assert cause in refusal("analyze", "-", CONDITIONAL, input=f'band = "20"\ninput = ["{entry}"]')
