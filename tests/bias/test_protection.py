"""The protected supply in ngspice, and when a design gets one.

The transients are those of the written netlist, whose regulator and charge pump are behavioural.
"""

import re
from itertools import product

import numpy as np
import pytest

import lna_tradeoff as lt
from tests import powered
from tests.support import HEMT, PHEMT, refusal, run

#: Each board, and the resistances of each stage's input feed, output feed and common lead.
BOARDS = {
    "npn": (
        lambda: powered.protected(transistor="npn", bias="2V,5mA", supply="5V"),
        [(470, 10, 0)],
    ),
    "enhancement": (
        lambda: powered.protected(transistor="enhancement", bias="3V,60mA", supply="12V"),
        [(470, 10, 0)],
    ),
    "enhancement, 5 V": (
        lambda: powered.protected(transistor="enhancement", bias="3V,30mA", supply="5V"),
        [(470, 10, 0)],
    ),
    "depletion": (powered.protected_k_band, [(470, 51, 0)]),
    "depletion, 24 V": (
        lambda: powered.protected_k_band(supply="24V", bias="2V,28mA"),
        [(470, 51, 0)],
    ),
    "two stages": (powered.protected_two_stages, [(0, 22, 0), (1000, 33, 10)]),
}
each_board = pytest.mark.parametrize("name", BOARDS)


def regulator_of(design):
    return lt.parts(design).bias_circuit.regulator


@each_board
@pytest.mark.parametrize("excess", [1, 1.2])
def test_plugging_in_and_in_again_does_not_overshoot(name, excess, tmp_path):
    make, ohms = BOARDS[name]
    design = make()
    for model, celsius in product((0, 2), (-40, 85)):
        volts = excess * design.power.supply_volts[0]
        _, stages, feedback = powered.plugged_in(tmp_path, design, ohms, volts, model, celsius)
        assert feedback.min() > -0.3  # the rating of the regulator's pin
        for at, (drain, gate, amps) in enumerate(stages):
            bias = design.power.bias_of(at)
            assert drain.max() < bias.volts + 0.3
            assert (drain - gate).max() < (drain - gate)[-1] + 0.7
            assert drain[-1] == pytest.approx(bias.volts, abs=0.2)
            assert amps[-1] == pytest.approx(bias.amps, rel=0.1)


def test_without_protection_the_same_plug_does_overshoot(tmp_path):
    make, ohms = BOARDS["enhancement, 5 V"]
    bare = lt.edit_design(make(), protection="none")
    _, ((drain, *_),), _ = powered.plugged_in(tmp_path, bare, ohms, 5, 1, 27)
    assert 5 < drain.max() < 10
    assert "can put up to 10 V on the drain" in " ".join(str(lt.analyze(bare, PHEMT)).split())


@each_board
@pytest.mark.parametrize("celsius", [-40, 85])
def test_a_reversed_supply_does_not_reach_the_transistor(name, celsius, tmp_path):
    make, ohms = BOARDS[name]
    volts = -1.2 * (design := make()).power.supply_volts[0]
    _, stages, _ = powered.plugged_in(tmp_path, design, ohms, volts, 1, celsius)
    assert np.abs(stages[:, :2]).max() < 0.1


@each_board
def test_the_whole_netlist_holds_the_bias_and_draws_the_reported_current(name, tmp_path):
    design = BOARDS[name][0]()
    for at, points in enumerate(powered.operating_points(tmp_path, design)):
        volts, amps, *_, supply_amps = np.transpose(points)
        assert np.abs(volts - design.power.bias_of(at).volts).max() < 0.2
        assert np.abs(amps / design.power.bias_of(at).amps - 1).max() < 0.1
    usual_amps = supply_amps[supply_amps.size // 2]
    assert usual_amps == pytest.approx(lt.parts(design).bias_circuit.supply_amps, rel=0.03)


def test_the_bias_holds_at_the_least_supply_that_the_report_gives(tmp_path):
    design = BOARDS["enhancement"][0]()
    least = re.search(
        r"supply of at least (\S+) V", " ".join(lt.analyze(design, PHEMT).details().split())
    )[1]
    _, ((_, _, amps),), _ = powered.plugged_in(tmp_path, design, [(470, 10, 0)], least, 1, -40)
    assert amps[-1] == pytest.approx(0.06, rel=0.05)


def test_the_netlist_keeps_its_pins_and_labels_its_models(tmp_path):
    lt.write(powered.protected_two_stages(), path := tmp_path / "amp.cir")
    text = path.read_text()
    assert text.count(" supply negative input_bias output_bias\n") == 2
    for part in ("TPS7A4901", "TPS60403"):
        assert f"is a {part}. Its model is behavioural." in text


@pytest.mark.parametrize(("supply", "ohm"), [("12V", 47), ("5V", 5.6)])
def test_the_rail_leaves_room_for_the_damping_resistor_where_the_supply_does(supply, ohm):
    design = powered.protected(transistor="enhancement", bias="3V,30mA", supply=supply)
    (stage,) = lt.parts(design).bias_circuit.stages
    assert stage.parts["output_damping"].part.ohm == pytest.approx(ohm, abs=1.5)
    assert 0.79 < stage.sense_volts < 0.95


def test_the_charge_pump_never_gets_more_than_its_rating():
    for bias in ("2V,10mA", "2V,22mA", "2V,24mA", "8V,20mA"):
        regulator = regulator_of(powered.protected_k_band(supply="15V", bias=bias))
        assert ("zener" in regulator.semiconductors) == (regulator.rail_volts * 1.025 > 5.25)


@pytest.mark.parametrize(("supply", "is_hot"), [("12V", False), ("24V", True)])
def test_a_hot_regulator_draws_a_warning(supply, is_hot):
    design = powered.protected(transistor="enhancement", bias="3V,30mA", supply=supply)
    found = [each for each in lt.analyze(design, PHEMT).warnings if "would run hot" in each]
    assert len(found) == is_hot
    for warning in found:  # from 23.4 V down to a rail of 5.6 V, at 30.5 mA
        assert float(re.search(r"(\d+) mW", warning)[1]) == pytest.approx(17.8 * 30.5, rel=0.02)


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"supply": "12V", "protection": "none"}, "--protection regulator would protect it"),
        ({"supply": "3.3V"}, "the regulator needs a supply of at least 3.5 V"),
        ({"supply": "12V,-5V"}, "the regulator runs from one supply"),
        ({"supply": "9V", "bias": "3V,160mA"}, "the regulator gives up to 150 mA"),
    ],
)
def test_an_unprotected_board_has_the_older_circuit_and_says_why(changes, why):
    power = {"transistor": "npn", "bias": "2V,5mA"} | changes
    new = powered.protected(**power)
    old = powered.lumped(**{name: x for name, x in power.items() if name != "protection"})
    assert lt.parts(new).bias_circuit.parts == lt.parts(old).bias_circuit.parts
    shown = " ".join(str(lt.analyze(new, PHEMT)).split())
    assert "NOT PROTECTED" in shown
    assert why in shown


def test_an_older_board_gains_a_regulator_only_when_it_is_asked_for():
    old = powered.lumped(transistor="npn", bias="2V,5mA", supply="12V")
    assert regulator_of(old) is None
    assert lt.edit_design(old, protection="none") == old
    assert regulator_of(new := lt.edit_design(old, protection="regulator"))
    assert lt.design_text(new).startswith("format = 4")
    assert lt.redrawing_warnings(old, new)


def test_a_new_supply_decides_the_protection_anew(tmp_path):
    low = powered.protected(transistor="npn", bias="2V,5mA", supply="3.3V", protection="none")
    lt.write(low, path := tmp_path / "a.toml")
    assert "NOT PROTECTED" in run("analyze", path, PHEMT, code=None).stdout
    assert "may be plugged in live" in run("analyze", path, PHEMT, "--supply=9V", code=None).stdout


def test_design_gives_a_depletion_fet_one_supply(tmp_path):
    found = lt.design(HEMT, gain_db=7, band="20GHz", effort=0.05, supply=5, transistor="depletion")
    assert 'protection = "regulator"' in lt.design_text(found.design)
    assert found.parts.bias_circuit.header_pins == ("supply", "0")
    ((point,),) = powered.operating_points(tmp_path, found.design, [1], [27])
    assert point[:2] == pytest.approx((2, 0.01), rel=0.04)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--supply 4.5V --protection regulator", "needs a supply of at least 4.9 V"),
        ("--supply 9V,-5V --protection regulator", "runs from one supply"),
        ("--protection regulator", "give --supply too"),
    ],
)
def test_design_refuses_a_regulator_that_cannot_work(options, cause):
    spec = "--gain=12", "--band=2.4-2.5", "--transistor=enhancement"
    assert cause in " ".join(refusal("design", PHEMT, *spec, *options.split()).split())
