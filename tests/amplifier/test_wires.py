"""The worst supply wires, beside ngspice's netlist with a wire at every angle."""

import numpy as np
import pytest

import lna_tradeoff as lt
from lna_tradeoff.amplifier import performance
from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.network.evaluator import measure_supplied
from lna_tradeoff.amplifier.network.response import Amplifier
from lna_tradeoff.amplifier.tolerance import tolerances as tolerance
from tests import oracle, real_world
from tests.support import CONDITIONAL, PHEMT, SAMPLES, rows, run
from tests.twoport import test_ngspice as spice

TEXTBOOK = """band = "21GHz"
input = ["series 1pF", "shunt line 0.15mm 1.7mm + (open 1mm 1.5mm | 27ohm + supply)"]
output = ["shunt line 0.15mm 1.7mm + (radial 0.2mm 0.9mm 70deg | 27ohm + supply)", "series 1pF"]
[board]
"""
ODD = """band = "2.4GHz"
input = ["series 10pF", "shunt (3nH + supply | 20ohm + supply)"]
common = "3ohm + supply"
output = ["shunt 2nH + supply", "series 3pF"]
[parts]
bypass = "100pF"
[board]
"""
BOARDS = {
    "poor feeds": ((SAMPLES / "k_band_board.toml").read_text(), CONDITIONAL, 36),
    "textbook feeds": (TEXTBOOK, CONDITIONAL, 36),
    "two wires on a branch, one on the common lead": (ODD, PHEMT, 16),
}


@spice.pytestmark
@pytest.mark.parametrize("name", BOARDS)
def test_the_extremes_are_those_of_a_search_over_angles(tmp_path, name):
    text, device, angles = BOARDS[name]
    design, data = lt.parse_design(text), lt.read(device)
    found = lt.analyze(design, data, band=design.centre_hz)
    effect = found.supply_effect
    nominal, s = real_world.with_each_wire(tmp_path, design, data, angles=angles)
    s = np.vstack([s, [nominal]])
    gain_db = oracle.db(abs(s[:, 1, 0]) ** 2) - oracle.db(abs(nominal[1, 0]) ** 2)
    assert (effect.gain_fall_db, effect.gain_rise_db) == pytest.approx(
        (-gain_db.min(), gain_db.max()), rel=0.05, abs=0.005
    )
    worst = effect.in_band.worst()
    for port, limit in enumerate(("return_loss_db", "output_return_loss_db")):
        assert 10 ** (-worst[limit] / 20) == pytest.approx(abs(s[:, port, port]).max(), abs=0.02)

    wired = oracle.device(s[:, 0, 0], s[:, 1, 0], s[:, 0, 1], s[:, 1, 1])
    (k,) = measure_supplied(
        found.lineup, np.array([design.centre_hz]), lambda a: [a.extreme(Amplifier.k, -1)], 0.8
    )
    assert k.item() == pytest.approx(oracle.k(wired).min(), abs=0.02)


def test_the_trials_shortcut_agrees_where_the_feeds_are_good():
    design, data = lt.edit_design(lt.parse_design(TEXTBOOK), band="18-24GHz"), lt.read(CONDITIONAL)
    found = lt.analyze(design, data)
    values = np.tile(tolerance.nominal_values(design), (2, 1))
    values[1, 0] = 1e-15
    quick = performance.with_wires(Lineup(design, data), found.judged.freq_hz, 0.8, values)
    exact = found.supply_effect.in_band
    assert found.supply_effect.gain_fall_db > 0.1
    assert quick.highest_gain_db[0] == pytest.approx(exact.highest_gain_db, abs=0.005)
    for ours, theirs in zip(quick.figures[:2], exact.figures[:2], strict=True):
        assert ours[0] == pytest.approx(theirs, abs=0.005)


def test_a_poor_feed_is_reported_with_advice_in_any_format():
    command = ["analyze", SAMPLES / "k_band_board.toml", CONDITIONAL, "--gain=8"]
    shown = " ".join(run(*command).stdout.split())
    (row, *_) = rows(*command)
    assert row["supply_gain_fall_db"] > 0.8
    assert f"can move the gain by -{row['supply_gain_fall_db']:.2f}" in shown
    assert "miss the limit on gain" in shown
    assert "design --start" in shown
    (gentler, *_) = rows(*command, "--tolerance=supply=0.3")
    assert 0 < gentler["supply_gain_fall_db"] < row["supply_gain_fall_db"]


def test_a_circuit_without_a_layout_has_empty_fields():
    (row, *_) = rows("analyze", SAMPLES / "k_band.toml", CONDITIONAL)
    assert {row[name] for name in row if name.startswith(("supply_", "stable_more"))} == {None}
