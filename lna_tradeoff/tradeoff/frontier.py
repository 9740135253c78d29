"""The whole trade-off at each frequency."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lna_tradeoff.tradeoff import solve
from lna_tradeoff.tradeoff.cascade import best_first_stage
from lna_tradeoff.tradeoff.solution import Solution
from lna_tradeoff.tradeoff.window import Rules
from lna_tradeoff.twoport.arrays import BoolArray, FloatArray, IntArray, blocks_of, quiet
from lna_tradeoff.twoport.device import Device

# A device with S12 = 0 and |S11| ≥ 1 has no ceiling, so its curve is cut this far up.
_ENDLESS_SPAN_DB = 20.0
_SAME_DB = 1e-7


@dataclass(frozen=True, eq=False)
class Points:
    """Best sources by frequency and then rising gain, with those of least noise measure flagged."""

    solution: Solution
    least_noise_measure: BoolArray


def curves(device: Device, points: int, rules: Rules) -> Iterator[Points]:
    """Yield each frequency's curve, from the noise match to MAG or the ceiling, in blocks of rows.

    A curve has `points` even steps of gain, and the point of least noise measure among them. Where
    there is nothing to trade it is one point.
    """
    at, gain_db, marked = _gains(device, points, rules)
    for rows in blocks_of(at.size):
        yield Points(solve.min_noise(device.take(at[rows]), gain_db[rows], rules), marked[rows])


@quiet
def _gains(device: Device, points: int, rules: Rules) -> tuple[IntArray, FloatArray, BoolArray]:
    """Return, for each row: its frequency's index, its gain, and whether it is the marked one."""
    start = solve.quietest(device, rules)
    low, high = start.gain_db[:, None], start.gain_limit_db[:, None]
    high = np.where(np.isinf(high), low + _ENDLESS_SPAN_DB, high)
    best = best_first_stage(device, None, rules).solution.gain_db[:, None]
    even = low + np.arange(points) * np.nan_to_num((high - low) / (points - 1))
    even[:, -1:] = high
    kept = (high - low > _SAME_DB) | (np.arange(points) == 0)
    distance = np.where(kept, np.abs(even - best), np.inf)
    extra = distance.min(axis=1, keepdims=True) > _SAME_DB
    marked = (np.arange(points) == distance.argmin(axis=1)[:, None]) & ~extra & np.isfinite(best)

    at, column = np.nonzero(np.hstack([kept, extra]))
    gain_db = np.hstack([even, best])[at, column]
    order = np.lexsort((gain_db, at))
    return at[order], gain_db[order], np.hstack([marked, extra])[at, column][order]
