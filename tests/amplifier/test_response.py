"""Seeded properties of random ladders, and the known circuits."""

import csv
import io
import random

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lna_tradeoff as lt
from lna_tradeoff.amplifier import performance
from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.tolerance import tolerances as tolerance
from lna_tradeoff.formats.design.writer import design_lines
from tests import circuit_oracle, oracle
from tests.support import CONDITIONAL, HEMT, ROOT, rows, run

each_seed = pytest.mark.parametrize("seed", range(25))
FREQ_HZ = np.linspace(18e9, 26e9, 7)


def random_case(seed, **options):
    text = circuit_oracle.random_design(random.Random(seed), **options)
    return text, lt.read_design(io.StringIO(text)), lt.read([HEMT, CONDITIONAL][seed % 2])


def written(analysis):
    stream = io.StringIO()
    lt.write(analysis, stream, form="touchstone")
    return lt.read(io.StringIO(stream.getvalue()))


@each_seed
def test_the_figures_agree_with_a_cascade(seed):
    text, design, data = random_case(seed)
    found = lt.analyze(design, data, band=lt.Selection(freq_hz=FREQ_HZ))
    meant, frame = circuit_oracle.evaluate(text, data, FREQ_HZ), found.to_dataframe()
    columns = ["gain_db", "nf_db", "input_return_loss_db", "output_return_loss_db"]
    assert_allclose(
        frame[columns].T, [meant.gain_db, meant.nf_db, meant.input_db, meant.output_db], atol=1e-6
    )
    assert_allclose(frame.k, meant.k, rtol=1e-6)
    assert_allclose(oracle.s_matrices(written(found).at(FREQ_HZ)), meant.s, atol=1e-8)
    assert (frame.bound_nf_db <= frame.nf_db + 1e-9).all()


@each_seed
def test_a_passive_two_ports_noise_figure_is_its_loss(seed):
    text, design, _ = random_case(seed)
    # A matched 3 dB pad at 290 K, in place of the transistor.
    pad = oracle.device(0, [0.5**0.5] * 2, 0.5**0.5, 0, oracle.db(2), 0, (2 - 0.5) / 4)
    pad.freq_hz[:] = 18e9, 26e9
    whole = written(lt.analyze(design, pad)).at([18e9, 22e9, 26e9])
    for gamma in (0, 0.5j, -0.6):
        assert_allclose(
            oracle.nf_db(whole, gamma), -oracle.gain_db(whole, gamma), atol=1e-6, err_msg=text
        )


@each_seed
def test_the_noise_budget_adds_up(seed):
    text, design, data = random_case(seed)
    found = lt.analyze(design, data, band=22e9)
    shares = [share.noise_temp_k for share in found.budget]
    nf_db = circuit_oracle.evaluate(text, data, np.array([22e9])).nf_db[0]
    assert sum(shares) == pytest.approx(290 * (10 ** (nf_db / 10) - 1), rel=1e-7)
    assert shares == sorted(shares, reverse=True)
    assert shares[-1] > -1e-9 * shares[0]


def test_each_resistor_has_its_own_share():
    text = """band = "20GHz"
    input = ["series 10ohm", "shunt 300ohm | 600ohm"]
    parts.lead_inductance = "0nH"
    """
    shares = {
        s.source: s.noise_temp_k for s in lt.analyze(lt.read_design(io.StringIO(text)), HEMT).budget
    }
    meant = np.array([10 / 50, 60**2 / 50 / 300, 60**2 / 50 / 600]) * 290
    assert [shares["R1"], shares["R2"], shares["R3"]] == pytest.approx(meant)


@each_seed
def test_stability_agrees_with_a_dense_sweep(seed):
    text, design, data = random_case(seed)
    found, meant = lt.analyze(design, data).stability, circuit_oracle.whole_range(text, data, 4000)
    assert found.k_min <= meant.k.min() + 1e-6 * abs(found.k_min)
    assert found.k_min == pytest.approx(meant.k.min(), rel=2e-3, abs=2e-3)
    assert found.phase_deg[-1] == pytest.approx(meant.phase_deg[-1], abs=1e-4)
    ports = meant.k.min() >= 1 and min(meant.input_db.min(), meant.output_db.min()) > 0
    assert found.stable == (ports and abs(meant.phase_deg).max() < 180)


def test_a_dip_narrower_than_any_grid_is_found():
    # The lossless tank opens at one frequency, and so takes away the damping there alone.
    text = """band = "20GHz"
    output = ["shunt 2ohm + (0.00001nH | 10nF)"]
    [parts]
    inductor_q = inf
    capacitor_esr = 0
    lead_inductance = "0nH"
    inductor_capacitance = "0pF"
    """
    data, resonance_hz = lt.read(CONDITIONAL), 1 / (2 * np.pi * np.sqrt(1e-14 * 1e-8))
    assert circuit_oracle.whole_range(text, data, 2400).k.min() > 1
    found = lt.analyze(lt.read_design(io.StringIO(text)), data).stability
    near = abs(found.freq_hz / resonance_hz - 1) < 1e-3
    assert found.k[near].min() < 0.5


@pytest.mark.parametrize("seed", range(6))
def test_many_builds_at_once_are_each_build_alone(seed):
    _, design, data = random_case(seed + 40)
    values = tolerance.trial_values(design, lt.Tolerances(), 700, seed)
    found = performance.in_band(Lineup(design, data), FREQ_HZ, values)
    for row in (0, 699):
        text = "".join(design_lines(design.with_values(values[row])))
        meant = circuit_oracle.evaluate(text, data, FREQ_HZ)
        assert_allclose(
            [found.gain_db[row], found.nf_db[row]], [meant.gain_db, meant.nf_db], atol=1e-3
        )


def test_the_known_circuits(shared):
    with open(shared / "designs" / "cases.csv") as stream:
        cases = list(csv.DictReader(stream))
    assert len(cases) == 12
    for case in cases:
        device = (ROOT if case["file"].startswith("sample") else shared / "designs") / case["file"]
        found = lt.analyze(
            shared / "designs" / case["design"], device, gain_db=float(case["gain_spec_db"])
        )
        ours = found.worst | {"k_min": found.stability.k_min, "bound_nf_db": found.bound_nf_db}
        ours |= {"input_return_loss_db": ours["return_loss_db"], "parts": found.design.part_count}
        assert len(fields := ours.keys() & case.keys()) == 7
        assert {f: ours[f] for f in fields} == pytest.approx(
            {f: float(case[f]) for f in fields}, abs=0.002
        )
        assert found.passed
        assert found.notes == []


@pytest.mark.parametrize(
    ("design", "device", "figures", "code"),
    [
        ("published_qucs", "infineon_BFP450_3V040M", [20.9, 1.61, 6.72], 0),
        ("published_skrf", "nxp_BFU520_05V0_010mA_NF_SP", [19.12, 0.96, 3.15], 1),
    ],
)
def test_the_published_circuits(shared, vendor, design, device, figures, code):
    (row,) = rows(
        "analyze", shared / f"designs/{design}.toml", vendor / f"files/{device}.s2p", code=code
    )
    assert [row["gain_db"], row["nf_db"], row["input_return_loss_db"]] == pytest.approx(
        figures, abs=0.015
    )


def test_an_oscillator_with_a_high_k(shared):
    shown = run("analyze", shared / "designs/oscillator.toml", CONDITIONAL, code=1).stdout
    assert "internal oscillation is possible" in shown
    assert "368°" in shown
    assert "minimum K is 7.08" in shown
