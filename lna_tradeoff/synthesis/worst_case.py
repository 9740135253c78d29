"""The Monte Carlo trials that are worst for a figure, predicted from its gradient.

A draw gives each value of a trial a place in its tolerance, from −1 to 1. The optimiser cannot
afford a Monte Carlo run at every step, so it enforces a limit at one draw: the mean of those that a
linear model says are worst.
"""

from functools import cache

import numpy as np

from lna_tradeoff.amplifier.tolerance.tolerances import nominal_values
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.factors import places_of
from lna_tradeoff.synthesis import settings
from lna_tradeoff.twoport.arrays import FloatArray


@cache
def _half_of_the_draws(size: int) -> FloatArray:
    """The other half are their opposites."""
    return np.random.default_rng(0).uniform(-1, 1, (settings.WORST_CASE_DRAWS // 2, size))


def worst_draw(sensitivities: FloatArray, tail: float) -> FloatArray:
    """For each row, return the mean of that share of the draws which lower its figure most.

    A row of `sensitivities` has the change in one figure as each value moves by its tolerance.
    """
    if not sensitivities.size:
        return sensitivities
    half, every = _half_of_the_draws(sensitivities.shape[1]), settings.WORST_CASE_DRAWS
    count = max(round(tail * every), 2)
    changes = np.where(np.isfinite(sensitivities), sensitivities, 0) @ half.T
    # Draws come in ± pairs. Take those of largest effect, turn each to its harmful sign, and
    # average them. If the tail is over a half, the extra draws cancel in pairs.
    kept = max(min(count, every - count), 1)
    sizes = np.abs(changes)
    least = np.partition(sizes, -kept)[:, -kept, None]
    draws: FloatArray = -(np.sign(changes) * (sizes >= least)) @ half / count
    return draws


def extreme_draws(design: Design) -> FloatArray:
    """Return the draws in which one poorly known property of a board is at an end of its range.

    These are every transistor's S21, its inductance to ground, and every generic part's
    capacitance. A board must be stable in each, and random trials would only nearly show that.
    """
    size = nominal_values(design).size
    if not design.board:
        return np.zeros((0, size))
    groups = (
        places_of(design, "s21"),
        range(len(design.stages)),
        places_of(design, "self_capacitance"),
    )
    more_gain, inductance, capacitance = (np.isin(np.arange(size), own) * 1.0 for own in groups)
    return np.array([more_gain, inductance, -inductance, capacitance, -capacitance])
