"""The error of the models of a branch, and the `junction` tolerance that stands for it."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import lna_tradeoff as lt
from lna_tradeoff.amplifier import performance
from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.tolerance.tolerances import nominal_values
from lna_tradeoff.circuit.factors import places_of
from tests.board.test_pieces import closed_form
from tests.support import CONDITIONAL, rows, run

SOLVED = json.loads(Path(__file__).with_name("branch_solutions.json").read_text())
TEXT = """format = {}
band = "20-22GHz"
input = ["series 1pF", "series line 0.3mm 1mm", "shunt open 0.5mm {}mm", "shunt 100ohm + supply"]
output = ["shunt line {}mm 2mm + (radial 0.4mm 1mm 90deg | 51ohm + supply)", "series 1pF"]
[board]
connector = "none"
"""


def error_deg(entry, ghz, solved_deg, more_mm=0.0):
    """The solver's angle less ours, with the branch's first line so much longer."""
    words = entry.split()
    words[3] = f"{float(words[3][:-2]) + more_mm}mm"
    s = closed_form(" ".join(words), np.array([ghz * 1e9]), beside_m=0.85e-3, width_m=0.541e-3)[0]
    return np.angle(np.exp(1j * np.deg2rad(solved_deg)) / (s[0, 0] + s[1, 0]), deg=True)


def test_the_default_tolerance_has_about_the_spread_of_the_field_solvers_differences():
    errors_mm = [
        minimize_scalar(lambda mm, row=row: error_deg(*row, mm) ** 2, bounds=(-0.25, 0.25)).x
        for row in SOLVED["random"]
    ]
    assert np.std(errors_mm) == pytest.approx(0.042, abs=0.001)  # the figure in docs/performance.md
    own_mm = lt.Tolerances().junction.fraction * 0.254 / np.sqrt(3)
    assert own_mm == pytest.approx(np.std(errors_mm), rel=0.15)


def test_a_wide_line_into_a_radial_stub_is_modelled_wrongly_and_draws_a_warning():
    assert error_deg(*SOLVED["wide_line_into_radial_stub"]) > 20
    for width_mm, warns in ((0.4, False), (1, True)):
        found = lt.analyze(lt.parse_design(TEXT.format(3, 1, width_mm)), CONDITIONAL)
        assert any("TL4 is narrower at its root" in text for text in found.warnings) == warns


def test_the_reported_board_draws_that_warning(reported, vendor):
    device = vendor / "files" / "cel_CE3520K3v02n_2-26G_2V_10mA.txt"
    assert (
        "narrower at its root"
        in run("analyze", reported / "0.4.0/detuned_24ghz.toml", device).stderr
    )


def test_the_factor_is_that_of_a_longer_stub():
    design, longer = (lt.parse_design(TEXT.format(4, mm, 0.2)) for mm in (1, 1 + 0.2 * 0.254))
    data, freq_hz, places = lt.read(CONDITIONAL), np.array([21e9]), places_of(design, "junction")
    assert len(places) == 3  # the series line has none
    values = np.tile(nominal_values(design), (2, 1))
    values[1, places[0]] = 1.2
    before, after = performance.in_band(Lineup(design, data), freq_hz, values).gain_db[:, 0]
    meant = performance.in_band(Lineup(longer, data), freq_hz).gain_db[0]
    assert abs(meant - before) > 0.05
    assert after == pytest.approx(meant, abs=0.003)


def test_only_format_4_has_it_and_no_nominal_figure_changes():
    def found(version, *options):
        text = TEXT.format(version, 1, 0.2)
        return rows("analyze", "-", CONDITIONAL, "--trials=400", *options, input=text, code=None)[0]

    foil = "--copper=17um"  # format 4's default is thicker
    old, new, wider = found(3), found(4, foil), found(4, foil, "--tolerance=junction=0.2mm")
    assert old["gain_db"] == new["gain_db"]
    assert found(3, "--tolerance=junction=0.2mm") == old
    assert float(wider["assured_gain_db"]) < float(new["assured_gain_db"]) - 0.1


def test_format_4_is_written_and_edited_as_itself():
    design = lt.edit_design(lt.parse_design(TEXT.format(4, 1, 0.2)), roughness="1um", C1="2pF")
    assert lt.design_text(design).startswith("format = 4\n")
    assert lt.parse_design(lt.design_text(design)) == design
