"""Worked cases and edge cases. Any NumPy warning fails a test."""

import numpy as np
import pytest

import lna_tradeoff as lt
from tests import oracle
from tests.oracle import device, polar

# Two textbook transistors, with answers found by two independent searches.
FIRST = device(
    polar(0.6, -60), polar(1.9, 81), polar(0.05, 26), polar(0.5, -60), 1.6, polar(0.62, 100), 0.4
)
SECOND = device(
    polar(0.533, 176.6),
    polar(2.8, 64.5),
    polar(0.02, 58.4),
    polar(0.604, -58.3),
    1.6,
    polar(0.5, 130),
    0.4,
)
CONDITIONAL = device(polar(0.8, -80), polar(4, 110), polar(0.1, 40), polar(0.6, -50))
EDGES = {
    "S12 = 0": device(0.5j, 3, 0, 0.4),
    "K = 1": device(0.5, 2, 0.25, 0),
    "K = 0": device(1.25, 3, 0.25, 0),
    "K < 0": device(0.9, 3, 0.1, 0.9),
    "K > 1 with B1 < 0": device(0.9, 3, 0.2, -0.9),
    "K < -1": device(1.5, 2, 0.05, 0.2),
    "K > 1 with |Δ| > 1": device(0.1, 4, 0.5, 0.1),
    "|S11| > 1": device(polar(1.1, 30), 3, 0.1j, 0.5),
    "|S22| > 1": device(0.5, 3, 0.3j, 1.05),
    "Γopt = 0": device(0.5j, 3, 0.05, 0.4, gamma_opt=0),
    "concentric": device(0, 3, 0.05, 0, gamma_opt=0),
    "Γopt is the match": device(0.5j, 3, 0, 0.4, gamma_opt=-0.5j),
}
both_methods = pytest.mark.parametrize("method", ["closed-form", "search"])


@both_methods
@pytest.mark.parametrize(
    ("d", "nf_db", "gain_db", "gamma_s"),
    [(FIRST, 2.0, 8.4127, polar(0.5427, 74.43)), (SECOND, 2.5, 12.4824, polar(0.4760, 167.25))],
)
def test_worked_cases(d, nf_db, gain_db, gamma_s, method):
    found = lt.max_gain(d, nf_db, method=method)
    assert found.gain_db[0] == pytest.approx(gain_db, abs=5e-5)
    assert found.gamma_s[0] == pytest.approx(gamma_s, abs=1e-4)
    assert lt.min_noise(d, gain_db, method=method).nf_db[0] == pytest.approx(nf_db, abs=2e-4)


@both_methods
@pytest.mark.parametrize("name", EDGES)
def test_edges_against_the_whole_chart(name, method):
    d = EDGES[name]
    with np.errstate(all="ignore"):
        gains, noises = oracle.chart(
            d if d.s12[0] else device(d.s11, d.s21, 1e-6, d.s22, gamma_opt=d.gamma_opt)
        )
    quiet = lt.min_noise(d, np.arange(0, 25, 0.7), method=method)
    loud = lt.max_gain(d, np.arange(0.9, 6, 0.17), method=method)
    assert quiet.solved.any()
    for found in (quiet, loud):
        gamma = found.gamma_s[found.solved]
        assert found.gain_db[found.solved] == pytest.approx(oracle.gain_db(d, gamma), abs=1e-6)
        assert found.nf_db[found.solved] == pytest.approx(oracle.nf_db(d, gamma), abs=1e-6)
        assert (abs(oracle.gamma_out(d, gamma)) < 1).all()
    for target, nf_db in zip(quiet.target_db, quiet.nf_db, strict=True):
        assert (noises[gains >= target] >= nf_db - 1e-4).all()
    for target, gain_db in zip(loud.target_db, loud.gain_db, strict=True):
        assert (gains[noises <= target] <= gain_db + 1e-4).all()


@both_methods
def test_a_gain_circle_that_is_a_line(method):
    # b = −1/2, so 1 + ga·b = 0 at Ga = 8, and (6) is then the line Re(Γ) = 1/2.
    d = device(0.5, 2, np.sqrt(0.75) / 2, 0, gamma_opt=-0.5)
    found = lt.min_noise(d, oracle.db(8), msg_backoff_db=-3, method=method)
    assert found.gamma_s[0] == pytest.approx(0.5, abs=1e-6)
    assert lt.max_gain(d, found.nf_db, msg_backoff_db=-3).gain_db == pytest.approx(oracle.db(8))


@both_methods
@pytest.mark.parametrize("exact", [False, True])
def test_a_target_of_fmin(exact, method):
    found = lt.max_gain(FIRST, [1.6, 1.6 + 1e-11, 1.5999], exact=exact, method=method)
    assert found.status.tolist() == ["noise-match", "tradeoff", "unreachable"]
    assert found.gamma_s[:2] == pytest.approx([polar(0.62, 100)] * 2, abs=1e-5)


@both_methods
def test_a_target_of_mag(method):
    d = oracle.random_devices(6, 300)
    d = d.take(oracle.stable(d))
    found = lt.min_noise(d, oracle.ceiling_db(d), method=method)
    assert set(found.status) == {"gain-match"}
    assert found.gamma_s == pytest.approx(oracle.gamma_in(d, found.gamma_s).conj(), abs=1e-5)
    assert not lt.min_noise(d, oracle.ceiling_db(d) + 1e-6, method=method).solved.any()


def test_k_of_one_reaches_mag_only_at_the_edge_of_the_chart():
    d = EDGES["K = 1"]
    assert d.k[0] == 1
    assert lt.min_noise(d, oracle.db(8) + np.array([-0.01, 0])).solved.tolist() == [True, False]


def test_statuses():
    assert lt.min_noise(FIRST, [5, 8.4, 12]).status.tolist() == [
        "noise-match",
        "tradeoff",
        "unreachable",
    ]
    roomy = lt.max_gain(FIRST, 6)
    assert (roomy.status[0], roomy.nf_db[0] < 6) == ("gain-match", True)
    assert lt.max_gain(FIRST, 6, exact=True).gain_db[0] < roomy.gain_db[0]
    assert lt.min_noise(FIRST, 5, return_loss_db=20).status[0] == "capped"
    capped = lt.max_gain(CONDITIONAL, 6)
    assert (capped.status[0], capped.gain_db[0]) == ("capped", pytest.approx(oracle.db(40)))


def test_the_ceiling_admits_a_stable_noise_match_unless_backed_off():
    d = device(
        CONDITIONAL.s11,
        CONDITIONAL.s21,
        0.1 * polar(1, 40),
        CONDITIONAL.s22,
        gamma_opt=polar(0.6, 100),
    )
    associated_db = oracle.gain_db(d, d.gamma_opt)[0]
    assert associated_db > oracle.db(40)
    assert lt.min_noise(d, 9).gain_db[0] == pytest.approx(associated_db)
    backed_off = lt.min_noise(d, 9, msg_backoff_db=0)
    assert (backed_off.status[0], backed_off.gain_db[0]) == ("capped", pytest.approx(oracle.db(40)))


@both_methods
@pytest.mark.parametrize(
    "fault",
    [
        {"rn": 0},
        {"rn": -1},
        {"rn": np.nan},
        {"gamma_opt": polar(1, 40)},
        {"gamma_opt": -1},
        {"nf_min_db": -0.1},
        {"s22": np.nan},
        {"s11": np.inf},
    ],
    ids=str,
)
def test_bad_data_has_no_answer(fault, method):
    d = device(**{"s11": 0.5, "s21": 3, "s12": 0.05, "s22": 0.4} | fault)
    for found in (lt.min_noise(d, 3, method=method), lt.max_gain(d, 3, method=method)):
        assert found.status[0] == "bad-data"
        assert np.isnan([found.gain_db, found.nf_db, found.gain_limit_db, found.zs_ohm]).all()


@pytest.mark.parametrize("d", [device(0.5, 0, 0.1, 0.4), device(0.2, 3, 0.01, 1.5)])
def test_no_gain_or_no_stable_source_is_unreachable(d):
    assert lt.min_noise(d, -50).status[0] == lt.max_gain(d, 9).status[0] == "unreachable"


def test_unbounded_gain_is_not_reported_as_a_number():
    found = lt.max_gain(device(1.25, 2, 0, 0.2, gamma_opt=0.7), [1.01, 9])  # a pole at Γs = 0.8
    assert found.status.tolist() == ["tradeoff", "unreachable"]
