"""Move a circuit onto values that can be bought or drawn.

Chip parts are fixed one at a time, then all widths, all angles, the source inductance, and all
lengths. After each step, the values that are still free are optimised again to make up for it.
"""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from lna_tradeoff.circuit.parts import Capacitor, Inductor, Part
from lna_tradeoff.synthesis import settings
from lna_tradeoff.synthesis.candidate import Candidate
from lna_tradeoff.synthesis.stock import (
    FAN_STEP_DEG,
    INDUCTANCE_STEP_H,
    LENGTH_STEP_M,
    WIDTH_STEP_M,
    Stock,
)
from lna_tradeoff.synthesis.tuning.optimiser import Optimiser
from lna_tradeoff.synthesis.tuning.problem import Tuned
from lna_tradeoff.twoport.arrays import TOLERANCE, Z0_OHM, FloatArray

#: A value that is this near a stock value, as a fraction, is on it.
_ON_STOCK = 1e-4


class _Rounding:
    """A circuit on its way to stock values: `tuned` is the best so far."""

    def __init__(self, optimiser: Optimiser, tuned: Tuned) -> None:
        self._optimiser, self._topology = optimiser, optimiser.topology
        self.free = self._topology.low < self._topology.high
        self.tuned = tuned

    @property
    def values(self) -> FloatArray:
        return self._topology.values(self.tuned.logs)

    def fix(self, places: list[int], options: Iterable[FloatArray | float]) -> None:
        """Fix the values at some places, at whichever of the options lets the rest do best."""
        self.free[places], values = False, self.values
        found: list[Tuned] = []
        for option in options:
            values[places] = option
            found.append(self._optimiser.optimise(self._topology.logs(values), self.free))
        self.tuned = min(found, key=lambda tuned: tuned.cost)

    def fix_on_steps(self, places: list[int], step: float) -> None:
        if places:
            self.fix(places, [np.round(self.values[places] / step) * step])


def rounded(optimiser: Optimiser, tuned: Tuned) -> Candidate:
    """Return the optimiser's design on stock values, starting from those that are `tuned`.

    Those with the coarsest steps go first, while most others are still free to make up for them.
    """
    topology = optimiser.topology
    design, stock = topology.design, topology.spec.stock
    topology.inductance_step = settings.ROUNDING_INDUCTANCE_STEP
    rounding = _Rounding(optimiser, tuned)

    parts = zip(design.parts, design.places, strict=True)
    chips = [
        (part.with_values([rounding.values[at]]), at)
        for part, at in parts
        if part.kind in stock.sold and rounding.free[at]
    ]
    for part, at in sorted(chips, key=lambda pair: -_coarseness(pair[0], stock)):
        rounding.fix([at], neighbours(stock.sold[part.kind], rounding.values[at]))

    widths = [at for at in topology.places_of("width_m") if rounding.free[at]]
    rounding.fix_on_steps(widths, WIDTH_STEP_M)
    rounding.fix_on_steps(
        [at for at in topology.places_of("fan_deg") if rounding.free[at]], FAN_STEP_DEG
    )
    topology.inductance_step = TOLERANCE  # from here on, its copper is laid out exactly
    rounding.fix_on_steps(list(range(len(design.stages))), INDUCTANCE_STEP_H)
    lengths = [at for at in topology.microstrip_places if rounding.free[at]]
    rounding.fix_on_steps(lengths, LENGTH_STEP_M)

    found = optimiser.candidate(rounding.tuned)
    # Undo the rounding errors of the logarithms, so that 2.2 pF is written as that.
    exact = (float(f"{value:.7g}") if value > 1e-16 else 0.0 for value in rounding.values)
    return replace(found, design=design.with_values(exact))


def neighbours(sold: FloatArray, value: float) -> FloatArray:
    """Return the stock values on both sides of a value, nearest first, or the one it is on."""
    at = int(np.searchsorted(sold, value))
    near = sold[max(at - 1, 0) : at + 1]
    errors = np.abs(np.log(near / value))
    nearest_first: FloatArray = near[errors.argsort()]
    return nearest_first[:1] if errors.min() < _ON_STOCK else nearest_first


def _coarseness(part: Part, stock: Stock) -> float:
    """About how much a step of this part matters: most for a reactance near 50 Ω, in big steps."""
    omega = 2 * math.pi * stock.centre_hz
    if isinstance(part, Inductor):
        ohm = omega * part.henry
    elif isinstance(part, Capacitor):
        ohm = 1 / (omega * part.farad)
    else:
        return 0.0
    near = neighbours(stock.sold[part.kind], part.values[0])
    if near.size == 1:  # it is on a stock value already, so fixing it first costs nothing
        return math.inf
    return math.log(near.max() / near.min()) * min(ohm / Z0_OHM, Z0_OHM / ohm)
