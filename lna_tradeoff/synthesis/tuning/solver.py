"""Minimise a sum of worst cases by sequential quadratic programming (SQP).

Each margin belongs to a term. The cost is the sum, over the terms, of a weight times the most by
which any of that term's margins is below zero. Term 0 is the objective, which has no floor at zero.
So the problem always has a solution, even where its limits cannot be met.

Each step solves a quadratic program within a trust region, by SciPy's non-negative least squares
(Lawson and Hanson 1974 in docs/references.md). SciPy's SLSQP would do much the same, but it forgets
its estimate of the curvature whenever it returns, and the search changes the margins every few
steps.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import nnls

from lna_tradeoff.synthesis import settings
from lna_tradeoff.twoport.arrays import FloatArray, IntArray

#: A step is taken if the cost falls by this share of what the quadratic program predicts.
_LEAST_GAIN = 0.05
#: A quadratic program needs some curvature in every unknown. A term gets this times its weight.
_TERM_CURVATURE = 0.02
#: The first estimate of the curvature is a variable's steepest gradient, held within this range.
_FIRST_CURVATURE = (0.03, 30)


class Margins(NamedTuple):
    """Some margins at one point, with their gradients and their terms."""

    values: FloatArray
    gradients: FloatArray
    #: The index of each margin's term, among the `weights`.
    terms: IntArray
    weights: FloatArray

    def worst(self, values: FloatArray | None = None) -> FloatArray:
        """Return the objective and each other term's shortfall, for these or for other `values`."""
        worst = np.zeros(self.weights.size)
        worst[0] = -math.inf
        np.maximum.at(worst, self.terms, -(self.values if values is None else values))
        return worst

    @property
    def is_finite(self) -> bool:
        return math.isfinite(self.values.sum() + self.gradients.sum())


class Minimum(NamedTuple):
    point: FloatArray
    cost: float
    converged: bool


class Solver:
    """Minimises within a box. It keeps its estimate of the curvature from one call to the next."""

    def __init__(self, low: FloatArray, high: FloatArray, prices: FloatArray) -> None:
        """`prices` are a small linear cost on each variable, which only breaks ties."""
        self._low, self._high, self._prices = low, high, prices
        self._curvature: FloatArray | None = None

    def minimise(
        self,
        margins_at: Callable[[FloatArray], Margins],
        point: FloatArray,
        here: Margins,
        varied: IntArray,
        precision: Callable[[float], float],
    ) -> Minimum:
        """Take a few steps from `point`, whose margins are `here`, in the `varied` variables.

        It has converged once a step promises less than the `precision` for its present cost.
        """
        if self._curvature is None:
            steepest = np.abs(here.gradients[here.values < 1]).max(axis=0, initial=0)
            self._curvature = np.diag(steepest.clip(*_FIRST_CURVATURE))
        block, weights, prices = np.ix_(varied, varied), here.weights, self._prices[varied]
        curvature, radius, converged = self._curvature[block], settings.TRUST_RADIUS, False
        penalties = np.minimum(weights, 1.0)
        for _ in range(settings.SOLVER_STEPS):
            gradients, worst = here.gradients[:, varied], here.worst()
            low = np.maximum((self._low - point)[varied], -radius)
            high = np.minimum((self._high - point)[varied], radius)
            program = _QuadraticProgram(curvature, prices, here, gradients, worst, low, high)
            if not (solution := program.solve(here.values)):
                self._curvature = None  # it has become singular, so the next call starts afresh
                return Minimum(point.clip(self._low, self._high), float(weights @ worst), False)
            step, multipliers = solution
            linear = here.values + gradients @ step
            promised = worst - here.worst(linear)
            if not weights @ promised - prices @ step >= precision(float(weights @ worst)):
                converged = True
                break

            # Judging a step by the full weights would reject it for the least curvature in a limit.
            # A limit's multiplier is what it really costs, so twice that is penalty enough.
            needed = 2 * np.bincount(here.terms, multipliers, weights.size)
            penalties = np.minimum(
                np.maximum(np.maximum(needed, 1), (penalties + needed) / 2), weights
            )
            to_beat = penalties @ (worst - _LEAST_GAIN * promised)
            for attempt in range(2):
                tried = point.copy()
                tried[varied] += step
                there = margins_at(tried)
                if not (is_better := there.is_finite):
                    break
                is_better = bool(penalties @ there.worst() + prices @ step < to_beat)
                if not attempt:
                    change = multipliers @ (gradients - there.gradients[:, varied])
                    curvature = _updated(curvature, step, change)
                if is_better or attempt:
                    break
                # The second-order correction: solve again, allowing for how the margins curved.
                step, _ = program.solve(here.values + there.values - linear) or solution
            longest = float(np.abs(step).max())
            if is_better:
                point, here = tried, there
                radius = min(max(radius, 2 * longest), settings.TRUST_RADIUS)
            else:
                radius = longest / 3
        self._curvature[block] = curvature
        return Minimum(point.clip(self._low, self._high), float(weights @ here.worst()), converged)


class _QuadraticProgram:
    """The quadratic program of one step, as the problem of the least |z| for which G·z ≥ h.

    Its unknowns are the step, and the change in each term's worst. z is those unknowns, scaled by
    the root of their curvature and measured from their best values without any constraint.
    """

    def __init__(
        self,
        curvature: FloatArray,
        prices: FloatArray,
        here: Margins,
        gradients: FloatArray,
        worst: FloatArray,
        low: FloatArray,
        high: FloatArray,
    ) -> None:
        count, terms = prices.size, here.weights.size
        scale = np.diag(np.append(np.zeros(count), (_TERM_CURVATURE * here.weights) ** -0.5))
        scale[:count, :count] = lapack.dtrtri(lapack.dpotrf(curvature, clean=1)[0])[0]
        self._scale, self._count = scale[:count], count
        self._origin = -scale @ (np.append(prices, here.weights) @ scale)
        #: About |z| at the solution. Dividing by it keeps the least-squares problem accurate.
        self._distance = math.sqrt(here.weights.sum() / _TERM_CURVATURE)
        # The rows are each margin plus its term, each bound on the step, and each term's floor.
        rows = gradients @ scale[:count] + scale[count:][here.terms]
        self._rows = np.vstack([rows, scale[:count], -scale[:count], scale[count + 1 :]])
        step, change = self._origin[:count], self._origin[count:]
        self._slack = gradients @ step + (worst + change)[here.terms]
        self._others = np.concatenate([low - step, step - high, -(worst + change)[1:terms]])

    def solve(self, values: FloatArray) -> tuple[FloatArray, FloatArray] | None:
        """Return the step and each margin's Lagrange multiplier, or None if that fails."""
        least = np.concatenate([-values - self._slack, self._others])
        matrix = np.vstack([self._rows.T, least / self._distance])
        norms = np.sqrt((matrix * matrix).sum(axis=0))
        target = np.zeros(len(matrix))
        target[-1] = 1
        try:
            dual = nnls(matrix / norms, target, maxiter=10 * least.size)[0] / norms
        except (RuntimeError, ValueError):  # it did not converge, or the curvature is singular
            return None
        multipliers = dual * self._distance / (1 - dual @ least / self._distance)
        step = self._origin[: self._count] + self._scale @ (multipliers @ self._rows)
        return step, multipliers[: values.size]


def _updated(curvature: FloatArray, step: FloatArray, change: FloatArray) -> FloatArray:
    """Return the BFGS update for a `change` in the gradient, damped so that it stays positive."""
    expected = curvature @ step
    along, found = step @ expected, step @ change
    if not along > 0:
        return curvature
    if found < 0.2 * along:
        share = 0.8 * along / (along - found)
        change, found = share * change + (1 - share) * expected, 0.2 * along
    updated: FloatArray = (
        curvature + change[:, None] * (change / found) - expected[:, None] * (expected / along)
    )
    return updated
