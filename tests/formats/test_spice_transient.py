"""A board's netlist is passive, short, and settles in ngspice to the gain that `analyze` gives."""

import re

import numpy as np
import pytest

import lna_tradeoff as lt
from sample_data import generate
from tests import boards
from tests.formats.test_spice import around
from tests.support import SAMPLES
from tests.twoport import test_ngspice as spice

pytestmark = spice.pytestmark

TRANSISTORS = {
    "k_band": "hemt_conditional.s2p",
    "k_band_board": "hemt_conditional.s2p",
    "two_stage": "phemt_3V_30mA.s2p",
    "wifi": "phemt_3V_30mA.s2p",
    "wifi_board": "phemt_3V_30mA.s2p",
}
each_sample = pytest.mark.parametrize("name", sorted(path.stem for path in SAMPLES.glob("*.toml")))


def board(name):
    """A sample's RF circuit, without any bias circuit."""
    design = lt.edit_design(lt.read_design(SAMPLES / f"{name}.toml"), layout=True)
    return lt.edit_design(design, supply="") if design.power.supply_volts else design


def transistor(name):
    """The circuit that the sample's S-parameters came from, with a current that saturates."""
    fet = generate.SAMPLES[TRANSISTORS[name]]
    return f"""
Lg gate g1 {fet.l_g}
Rg g1 g2 {fet.r_g}
Cgs g2 g3 {fet.c_gs}
Ri g3 s1 {fet.r_i}
Cgd g2 d1 {fet.c_gd}
Ev v1 0 g2 g3 1
Ldelay v1 v2 {fet.tau}
Rdelay v2 0 1
Cdelay v2 0 {fet.tau / 2}
Bm d1 s1 i={fet.gm}*0.2*tanh(v(v2)/0.2)
Rds d1 s1 {fet.r_ds}
Cds d1 s1 {fet.c_ds}
Rs s1 s2 {fet.r_s}
Ls s2 source {fet.l_s}
Rd d1 d2 {fet.r_d}
Ld d2 drain {fet.l_d}"""


def settled_gain_db(folder, name, volts):
    """Drive the board with 150 cycles, and return its gain in the last ten."""
    design = board(name)
    period = 1 / design.centre_hz
    ports = f"Vs v 0 sin(0 {volts} {design.centre_hz})\nRs v in 50\nRl out 0 50\n"
    window = f"from={140 * period} to={150 * period}"
    analysis = f"tran {period / 100} {150 * period}\nmeas tran swing pp v(out) {window}"
    circuit = around(folder, design, transistor(name)) + ports
    (swing,) = spice.simulate(folder, circuit, analysis, ["swing"])
    return 20 * np.log10(swing.real / volts)


@each_sample
def test_a_small_signal_settles_to_our_gain(name, tmp_path):
    design = board(name)
    ours = lt.analyze(design, SAMPLES / TRANSISTORS[name], band=design.centre_hz).worst
    assert settled_gain_db(tmp_path, name, 1e-3) == pytest.approx(ours["gain_db"], abs=0.1)


def test_a_large_signal_is_compressed(tmp_path):
    small, large = (settled_gain_db(tmp_path, "wifi", volts) for volts in (1e-3, 1))
    assert 3 < small - large < 20


@each_sample
def test_a_board_has_only_positive_passive_elements_and_few_lines(name, tmp_path):
    lt.write(design := board(name), tmp_path / "a.cir")
    text = (tmp_path / "a.cir").read_text()
    cards = [line for line in text.splitlines() if line and line[0] not in "*."]
    assert {card[0] for card in cards} <= set("RLCTXV")
    assert [card for card in cards if re.search(r"[ =]-", card)] == []
    assert len(cards) < 40 + 8 * design.part_count


@pytest.mark.parametrize("name", ["k_band_board", "wifi"])
def test_it_stays_close_at_the_bands_edges(name, tmp_path):
    design = board(name)
    for freq_hz in design.band_hz:
        bare, _ = spice.measure(tmp_path, spice.BARE, freq_hz)
        _, s21, *_ = spice.s_parameters(tmp_path, around(tmp_path, design, spice.FET), freq_hz)
        ours_db = lt.analyze(design, bare, band=freq_hz).worst["gain_db"]
        assert 20 * np.log10(abs(s21)) == pytest.approx(ours_db, abs=0.1)


@pytest.mark.parametrize("seed", [1, 2, 7, 12])
def test_a_seeded_board_agrees_at_the_bands_centre(seed, tmp_path):
    design = boards.random_board(seed)
    bare, _ = spice.measure(tmp_path, spice.BARE, design.centre_hz)
    circuit = around(tmp_path, design, spice.FET)
    _, s21, *_ = spice.s_parameters(tmp_path, circuit, design.centre_hz)
    ours_db = lt.analyze(design, bare, band=design.centre_hz).worst["gain_db"]
    assert 20 * np.log10(abs(s21)) == pytest.approx(ours_db, abs=0.01)
