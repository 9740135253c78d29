"""Seeded properties of the solvers on random devices."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lna_tradeoff as lt
from tests import oracle

LIMITS = [(None, None), (2.0, None), (-3.0, None), (None, 0.0), (1.0, 8.0)]
TARGETS = {lt.min_noise: (3, 18), lt.max_gain: (0.3, 5)}
both_solvers = pytest.mark.parametrize("solver", TARGETS)
all_limits = pytest.mark.parametrize("limits", LIMITS, ids=str)
tame_and_wild = pytest.mark.parametrize("wild", [False, True])


def solve(solver, d, limits=(None, None), **options):
    targets = np.random.default_rng(0).uniform(*TARGETS[solver], d.freq_hz.size)
    return solver(d, targets, msg_backoff_db=limits[0], return_loss_db=limits[1], **options)


@both_solvers
@all_limits
@tame_and_wild
@pytest.mark.parametrize("exact", [False, True])
def test_the_source_gives_the_reported_figures(solver, limits, wild, exact):
    found = solve(solver, oracle.random_devices(1, 20_000, wild), limits, exact=exact)
    ok = found.solved
    d, gamma = found.device.take(ok), found.gamma_s[ok]
    assert ok.sum() > 200
    assert np.isnan([found.gain_db[~ok], found.nf_db[~ok], found.gamma_s[~ok]]).all()
    assert_allclose(found.gain_db[ok], oracle.gain_db(d, gamma), atol=1e-6)
    assert_allclose(found.nf_db[ok], oracle.nf_db(d, gamma), atol=1e-6)
    assert oracle.allowed(d, gamma, *limits, slack=1e-6).all()
    assert_allclose(found.gamma_l[ok], oracle.gamma_out(d, gamma).conj(), atol=1e-9)
    assert_allclose(found.zs_ohm[ok], 50 * (1 + gamma) / (1 - gamma))
    loss_db = np.minimum(oracle.return_loss_db(d, gamma), 100)
    assert_allclose(found.input_return_loss_db[ok], loss_db, atol=1e-3)
    assert (found.input_stable[ok] == (abs(oracle.gamma_in(d, gamma)) < 1)).all()
    assert limits[1] is None or found.input_stable[ok].all()
    spare = (
        found.gain_db - found.target_db if solver is lt.min_noise else found.target_db - found.nf_db
    )
    assert (spare[ok] == 0).all() if exact else (spare[ok] >= 0).all()


@all_limits
@tame_and_wild
def test_no_source_on_the_chart_does_better(limits, wild):
    devices = oracle.random_devices(2, 2000, wild)
    # Up to ten of each kind, since |K| > 1 with |Δ| > 1 is rare and has a floor on its gain.
    kind = np.digitize(oracle.k(devices), [-1, 0, 1]) + 4 * (abs(oracle.delta(devices)) > 1)
    devices = devices.take(np.concatenate([np.flatnonzero(kind == n)[:10] for n in range(8)]))
    quiet, loud = (solve(solver, devices, limits) for solver in TARGETS)
    for row, d in enumerate(oracle.each(devices)):
        gains, noises = oracle.chart(d, *limits)
        rivals = noises[gains >= quiet.target_db[row]]
        assert (rivals >= quiet.nf_db[row] - 1e-9).all()  # NaN fails this unless there are none
        rivals = gains[noises <= loud.target_db[row]]
        assert (rivals <= loud.gain_db[row] + 1e-9).all()
        assert (gains <= quiet.gain_limit_db[row] + 1e-9).all()


@both_solvers
@all_limits
@tame_and_wild
@pytest.mark.parametrize("exact", [False, True])
def test_the_search_agrees_and_never_wins(solver, limits, wild, exact):
    d = oracle.random_devices(3, 60, wild)
    closed = solve(solver, d, limits, exact=exact)
    searched = solve(solver, d, limits, exact=exact, method="search")
    assert (closed.status == searched.status).all()
    ok = closed.solved
    gain_db = oracle.gain_db(d.take(ok), searched.gamma_s[ok])
    nf_db = oracle.nf_db(d.take(ok), searched.gamma_s[ok])
    assert_allclose([gain_db, nf_db], [closed.gain_db[ok], closed.nf_db[ok]], atol=1e-3)
    assert_allclose([searched.gain_db, searched.nf_db], [closed.gain_db, closed.nf_db], atol=1e-3)
    lead = closed.nf_db[ok] - nf_db if solver is lt.min_noise else gain_db - closed.gain_db[ok]
    assert (lead < 1e-6).all()


@tame_and_wild
def test_the_two_questions_invert_each_other(wild):
    d = oracle.random_devices(4, 20_000, wild)
    quiet, loud = (solve(solver, d) for solver in TARGETS)
    at = quiet.status == "tradeoff"
    assert_allclose(
        lt.max_gain(d.take(at), quiet.nf_db[at]).gain_db, quiet.target_db[at], atol=1e-6
    )
    assert at.sum() > 1000
    at = loud.status == "tradeoff"
    assert_allclose(lt.min_noise(d.take(at), loud.gain_db[at]).nf_db, loud.target_db[at], atol=1e-6)


@both_solvers
def test_n_and_x_satisfy_the_quadratics_as_printed(solver):
    found = solve(solver, oracle.random_devices(5, 5000))
    at = found.status == "tradeoff"
    d, delta = found.device.take(at), oracle.delta(found.device.take(at))
    assert at.sum() > 500
    g_opt, m = d.gamma_opt, abs(d.s12 * d.s21)
    ga = 10 ** (found.gain_db[at] / 10) / abs(d.s21) ** 2
    excess = 10 ** (found.nf_db[at] / 10) - 10 ** (d.nf_min_db / 10)
    n = excess * abs(1 + g_opt) ** 2 / (4 * d.rn)
    c1, below = d.s11 - delta * d.s22.conj(), 1 + ga * (abs(d.s11) ** 2 - abs(delta) ** 2)
    x = ga / below

    def assert_root(a2, a1, a0, root):
        terms = np.array([a2 * root**2, 2 * a1 * root, a0])
        assert (abs(terms.sum(axis=0)) <= 1e-6 * abs(terms).sum(axis=0)).all()

    ca, ra2 = x * c1.conj(), (1 - 2 * oracle.k(d) * m * ga + (m * ga) ** 2) / below**2
    outer, inner = abs(ca) ** 2 - ra2 - 1, abs(g_opt - ca) ** 2 - ra2
    assert_root(outer**2 - 4 * ra2, outer * inner + 2 * ra2 * (abs(g_opt) ** 2 - 1), inner**2, n)

    cf, rf2 = g_opt / (1 + n), (n**2 + n * (1 - abs(g_opt) ** 2)) / (1 + n) ** 2
    b1 = 1 + abs(d.s11) ** 2 - abs(d.s22) ** 2 - abs(delta) ** 2
    e, w = 2 * (cf * c1).real, abs(cf) ** 2 - rf2 - 1
    a1 = e * w - b1 * (abs(cf) ** 2 + rf2 - 1)
    assert_root(4 * rf2 * abs(c1) ** 2 - (e - b1) ** 2, a1, 4 * rf2 - w**2, x)
