"""What varies in the Monte Carlo trials of a format 3 board, beside files that are altered so."""

from dataclasses import replace

import numpy as np
import pytest

import lna_tradeoff as lt
from lna_tradeoff.amplifier import performance
from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.tolerance import tolerances as tolerance
from lna_tradeoff.circuit.factors import places_of
from tests import real_world
from tests.support import CONDITIONAL, PHEMT, SAMPLES, refusal, rows, run

FORMAT_2 = (SAMPLES / "k_band_board.toml").read_text()
FORMAT_3 = FORMAT_2.replace("format = 2", "format = 3") + 'connector = "none"\n'
NOTHING = dict.fromkeys(vars(lt.Tolerances()), lt.Tolerance())


def gain_change_db(design, data, kind, factor):
    values = np.tile(tolerance.nominal_values(design), (2, 1))
    values[1, places_of(design, kind)] = factor
    freq_hz = np.array([design.centre_hz])
    return np.diff(performance.in_band(Lineup(design, data), freq_hz, values).gain_db[:, 0]).item()


def gain_db(design, data):
    return lt.analyze(design, data, band=design.centre_hz).worst["gain_db"]


def test_the_factor_on_s21_is_that_of_a_file_with_more_gain():
    design, data = lt.parse_design(FORMAT_3), lt.read(CONDITIONAL)
    meant = gain_db(design, real_world.with_more_gain(data, 1)) - gain_db(design, data)
    assert gain_change_db(design, data, "s21", 10**0.05) == pytest.approx(meant, abs=0.003)


def test_the_factor_on_capacitance_is_that_of_other_parts():
    text = 'format = 3\nband = "5GHz"\ninput = ["series 8.2nH", "series 1kohm"]\n[board]'
    design, data = lt.parse_design(text), lt.read(PHEMT)
    other = lt.edit_design(design, inductor_capacitance="0.035pF", resistor_capacitance="19.5fF")
    meant = gain_db(other, data) - gain_db(design, data)
    assert abs(meant) > 1
    assert gain_change_db(design, data, "self_capacitance", 0.5) == pytest.approx(meant, abs=1e-3)


def test_the_factor_on_height_is_that_of_the_same_copper_on_another_substrate():
    design = lt.edit_design(lt.parse_design(FORMAT_3), source_inductance="0pH")  # it has no neck
    thicker = replace(design, substrate=replace(design.substrate, height_m=0.254e-3 * 1.1))
    data = lt.read(CONDITIONAL)
    meant = gain_db(thicker, data) - gain_db(design, data)
    assert abs(meant) > 0.2
    assert gain_change_db(design, data, "height", 1.1) == pytest.approx(meant, rel=0.15)


def test_the_inductance_to_ground_varies_by_10_ph_even_below_zero():
    spreads_h = []
    for text in (FORMAT_2, FORMAT_3):
        design = lt.edit_design(lt.parse_design(text), source_inductance="6pH")
        drawn_h = tolerance.trial_values(design, lt.Tolerances(), 2000, 0)[:, 0]
        spreads_h += [drawn_h.min(), drawn_h.max()]
    assert spreads_h == pytest.approx([5.4e-12, 6.6e-12, -4e-12, 16e-12], abs=5e-14)


def test_s21_counts_for_stability_and_not_for_the_limits():
    design, data = lt.edit_design(lt.parse_design(FORMAT_2), roughness="0um"), CONDITIONAL
    nominal = lt.analyze(design, data)
    tolerances = lt.Tolerances(**NOTHING | {"s21": lt.Tolerance(0.2)})
    found = lt.analyze(design, data, gain_db=8, trials=1000, tolerances=tolerances).trials
    edge = 10 ** (nominal.stability_margins.more_gain_db / 20) - 1
    assert found.stable_share == pytest.approx(0.5 + edge / 0.4, abs=0.04)
    assert found.passing_share == found.stable_share
    assert found.gain_db == pytest.approx([nominal.worst["gain_db"]] * 2, abs=1e-3)


def test_every_trial_has_its_worst_wires():
    tolerances = lt.Tolerances(**NOTHING | {"supply": lt.Tolerance(0.8)})
    found = lt.analyze(lt.parse_design(FORMAT_3), CONDITIONAL, trials=3, tolerances=tolerances)
    lowest_db = found.supply_effect.in_band.worst()["gain_db"]
    assert found.worst["gain_db"] - lowest_db > 1
    assert found.trials.gain_db == pytest.approx([lowest_db] * 2, abs=0.15)


def test_each_can_be_changed_and_format_2_has_none_of_them():
    def stable_share(text, *amounts):
        options = [f"--tolerance={amount}" for amount in amounts]
        command = "analyze", "-", CONDITIONAL, "--trials=200", "--points=2", *options
        return rows(*command, input=text, code=None)[0]["stable_share"]

    none = ["S21=0", "supply=0", "self-capacitance=0", "height=0", "LS=10%"]
    assert stable_share(FORMAT_2) > 0.97
    assert stable_share(FORMAT_3) < 0.9 < 0.97 < stable_share(FORMAT_3, *none)
    assert stable_share(FORMAT_3, *none, "S21=3dB") < 0.8
    command = "analyze", "-", CONDITIONAL, "--trials=2", "--tolerance=S21=1dB"
    assert "the design file's format lacks that" in run(*command, input=FORMAT_2).stderr


@pytest.mark.parametrize(
    ("amount", "cause"),
    [
        ("supply=1", "under 1"),
        ("supply=150ohm", "as in supply=0.5"),
        ("S21=-1dB", "from 0dB to 3dB"),
        ("self-capacitance=0.1pF", "must be a percentage"),
    ],
)
def test_a_bad_tolerance_is_refused(amount, cause):
    assert cause in refusal("analyze", "-", CONDITIONAL, f"--tolerance={amount}", input=FORMAT_3)
