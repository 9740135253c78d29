"""The differences under `[built]` are simulated as the same changes made any other way."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lna_tradeoff as lt
from lna_tradeoff.amplifier.performance import in_band
from lna_tradeoff.amplifier.tolerance.tolerances import nominal_values, tolerance_kinds
from lna_tradeoff.board.layout.whole_board import finished
from tests import nodal_oracle, oracle
from tests.support import CONDITIONAL, PHEMT, ROOT, SAMPLES, refusal

CIRCUIT = """band = "3.9-4.1GHz"
source_inductance = "{ls}pH"
input = ["series {c}pF", "shunt 8.2nH + 51ohm + supply", "series line {w}mm {line}mm"]
output = ["shunt 3.9nH + 20ohm + supply", "shunt open {w}mm {stub}mm", "series 1pF"]
[parts]
lead_inductance = "{esl}nH"
[substrate]
permittivity = {er}
height = "{h}mm"
"""
DRAWN = CIRCUIT.format(ls=300, c=1.8, w=0.5, line=4, stub=2, esl=0.3, er=4, h=0.25)
ACTUAL = CIRCUIT.format(ls=240, c=2.7, w=0.46, line=4.4, stub=1.98, esl=0.36, er=4.4, h=0.2)
BUILT = """[built]
permittivity_change = "+10%"
height_change = "-20%"
width_change = "-40um"
esl_change = "20%"
gain_change = "-1dB"
ground_inductance_change = "-60pH"
values = ["C1: 1.8pF -> 2.7pF", "TL1: 4mm -> 4.4mm"]
"""
FREQ_HZ = np.array([3.9e9, 4e9, 4.1e9])
AT = lt.Selection(freq_hz=FREQ_HZ)
STORED = [
    ROOT / "tests/formats/format_1.toml",
    SAMPLES / "k_band_board.toml",
    ROOT / "tests/formats/format_3/powered.toml",
    ROOT / "tests/formats/format_3/wifi_board.toml",
    SAMPLES / "wifi_board.toml",
]


def actual_figures():
    data = lt.read(PHEMT)
    weaker = replace(data, s=data.s * [[1, 1], [10 ** (-1 / 20), 1]])
    return nodal_oracle.Circuit(ACTUAL, [weaker], FREQ_HZ).figures()


def test_every_difference_agrees_with_nodal_analysis():
    found, expected = lt.analyze(lt.parse_design(DRAWN + BUILT), PHEMT, band=AT), actual_figures()
    wanted = expected.gain_db, expected.nf_db, expected.input_db, expected.output_db
    assert_allclose(found.judged.figures, wanted, atol=1e-6)
    assert_allclose(found.judged.k, expected.k, rtol=1e-6)
    assert (found.judged.bound_nf_db <= expected.nf_db).all()


def test_a_connectors_loss_adds_noise_as_an_attenuator_does():
    ends = 'connector_delay = ["80ps", "95ps"]\nconnector_loss = ["0.4dB", "0dB"]\n'
    found = lt.analyze(lt.parse_design(DRAWN + BUILT + ends), PHEMT, band=AT)
    expected, loss_db = actual_figures(), 0.4 * np.sqrt(FREQ_HZ / 4e9)
    figures = found.judged.figures
    assert_allclose(figures.gain_db, expected.gain_db - loss_db, atol=1e-6)
    assert_allclose(figures.nf_db, expected.nf_db + loss_db, atol=1e-6)
    assert_allclose(figures.input_return_loss_db, expected.input_db + 2 * loss_db, atol=1e-6)
    shares = {share.source: share.noise_temp_k for share in found.budget}
    at = figures.nf_db.argmax()
    assert shares["input connector"] == pytest.approx(290 * (10 ** (loss_db[at] / 10) - 1))
    assert oracle.db(1 + sum(shares.values()) / 290) == pytest.approx(figures.nf_db[at])


def test_monte_carlo_trials_vary_about_the_built_board():
    built = lt.edit_design(lt.read_design(SAMPLES / "wifi_board.toml"), gain_change="-2dB")
    found = lt.analyze(built, trials=100)
    assert found.trials.gain_db[0] < found.worst["gain_db"] < found.trials.gain_db[1] < 14.5


def test_a_thicker_substrate_lengthens_the_vias_too():
    """The trials take the height to first order, and the built board takes it exactly."""
    design = lt.read_design(ROOT / "tests/board/solved_boards/hemt_21ghz.toml")
    lineup, freq_hz = lt.analyze(design, CONDITIONAL).lineup, np.array(design.band_hz)
    values = np.tile(nominal_values(design), (2, 1))
    values[1, tolerance_kinds(design).index("height")] = 1.02
    before, after = in_band(lineup, freq_hz, values).gain_db
    thicker = replace(lineup, design=lt.edit_design(design, height_change="2%"))
    assert_allclose(in_band(thicker, freq_hz).gain_db - before, after - before, atol=0.002)
    assert np.abs(after - before).max() > 0.02


@pytest.mark.parametrize("path", STORED, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_built_board_keeps_the_copper_and_the_tolerances_of_its_own_format(path):
    drawn = lt.read_design(path)
    built = lt.edit_design(drawn, height_change="-8%", connector_delay=["80ps", "-3ps"], gain="9dB")
    text = lt.design_text(built)
    assert text.startswith("format = 4\n")
    assert lt.parse_design(text) == built
    assert replace(built, built=None, spec=drawn.spec) == drawn
    if drawn.board:
        assert finished(built).patches == finished(drawn).patches


def test_replacing_a_part_forgets_its_difference():
    built = lt.edit_design(lt.parse_design(DRAWN + BUILT), C1="2pF").built
    assert [value.designator for value in built.values] == ["TL1"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("series 1.8pF", "series 2pF", "C1 was designed as 1.8pF, but the circuit now has"),
        ("C1: ", "C9: ", "C9 was designed as"),
        ("C1: 1.8pF -> 2.7pF", "C1 is 2.7pF", "is not a part with its designed and actual values"),
        ("TL1: 4mm -> 4.4mm", "C1: 1.8pF -> 1pF", "gives the value of C1 twice"),
        ("-> 2.7pF", "-> 0pF", "within 10,000 times"),
        ('"+10%"', '"0.1"', "permittivity_change: '0.1' is not a percentage"),
        ('"-20%"', '"-100%"', "height_change: '-100%' is outside -90% to 900%"),
        ('"-1dB"', '["-1dB", "1dB"]', "gain_change has 2 values, for 1 stage"),
        ("[built]", "[built]\ndrawn_in_format = 7", "must be a whole number from 1 to 4"),
        ("band =", "format = 3\nband =", "[built] is not in format 3"),
    ],
)
def test_differences_that_cannot_be_this_circuits_are_refused(tmp_path, old, new, message):
    (tmp_path / "built.toml").write_text((DRAWN + BUILT).replace(old, new))
    assert message in " ".join(refusal("analyze", tmp_path / "built.toml", PHEMT).split())
