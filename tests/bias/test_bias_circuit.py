"""The bias circuit in ngspice, what it refuses, and the search within its headroom."""

import re

import numpy as np
import pytest
import skrf

import lna_tradeoff as lt
from tests import powered
from tests.support import CONDITIONAL, HEMT, PHEMT, SAMPLES, csv_rows, refusal, run

#: Each circuit, and the resistances of its input and output feeds.
CASES = {
    "npn": (lambda: powered.lumped(transistor="npn", bias="2V,5mA", supply="3.3V"), 470, 10),
    "npn, 1 V": (lambda: powered.lumped(transistor="npn", bias="1V,2mA", supply="3.3V"), 470, 10),
    "npn, 12 V": (lambda: powered.lumped(transistor="npn", bias="5V,40mA", supply="12V"), 470, 10),
    "enhancement": (
        lambda: powered.lumped(transistor="enhancement", bias="3V,60mA", supply="5V"),
        470,
        10,
    ),
    "depletion": (powered.k_band, 470, 51),
    "depletion, divided": (lambda: powered.k_band(supply="5V,-12V"), 470, 51),
}


@pytest.mark.parametrize("make", [*(case[0] for case in CASES.values()), powered.two_stages])
def test_ngspice_holds_the_bias_over_temperature_and_spread(make, tmp_path):
    design = make()
    for at, points in enumerate(powered.operating_points(tmp_path, design)):
        volts, amps, *_ = np.transpose(points)
        assert np.abs(volts - design.power.bias_of(at).volts).max() < 0.2
        assert np.abs(amps / design.power.bias_of(at).amps - 1).max() < 0.1


@pytest.mark.parametrize("name", CASES)
def test_it_settles_without_ringing(name, tmp_path):
    make, *ohms = CASES[name]
    design = make()
    (bias,) = design.power.biases
    for model in range(3):
        amps, volts = powered.power_on(tmp_path, design, model, *ohms)
        assert amps[-1] == pytest.approx(bias.amps, rel=0.1)
        swings = np.sign((error := amps / amps[-1] - 1)[np.abs(error) > 0.03])
        assert np.count_nonzero(np.diff(swings)) <= 2  # it rises, overshoots and dips at most once
        assert amps.max() < 3 * bias.amps
        assert volts[-1] == pytest.approx(bias.volts, abs=0.2)


@pytest.mark.parametrize("name", ["npn", "enhancement", "depletion"])
def test_the_reported_voltages_and_current_are_ngspices(name, tmp_path):
    design = CASES[name][0]()
    circuit = lt.parts(design).bias_circuit
    ((points,), (stage,)) = powered.operating_points(tmp_path, design, celsius=[27]), circuit.stages
    for point in points:
        assert point.output_pad_volts == pytest.approx(stage.output_pad_volts, abs=0.06)
        assert point.supply_amps == pytest.approx(circuit.supply_amps, rel=0.03)
    low, high = stage.input_pad_volts
    assert low < points[1].input_pad_volts < high


def test_a_low_negative_supply_is_divided_before_it_reaches_the_gate():
    parts = lt.parts(powered.k_band(supply="5V,-12V")).bias_circuit.stages[0].parts
    to_supply, to_ground = (parts[job].part.ohm for job in ("pull_down", "gate_divider"))
    assert -12 * to_ground / (to_supply + to_ground) == pytest.approx(-2.5, abs=0.06)


@pytest.mark.parametrize("name", ["npn, 12 V", "enhancement"])
def test_resistors_stay_under_70_percent_of_their_rating(name):
    design = CASES[name][0]()
    rows = lt.bom(design).to_dataframe().set_index("designators")
    parts = lt.parts(design).bias_circuit.stages[0].parts
    for name, resistor, *_ in (parts["sense"], parts["output_damping"]):
        (rating,) = rows.rating[[name in names.split(",") for names in rows.index]]
        assert design.power.biases[0].amps ** 2 * resistor.ohm < 0.7e-3 * float(rating[:-3])


@pytest.mark.parametrize("stackup", ["ro4350b", "ro4003c"])
def test_a_damped_track_reflects_no_more_than_the_supply_tolerance(stackup):
    """The track of any length, ending in 47 Ω and 0.5 nH, as scikit-rf models it."""
    own = lt.Substrate.of_stackup(stackup)
    line = skrf.media.MLine(
        skrf.Frequency(1, 26, 251, "GHz"),
        w=0.25e-3,
        h=own.height_m,
        t=own.copper_m,
        ep_r=own.permittivity,
        tand=own.loss_tangent,
        rho=1.68e-8,
        rough=0,
        diel="frequencyinvariant",
    )
    end, z0 = 47 + 1j * line.frequency.w * 0.5e-9, line.z0_characteristic
    slope = np.tanh(line.gamma * np.arange(5e-3, 30e-3, 0.25e-3)[:, None])
    ohm = z0 * (end + z0 * slope) / (z0 + end * slope)
    assert np.abs((ohm - 150) / (ohm + 150)).max() < 0.8


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--supply 3.3V --transistor enhancement", "needs at least 4.1 V"),  # 3 + 0.3 + 0.8
        ("--supply 5V --transistor depletion --protection none", "--supply 5V,-2.5V"),
        ("--supply 4.5V --transistor depletion", "--supply 4.5V,-2.5V"),
        ("--supply 5V,-1V --transistor depletion", "negative supply of -1.8 V or below"),
        ("--supply 5V", "Give --transistor npn, enhancement or depletion"),
        ("--supply -5V --transistor npn", "must be one positive voltage"),
        ("--supply 5V,3V --transistor npn", "must be one positive voltage"),
        ("--supply 48V --transistor npn", "limit of 24 V"),
        ("--supply 9V --transistor npn --bias 3V,70mA", "--package 0603"),
        ("--supply 5V --transistor npn --transistor npn", "given 2 times, for 1 stage"),
        ("--supply 5V --transistor npn --gap 0.3mm", "smaller --gap"),
        ("--bom a.csv --no-layout", "--bom needs a layout"),
        ("--footprint sot-999 --pins 1,3", "not one of the packages sot-343"),
    ],
)
def test_design_refuses_before_it_searches(options, cause):
    message = refusal("design", PHEMT, "--gain=12", "--band=2.4-2.5", *options.split())
    assert cause in " ".join(message.split())


def test_a_circuit_that_cannot_be_biased_is_refused():
    power = {"supply": "5V", "transistor": "npn", "bias": "2V,10mA"}
    for changes, cause in (
        ({"output": ["series 2pF"]}, "the output has no supply"),
        ({"input": ["series 9pF", "shunt 10kohm + supply"]}, "may have 6953 Ω"),  # 0.7 V, 0.1 mA
        ({"common": "22ohm + supply"}, "and no other"),
        ({"bias": []}, "--bias 3V,60mA"),
    ):
        with pytest.raises(lt.InputError, match=cause):
            lt.analyze(powered.lumped(**power | changes), CONDITIONAL)


def test_a_designed_board_keeps_its_feed_within_the_headroom(tmp_path):
    found = lt.design(
        PHEMT, gain_db=12, band="2.4-2.5GHz", effort=0.05, supply=4.4, transistor="enhancement"
    )
    assert found.design.power.biases == (lt.Bias(3, 0.03),)  # from the header
    assert lt.parse_design(lt.design_text(found.design)) == found.design
    ((point,),) = powered.operating_points(tmp_path, found.design, [1], [27])
    assert point[:2] == pytest.approx((3, 0.03), rel=0.04)
    assert point.output_pad_volts < 4.4 - 0.78
    assert re.search(r"Power-on +J3: pin 1 takes \+4.4 V at 30\.\d mA", str(found))


def test_analyze_takes_the_headers_bias_and_warns_of_another():
    command = ["analyze", SAMPLES / "k_band_board.toml", HEMT, "--transistor=depletion"]
    (row, *_) = csv_rows(*command, "--supply=12V,-2.5V", code=None)
    assert float(row["supply_current_ma"]) == pytest.approx(10 + 2 * 0.25, rel=0.02)
    assert float(row["negative_supply_current_ma"]) == pytest.approx(0.25, rel=0.02)
    shown = " ".join(run(*command, "--bias=3.3V,10mA", code=None).stderr.split())
    assert "its header states 2 V at 10 mA, but the bias is 3.3 V at 10 mA" in shown
