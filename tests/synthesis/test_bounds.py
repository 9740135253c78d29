"""The bounds that rule a spec out, beside circuits that try to beat them."""

import numpy as np
import pytest
import skrf
from scipy.optimize import least_squares, minimize

import lna_tradeoff as lt
from lna_tradeoff.amplifier.performance import Limits
from lna_tradeoff.synthesis.bounds import any_bounds
from tests import oracle
from tests.support import CONDITIONAL, HEMT

BAND = (20e9, 20e9)


def network(path):
    device = lt.read(path).at([20e9])
    return np.array([[device.s11, device.s12], [device.s21, device.s22]])[None, ..., 0]


def stable_gain_db(s, min_k=1.0):
    """scikit-rf's MAG, less a penalty for too little K."""
    two_port = skrf.Network(f=[20e9], s=s, f_unit="Hz")
    inside = abs(np.linalg.det(s[0])) < 1
    return (
        oracle.db(two_port.max_gain[0])
        - 300 * max(min_k - two_port.stability[0], 0)
        - 99 * (not inside)
    )


def most_db(figure, size):
    """The best that a simplex finds. It stalls along the limit on K, so it is restarted."""
    best = max(np.random.default_rng(0).normal(size=(40, size)), key=figure)
    for _ in range(6):
        best = minimize(lambda x: -figure(x), best, method="Nelder-Mead", options={"maxfev": 200}).x
    return figure(best)


@pytest.mark.parametrize("path", [HEMT, CONDITIONAL])
def test_lossless_feedback_nears_masons_gain_and_cannot_pass_it(path):
    z = skrf.network.s2z(network(path), 50)

    def embedded(x):
        y = np.linalg.inv(z + 20j * x[0]) + 5e-3j * x[1] * np.array([[1, -1], [-1, 1]])
        return skrf.network.y2s(y, 50)

    def off_best(x):
        """The most gain has K at 1, and S21/S12 negative."""
        s = embedded(x)
        return skrf.Network(f=[1], s=s, f_unit="Hz").stability[0] - 1.0001, np.angle(
            -s[0, 1, 0] / s[0, 0, 1]
        )

    starts = np.random.default_rng(0).normal(size=(12, 2))
    found_db = max(
        stable_gain_db(embedded(least_squares(off_best, x, max_nfev=40).x)) for x in starts
    )
    bound = any_bounds([[lt.read(path)]], BAND, (0, 0), Limits(5), 1.0, feedback=True)
    ladders = any_bounds([[lt.read(path)]], BAND, (0, 0), Limits(5), 1.0, feedback=False)
    assert ladders.gain_db + 1 < bound.gain_db - 0.1 < found_db < bound.gain_db + 1e-6


@pytest.mark.parametrize("paths", [(HEMT, HEMT), (CONDITIONAL, HEMT), (CONDITIONAL, CONDITIONAL)])
def test_no_network_between_two_stages_passes_their_gain(paths):
    first, second = (skrf.network.s2a(network(path), 50) for path in paths)

    def gain_db(x):
        between = np.array([[1, 50j * x[0] + 10 * x[3] ** 2], [0, 1]]) @ [[1, 0], [0.02j * x[1], 1]]
        between = between @ [[1, 50j * x[2]], [0, 1]]
        return stable_gain_db(skrf.network.a2s(first @ between @ second, 50), 1.05)

    bound = any_bounds([list(map(lt.read, paths))], BAND, (0, 0), Limits(5), 1.05, feedback=False)
    assert bound.gain_db - 0.5 < most_db(gain_db, 4) < bound.gain_db + 1e-6
