"""The whole trade-off at one frequency."""

from dataclasses import dataclass

import numpy as np

from lna_tradeoff.tradeoff import solve
from lna_tradeoff.tradeoff.cascade import cascade
from lna_tradeoff.tradeoff.solution import Solution
from lna_tradeoff.tradeoff.window import Rules
from lna_tradeoff.twoport.arrays import BoolArray, quiet
from lna_tradeoff.twoport.device import Device

# A device with S12 = 0 and |S11| ≥ 1 has no ceiling, so its curve is cut this far up.
_ENDLESS_SPAN_DB = 20.0
_SAME_DB = 1e-7


@dataclass(frozen=True, eq=False)
class Frontier:
    """The best sources by rising gain, with the one of least noise measure flagged."""

    points: Solution
    least_noise_measure: BoolArray


@quiet
def frontier(device: Device, points: int, rules: Rules) -> Frontier:
    """Return the curve of a one-frequency device, from the noise match to MAG or the ceiling.

    It has `points` even steps of gain, and the point of least noise measure among them. Where there
    is nothing to trade it is one point.
    """
    start = solve.quietest(device, rules)
    low, high = start.gain_db[0], start.gain_limit_db[0]
    if np.isinf(high):
        high = low + _ENDLESS_SPAN_DB
    gains = np.linspace(low, high, points if high - low > _SAME_DB else 1)
    best = cascade(device, None, rules).first_stage.gain_db[0]
    if np.abs(gains - best).min() > _SAME_DB:
        gains = np.sort(np.append(gains, best))
    marked = np.zeros(gains.size, dtype=bool)
    marked[np.abs(gains - best).argmin()] = np.isfinite(best)
    repeated = device.take(np.zeros(gains.size, dtype=int))
    return Frontier(solve.min_noise(repeated, gains, rules), marked)
