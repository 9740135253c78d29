"""The closed forms beside finite-element solutions, made with EMerge 2.8, and published figures.

`field_solutions.json` has S11, S21 and S22, as real and imaginary parts, on the default substrate
with 0201 parts. Each entry lies between two 50 Ω lines of 0.5 mm, and is solved at 14, 20 and
26 GHz. The models were fitted to such entries. `test_field_solver.py` checks whole boards.
"""

import json
from pathlib import Path

import numpy as np
import pytest
import skrf

import lna_tradeoff as lt
from lna_tradeoff.amplifier.network.branches import rung
from lna_tradeoff.amplifier.network.elements import Models
from lna_tradeoff.board.layout.run import Draft, Run
from lna_tradeoff.board.models.microstrip import Microstrip
from lna_tradeoff.board.models.pieces import via_inductance_h
from lna_tradeoff.board.models.wiring import without_copper
from lna_tradeoff.twoport.chain import cascaded

SOLVED = json.loads(Path(__file__).with_name("field_solutions.json").read_text())
ENTRIES = list(SOLVED)


def solved(name):
    s11, s21, s22 = np.array(SOLVED[name]).view(complex).T
    return np.stack([s11, s21, s21, s22], -1).reshape(-1, 2, 2)


def closed_form(text, freq_hz=(14e9, 20e9, 26e9), beside_m=0.5e-3, width_m=None):
    design = lt.parse_design(
        f'band = "20"\ninput = ["{text}"]\nparts.lead_inductance = "0.15nH"\n[board]'
    )
    sheet, width_m = Draft(design, design.board), width_m or design.board.port_width_m
    run, (entry,) = Run(sheet, sheet.nets.new(), width_m), without_copper(design)[0].input
    run.behind_m = -1
    run.track(width_m, beside_m)
    run.tee(entry.branch, width_m) if entry.shunt else run.through(entry.branch)
    run.track(width_m, beside_m)
    models = Models(design.parasitics, Microstrip(design.substrate, np.array(freq_hz)))
    whole = cascaded(
        rung(each, (models.of(design, part, list(design.values)) for part in each.parts))
        for each in run.ladder
    )
    return skrf.network.a2s(np.stack(whole[:4], -1).reshape(-1, 2, 2), 1)


@pytest.mark.parametrize("entry", ENTRIES)
def test_steps_tees_open_ends_vias_and_parts(entry):
    assert abs(closed_form(entry) - solved(entry)).max() < (0.08 if "shunt" in entry else 0.03)


def test_they_are_much_nearer_on_average():
    assert np.mean([abs(closed_form(entry) - solved(entry)) for entry in ENTRIES]) < 0.025


def test_goldfarb_and_pucels_via():
    assert via_inductance_h(0.254e-3, 0.3e-3) == pytest.approx(22e-12, abs=0.5e-12)
    assert via_inductance_h(1.6e-3, 0.3e-3) == pytest.approx(543e-12, abs=0.5e-12)
    square = np.array([0, 1, 1j, 1 + 1j])
    near, far = (via_inductance_h(1.6e-3, 0.3e-3, tuple(pitch * square)) for pitch in (0.55e-3, 1))
    assert far == pytest.approx(543e-12 / 4, rel=0.01)
    assert near > 2 * far
