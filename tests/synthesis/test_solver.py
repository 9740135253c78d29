"""The solver, on problems whose answers are known or that SciPy's SLSQP can solve too."""

import numpy as np
import pytest
from scipy.optimize import minimize

from lna_tradeoff.synthesis.tuning.solver import Margins, Solver


def solved(margins_at, start, low=-5.0, high=5.0, varied=None):
    size = len(start)
    solver = Solver(np.full(size, low), np.full(size, high), np.zeros(size))
    point, varied = np.array(start, float), np.arange(size) if varied is None else np.array(varied)
    for _ in range(40):
        found = solver.minimise(margins_at, point, margins_at(point), varied, lambda _: 1e-10)
        point = found.point
        if found.converged:
            return found
    raise AssertionError("it did not converge")


def in_a_disc(weight):
    """Minimise x + y, with x² + y² ≤ 2."""

    def margins_at(at):
        values, gradients = np.array([-at.sum(), 2 - at @ at]), np.array([[-1, -1], -2 * at])
        return Margins(values, gradients, np.arange(2), np.array([1, weight]))

    return margins_at


def test_a_heavy_limit_is_met_exactly():
    assert solved(in_a_disc(200.0), [1.5, -0.2]).point == pytest.approx([-1, -1], abs=1e-4)


def test_a_light_limit_is_missed_as_far_as_that_pays():
    """The cost is 2x + (2x² − 2)/4 on the diagonal, which is least at x = −2."""
    found = solved(in_a_disc(0.25), [1.5, -0.2])
    assert (*found.point, found.cost) == pytest.approx((-2, -2, -2.5), abs=1e-3)


def test_bounds_hold_and_other_variables_stay():
    assert solved(in_a_disc(9.0), [1, 0], low=-0.5).point == pytest.approx([-0.5, -0.5])
    assert solved(in_a_disc(9.0), [0.2, 0], varied=[1]).point == pytest.approx([0.2, -1.4])


def test_it_backs_away_from_where_there_is_no_value():
    def margins_at(at):
        value = (at[0] - 0.1) ** 2 if at[0] > 0 else np.nan
        return Margins(np.array([-value]), -2 * (at[None] - 0.1), np.zeros(1, int), np.ones(1))

    assert solved(margins_at, [0.7]).point == pytest.approx([0.1], abs=1e-4)


@pytest.mark.parametrize("seed", range(10))
def test_the_least_worst_of_some_bowls_is_slsqps(seed):
    rng = np.random.default_rng(seed)
    centres, sizes = rng.normal(size=(7, 5)), rng.uniform(0.2, 3, (7, 5))

    def bowls(at):
        return (sizes * (at - centres) ** 2).sum(axis=1)

    def margins_at(at):
        return Margins(-bowls(at), -2 * sizes * (at - centres), np.zeros(7, int), np.ones(1))

    limits = {"type": "ineq", "fun": lambda x: x[5] - bowls(x[:5])}
    meant = minimize(lambda x: x[5], [0] * 5 + [99], constraints=limits, method="SLSQP", tol=1e-10)
    assert solved(margins_at, [0] * 5).cost == pytest.approx(meant.fun, rel=1e-5)
