"""Boards from the default search, each judged from its file with trials that it has not seen."""

import csv
from itertools import pairwise

import pytest

import lna_tradeoff as lt
from lna_tradeoff.circuit.parts import MicrostripLine
from tests.support import CONDITIONAL

BOARD = lt.BoardRules(connector="none")


def judged(found, device, **limits):
    assert found.passed
    design = lt.parse_design(lt.design_text(found.design))
    return lt.analyze(design, device, **limits, output_return_loss_db=10, trials=1000, seed=77)


@pytest.mark.parametrize("name", ["BFU520", "MGF4941AL"])
def test_a_makers_transistor_gets_its_known_noise_with_a_good_yield(shared, name):
    folder = shared / "designs" / "board"
    with open(folder / "yield.csv") as stream:
        (case,) = (row for row in csv.DictReader(stream) if name in row["file"])
    limits = {"gain_db": float(case["gain_spec_db"]), "return_loss_db": 10}
    device = folder / case["file"]
    found = lt.design(device, band=f"{case['band_ghz']}GHz", layout=BOARD, **limits)
    analysis = judged(found, device, **limits)
    assert analysis.trials.passing_share >= 0.85
    assert analysis.worst["nf_db"] <= float(case["nf_db"]) + 0.05


def test_a_k_band_board_has_a_good_yield_and_no_needless_copper():
    found = lt.design(CONDITIONAL, band="20-22GHz", gain_db=8.5, layout=BOARD)
    analysis, design = judged(found, CONDITIONAL, gain_db=8.5), found.design
    assert analysis.trials.passing_share >= 0.85
    assert analysis.trials.stable_share >= 0.99
    assert analysis.worst["nf_db"] <= analysis.bound_nf_db + 0.4
    assert not analysis.warnings
    assert "junction" in analysis.design.board_tolerances
    assert min(part.length_m for part in design.parts if part.is_microstrip) >= 0.4e-3
    for ladder in (design.input, design.output):
        widths = [
            isinstance(e.branch, MicrostripLine) and not e.shunt and e.branch.width_m
            for e in ladder
        ]
        assert not any(one and one == other for one, other in pairwise(widths))
