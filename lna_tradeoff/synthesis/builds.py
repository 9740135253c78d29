"""Quick looks at a circuit's builds, on the search's own tape and at its own frequencies.

A draw gives each value a place in its tolerance, from −1 to 1.
"""

from functools import cache

import numpy as np

from lna_tradeoff.synthesis.margins import FORGIVEN, ripple_room
from lna_tradeoff.synthesis.topology import Topology
from lna_tradeoff.twoport.arrays import FloatArray, thin

_DRAWS = 2048
#: A share is judged by so many builds, at so many frequencies of each corner's band.
_JUDGED_BUILDS, _JUDGED_POINTS = 128, 11
#: Builds with every value at an end show where K is at risk, and others are then tried there.
_EXTREME_BUILDS, _TRIED_BUILDS, _MOST_COLUMNS = 16, 768, 32
_AT_RISK_K, _LESSONS = 1.01, 3


@cache
def _half_draws(size: int) -> FloatArray:
    return np.random.default_rng(0).uniform(-1, 1, (_DRAWS // 2, size))


def _draws(size: int, count: int) -> FloatArray:
    half = _half_draws(size)[: count // 2]
    return np.vstack([half, -half])


def worst_draws(pulls: FloatArray, tail: float) -> FloatArray:
    """For each row of slopes, return the mean of that share of the draws which lower it most."""
    if not pulls.size:
        return pulls
    half, count = _half_draws(pulls.shape[1]), max(round(tail * _DRAWS), 2)
    changes = np.where(np.isfinite(pulls), pulls, 0) @ half.T
    # Past a half, each draw that is added cancels its opposite.
    kept = max(min(count, _DRAWS - count), 1)
    sizes = np.abs(changes)
    least = np.partition(sizes, -kept)[:, -kept, None]
    draws: FloatArray = -(np.sign(changes) * (sizes >= least)) @ half / count
    return draws


def passing_share(topology: Topology, logs: FloatArray) -> float:
    """Return about what share of builds meets the limits."""
    values, spec = topology.values(logs), topology.spec
    builds = values + topology.spreads(values) * _draws(topology.size, _JUDGED_BUILDS)
    met = np.ones(_JUDGED_BUILDS, dtype=bool)
    for band in spec.table.bands:
        columns = band.start + thin(band.stop - band.start, _JUDGED_POINTS)
        for name, margin in topology.model_at(logs).survey(builds, columns).spare.items():
            floor = margin.max(axis=1) - ripple_room(spec) if name == "ripple_db" else 0
            met &= margin.min(axis=1) >= floor - FORGIVEN
    return float(met.mean())


def unstable_draws(topology: Topology, logs: FloatArray) -> tuple[FloatArray, ...]:
    """Return the worst few builds, if more than one has K < 1.

    Slopes miss those in which one resonance moves onto another.
    """
    values, model = topology.values(logs), topology.model_at(logs)
    steps, draws = topology.spreads(values), _draws(topology.size, _TRIED_BUILDS)
    everywhere = np.arange(topology.spec.table.conditions.freq_hz.size)
    extremes = np.sign(_draws(topology.size, _EXTREME_BUILDS))
    least = model.k_over(values + steps * extremes, everywhere).min(axis=0)
    columns = np.argsort(least)[: min(np.count_nonzero(least < _AT_RISK_K), _MOST_COLUMNS)]
    if not columns.size:
        return ()
    k = model.k_over(values + steps * draws, columns).min(axis=1)
    worst = np.argsort(k)[: min(np.count_nonzero(k < 1), _LESSONS)]
    return tuple(draws[worst]) if worst.size > 1 else ()
