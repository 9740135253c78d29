"""stabilize, against scikit-rf's cascade of the same resistors."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
import skrf

import lna_tradeoff as lt
from tests import oracle
from tests.support import CONDITIONAL, HEMT, column, refusal, rows, run, save

POSITIONS = ["input-series", "output-series", "input-shunt", "output-shunt"]
BOTH_PORTS_ACTIVE = oracle.device([1.1, 0.5], 3, 0.02, [0.5, 1.15], gamma_opt=0.2j)


def least_mu(d, resistors, steps=30):
    """Return the least μ at the rows and between them, for arrays of resistances by position."""
    dense_hz = np.linspace(d.freq_hz[0], d.freq_hz[-1], steps * (d.freq_hz.size - 1) + 1)
    chain = skrf.network.s2a(oracle.interpolated_s(d.freq_hz, oracle.s_matrices(d), dense_hz))
    for position in (p for p in POSITIONS if p in resistors):
        ohm = np.asarray(resistors[position], dtype=float)[..., None, None, None]
        part = np.eye(2) + (ohm * np.eye(2, k=1) if "series" in position else np.eye(2, k=-1) / ohm)
        chain = part @ chain if "input" in position else chain @ part
    (s11, s12), (s21, s22) = skrf.network.a2s(chain.reshape(-1, 2, 2)).transpose(1, 2, 0)
    mu = (1 - abs(s11) ** 2) / (abs(s22 - (s11 * s22 - s12 * s21) * s11.conj()) + abs(s12 * s21))
    return mu.reshape(chain.shape[:-2]).min(axis=-1)


@pytest.mark.parametrize("mu", [1, 1.05])
def test_each_value_works_and_no_milder_one_does(tmp_path, mu):
    statuses = set()
    for seed in range(8):
        d = oracle.random_devices(seed, 10 if seed % 2 else 3)
        for row in rows("stabilize", f"--mu={mu}", save(d, tmp_path / "a.s2p"))[:4]:
            position, ohm = row["position"], row["resistance_ohm"]
            statuses.add(row["status"])
            tried = np.logspace(-2, 5, 100)
            if row["status"] == "stabilizes":
                assert mu <= row["mu_min"] == pytest.approx(least_mu(d, {position: ohm}, 3000))
                tried = (
                    tried[tried < ohm * 0.99] if "series" in position else tried[tried > ohm * 1.01]
                )
            if row["status"] != "already-stable":
                assert (least_mu(d, {position: tried}, 200) < mu).all()
    assert statuses >= {"stabilizes", "impossible"}


def test_the_option_pastes_and_the_costs_are_the_worst_in_band():
    given = ["--source-inductance=30pH", "--band=20-24"]
    before = rows("info", *given, CONDITIONAL)
    working = [row for row in rows("stabilize", *given, CONDITIONAL) if row["option"]]
    assert len(working) >= 2
    for row in working:
        dense = rows("info", *row["option"].split(), "--points=2801", CONDITIONAL)
        assert 1 <= row["mu_min"] == pytest.approx(min(column(dense, "mu")), abs=1e-6)
        after = rows("info", *row["option"].split(), "--band=20-24", CONDITIONAL)
        nf, gain = (
            np.subtract(column(after, f), column(before, f)) for f in ("nf_min_db", "max_gain_db")
        )
        assert [row["nf_cost_db"], row["gain_cost_db"]] == pytest.approx([nf.max(), -gain.min()])


def test_stable_over_narrows_the_demand():
    whole, narrow = (
        rows("stabilize", f"--stable-over={band}", CONDITIONAL)[0] for band in ("all", "18-26GHz")
    )
    assert narrow["resistance_ohm"] < whole["resistance_ohm"] / 2
    assert "Try --stable-over 2-30GHz" in refusal("stabilize", "--stable-over=1-9", CONDITIONAL)


def test_the_quietest_pair_when_no_single_resistor_can(tmp_path):
    d = BOTH_PORTS_ACTIVE
    path = save(d, tmp_path / "a.s2p")
    *singles, pair = rows("stabilize", path)
    assert column(singles, "status") == ["impossible"] * 4
    ohms = pair["resistance_ohm"], pair["second_resistance_ohm"]
    assert least_mu(d, dict(zip(pair["position"].split("+"), ohms, strict=True))) >= 1
    assert pair["option"] in run("stabilize", path).stdout

    grid = np.meshgrid(*[np.logspace(0, 3.5, 25)] * 2)
    costs = []
    for positions in combinations(POSITIONS, 2):
        works = least_mu(d, dict(zip(positions, grid, strict=True))) >= 1
        for values in np.array(grid)[:, works].T:
            parts = {
                f"{p.replace('-', '_')}_ohm": v for p, v in zip(positions, values, strict=True)
            }
            costs.append((lt.embed(d, lt.Stage(**parts)).nf_min_db - d.nf_min_db).max())
    assert min(costs) - 0.2 < pair["nf_cost_db"] <= min(costs)


def test_a_remedy_holds_between_rows():
    d = oracle.device(oracle.polar(0.7, np.array([-80, 80])), 3, 0.05, 0.6)  # worst at S11's 0°
    assert least_mu(d, {}, steps=1) > 1 > least_mu(d, {})
    found = lt.stabilize(d)
    assert found.needed
    assert found.worst_freq_hz == pytest.approx(1.5e9, rel=1e-3)
    for remedy in (remedy for remedy in found.remedies if remedy.stage):
        ohms = {position: remedy.stage.resistance_ohm(position) for position in remedy.positions}
        assert least_mu(d, ohms, 1000) >= 1


def test_a_pair_is_offered_when_it_is_clearly_quieter():
    *singles, pair = rows("stabilize", CONDITIONAL)
    assert "+" in pair["position"]
    assert pair["nf_cost_db"] < min(filter(None, column(singles, "nf_cost_db"))) - 0.1
    assert f"Least noise cost:\n  {pair['option']}" in run("stabilize", CONDITIONAL).stdout


def test_without_noise_data_that_cost_is_empty():
    content = Path(CONDITIONAL).read_text().split("! GHz NFmin")[0]
    found, meant = rows("stabilize", "-", input=content), rows("stabilize", CONDITIONAL)[:4]
    assert column(found, "nf_cost_db") == [None] * 4
    assert column(found, "resistance_ohm") == column(meant, "resistance_ohm")


def test_the_reported_file_without_noise_data(reported):
    assert (
        123 < rows("stabilize", reported / "no_noise_stabilize.s2p")[3]["resistance_ohm"] <= 124.5
    )


def test_a_fine_step_gives_the_same_costs():
    fine, coarse = (rows("stabilize", step, CONDITIONAL) for step in ("--step=2kHz", "--step=0.01"))
    assert column(fine, "nf_cost_db") == pytest.approx(column(coarse, "nf_cost_db"), abs=1e-3)


def test_a_stable_device_needs_nothing():
    assert set(column(rows("stabilize", HEMT), "status")) == {"already-stable"}
    assert "Already stable" in run("stabilize", HEMT).stdout


def test_an_impossible_demand_says_so():
    assert "No resistor or pair" in run("stabilize", "--mu=1e12", HEMT).stdout
    assert "below 1" in refusal("stabilize", "--mu=0.9", HEMT)


def test_bad_s_data_are_not_called_stable():
    content = oracle.touchstone(oracle.device([0.5, np.nan], 3, 0.02, 0.5))
    assert "bad S data at 2 GHz" in refusal("stabilize", "-", input=content)
