"""One-dimensional searches, many at once: one for each element of an array."""

from collections.abc import Callable

import numpy as np

from lna_tradeoff.twoport.arrays import BoolArray, FloatArray


def minimise(
    cost: Callable[[FloatArray], FloatArray],
    low: FloatArray,
    high: FloatArray,
    *,
    rounds: int,
    first_points: int = 9,
    periodic: bool = False,
) -> tuple[FloatArray, FloatArray]:
    """Return where `cost` is least between `low` and `high`, and its value there.

    Each round tries a grid, on a new leading axis, and keeps the cells on either side of the best
    point: a quarter of the range. NaN counts as the worst cost.
    """
    points = first_points
    for _ in range(rounds):
        step = (high - low) / (points - 1)
        costs = cost(low + np.multiply.outer(np.arange(points), step))
        costs = np.where(np.isnan(costs), np.inf, costs)
        best = low + costs.argmin(axis=0) * step
        if periodic:
            low, high = best - step, best + step
        else:
            low, high = np.maximum(best - step, low), np.minimum(best + step, high)
        points = 9
    return best, costs.min(axis=0)


def bisect(
    holds: Callable[[FloatArray], BoolArray], fails_at: FloatArray, holds_at: FloatArray, steps: int
) -> FloatArray:
    """Return the point nearest to `fails_at` at which `holds` was seen to be true."""
    for _ in range(steps):
        middle = (fails_at + holds_at) / 2
        good = holds(middle)
        fails_at, holds_at = np.where(good, fails_at, middle), np.where(good, middle, holds_at)
    return holds_at
