"""stabilize, against scikit-rf's cascade of the same resistors."""

from itertools import combinations

import numpy as np
import pytest
import skrf

import lna_tradeoff as lt
from tests import oracle
from tests.support import CONDITIONAL, HEMT, column, refusal, rows, run, save

POSITIONS = ["input-series", "output-series", "input-shunt", "output-shunt"]
BOTH_PORTS_ACTIVE = oracle.device([1.1, 0.5], 3, 0.02, [0.5, 1.15], gamma_opt=0.2j)


def least_mu(d, resistors):
    """Return the least μ over frequency, for arrays of resistances by position."""
    chain = skrf.network.s2a(oracle.s_matrices(d))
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
        d = oracle.random_devices(seed, 30 if seed % 2 else 4)
        for row in rows("stabilize", f"--mu={mu}", save(d, tmp_path / "a.s2p"))[:4]:
            position, ohm = row["position"], row["resistance_ohm"]
            statuses.add(row["status"])
            tried = np.logspace(-2, 5, 300)
            if row["status"] == "stabilizes":
                assert mu <= row["mu_min"] == pytest.approx(least_mu(d, {position: ohm}))
                tried = (
                    tried[tried < ohm * 0.99] if "series" in position else tried[tried > ohm * 1.01]
                )
            if row["status"] != "already-stable":
                assert (least_mu(d, {position: tried}) < mu).all()
    assert statuses >= {"stabilizes", "impossible"}


def test_the_option_pastes_and_the_costs_are_the_worst_in_band():
    given = ["--source-inductance=30pH", "--band=20-24"]
    before = rows("info", *given, CONDITIONAL)
    working = [row for row in rows("stabilize", *given, CONDITIONAL) if row["option"]]
    assert len(working) >= 2
    for row in working:
        assert min(column(rows("info", *row["option"].split(), CONDITIONAL), "mu")) == row["mu_min"]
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


def test_a_stable_device_needs_nothing():
    assert set(column(rows("stabilize", HEMT), "status")) == {"already-stable"}
    assert "Already stable" in run("stabilize", HEMT).stdout


def test_an_impossible_demand_says_so():
    assert "No resistor or pair" in run("stabilize", "--mu=1e12", HEMT).stdout
    assert "below 1" in refusal("stabilize", "--mu=0.9", HEMT)


def test_bad_s_data_are_not_called_stable():
    content = oracle.touchstone(oracle.device([0.5, np.nan], 3, 0.02, 0.5))
    assert "bad S data at 2 GHz" in refusal("stabilize", "-", input=content)
