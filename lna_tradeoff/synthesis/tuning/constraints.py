"""The problem that the optimiser solves: margins at a few probes, grouped into terms of a cost.

The cost is the worst objective, plus for each other term its weight times its worst shortfall. So
the problem always has a solution, even where the spec cannot be met.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lna_tradeoff.synthesis import settings
from lna_tradeoff.synthesis.tuning.grid import SearchGrid
from lna_tradeoff.synthesis.tuning.margins import (
    HIGHEST_GAIN,
    OBJECTIVE,
    WIRE,
    allowed_ripple,
    k_floor,
)
from lna_tradeoff.synthesis.tuning.model import K, Model, TapePoints, WithGradients
from lna_tradeoff.synthesis.tuning.topology import Topology
from lna_tradeoff.twoport.arrays import BoolArray, FloatArray, IntArray

#: The names of the terms, besides `OBJECTIVE` and `WIRE`. With design centring, each limit is also
#: a term under its own name, for the trials that are worst for it, and the allowance keeps the
#: objective under its ceiling.
LIMITS, STABILITY, LOW_LOSS, ALLOWANCE = "limits", "stability", "low-loss K", "allowance"
#: The finite-difference step for d(a trial's value)/d(log of its nominal value).
_NUDGE = 1e-6


class Sample(NamedTuple):
    """Some draws in which K is enforced, and the columns at which each survey checks them."""

    draws: FloatArray
    columns: IntArray


class Tuning(NamedTuple):
    """How a circuit is optimised. The defaults are those of the search over topologies."""

    #: For design centring, the most that the objective may rise to. None is no centring.
    ceiling_db: float | None = None
    #: The draws of trials that verification found unstable, in which K is now enforced too.
    unstable_draws: tuple[FloatArray, ...] = ()
    #: The shares of worst trials that are allowed for are divided by this.
    tail_divisor: float = 1.0
    #: Whether the spec outweighs any rise in the objective, as it also does in design centring.
    insists: bool = False
    #: The trials that `screening` found unstable.
    samples: tuple[Sample, ...] = ()


class Probe(NamedTuple):
    """A column of the grid, in the nominal circuit or in a trial."""

    column: int
    #: An index into the draws, of which the first is all zeros.
    trial: int = 0


class Constraints:
    """Margins, none of which is to be negative, for one model at some probes.

    The limits are enforced at the `band` probes, and K at the `stability` probes. A supply wire's
    effect on the gain is limited at the band's centre.
    """

    def __init__(
        self,
        topology: Topology,
        model: Model,
        tuning: Tuning,
        draws: FloatArray,
        band: Sequence[Probe],
        stability: Sequence[Probe],
    ) -> None:
        self._topology, self._model, self._draws, spec = topology, model, draws, topology.spec
        self._band, self._ceiling_db = _points(band), tuning.ceiling_db
        self._comparable = self._comparable_pairs() if "ripple_db" in model.limits else None
        nominal = [probe for probe in band if not probe.trial]
        points = {OBJECTIVE: _points(nominal), K: _points(stability)}
        points |= dict.fromkeys(model.limits, self._band)
        if "ripple_db" in model.limits:
            points[HIGHEST_GAIN] = self._band
        if model.has_wires:
            points[WIRE] = _points(
                [Probe(column) for column in spec.grid.band_columns_at(spec.stock.centre_hz)]
            )
        self._request = model.request(points)
        self._k_floors = np.where(points[K].rows, k_floor(1.0), k_floor(spec.min_k))

        self.weights = weights(topology, model, tuning)
        centres = tuning.ceiling_db is not None
        # The term of each margin, in the order in which `at` returns them.
        terms = [OBJECTIVE] * len(nominal)
        if centres:
            terms += [ALLOWANCE] * len(nominal)
        for name in model.limits:
            own = [name if probe.trial and centres else LIMITS for probe in band]
            terms += own * (2 if name == "ripple_db" else 1)
        if model.has_wires:
            terms += [WIRE] * len(spec.grid.bands)
        terms += [LIMITS] * len(topology.ranges.feed_room)
        terms += [k_term(spec.grid, probe.column) for probe in stability]
        names = list(self.weights)
        #: For each margin that `at` returns, the place of its term among the `weights`.
        self.term_of = np.array([names.index(term) for term in terms], dtype=int)
        #: The least that each term can be. A limit that is met costs nothing, and earns nothing.
        self.floors = np.array([-math.inf if name == OBJECTIVE else 0.0 for name in names])

    def at(self, logs: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return every margin, and its gradient in the logarithms. The objective's is negated."""
        topology = self._topology
        values = topology.values(np.array([logs, logs + _NUDGE])[:, None])
        trials, nudged = values + topology.half_widths(values) * self._draws
        per_log = (nudged - trials) * (1 / _NUDGE)

        results, gradients = self._model.with_gradients(trials, self._request)
        gradients = gradients * per_log[self._request.rows]
        figures = {name: (results[at], gradients[at]) for name, at in self._request.spans.items()}
        objective, gradient = figures[OBJECTIVE]
        found = [(-objective, -gradient)]
        if self._ceiling_db is not None:
            found.append((self._ceiling_db - objective, -gradient))
        for name in self._model.limits:
            own = figures[name]
            found.append(self._ripple(own, figures[HIGHEST_GAIN]) if name == "ripple_db" else own)
        if WIRE in figures:
            found.append(figures[WIRE])
        if (ranges := topology.ranges).feed_room.size:
            found.append((ranges.feed_margins(trials[0]), ranges.feed_gradients * per_log[0]))
        found.append((figures[K][0] - self._k_floors, figures[K][1]))
        every_margin, every_gradient = map(np.concatenate, zip(*found, strict=True))
        return every_margin, every_gradient

    def worst(self, margins: FloatArray) -> FloatArray:
        """Return each term's worst, in the order of `weights`: the objective, or a shortfall."""
        worst = self.floors.copy()
        np.maximum.at(worst, self.term_of, -margins)
        return worst

    def _ripple(self, low: WithGradients, high: WithGradients) -> WithGradients:
        """The margins of each probe under the highest gain, and then of each over the lowest."""
        assert self._comparable is not None
        if not low[0].size:
            return low
        each: IntArray = np.arange(low[0].size)
        highest = np.where(self._comparable, high[0], -np.inf).argmax(axis=1)
        lowest = np.where(self._comparable, low[0], np.inf).argmin(axis=1)
        lower, higher = np.append(each, lowest), np.append(highest, each)
        margins = allowed_ripple(self._topology.spec) + low[0][lower] - high[0][higher]
        return margins, low[1][lower] - high[1][higher]

    def _comparable_pairs(self) -> BoolArray:
        """Which pairs of band probes are in one corner and one trial, and so have a ripple."""
        trials, columns = self._band
        ends = [span.stop for span in self._topology.spec.grid.bands]
        corners = np.searchsorted(ends, columns, "right")
        pairs: BoolArray = (trials == trials[:, None]) & (corners == corners[:, None])
        return pairs


def weights(topology: Topology, model: Model, tuning: Tuning) -> dict[str, float]:
    """Return each term of the cost, with what a unit of it costs in dB of noise figure."""
    required = {LIMITS: settings.LIMIT_WEIGHT, STABILITY: settings.K_WEIGHT}
    required |= {WIRE: settings.WIRE_WEIGHT} if model.has_wires else {}
    # Above its ceiling the objective weighs more, so the spec must too, or it would be given up.
    heavier = (
        1 + settings.ALLOWANCE_WEIGHT if tuning.insists or tuning.ceiling_db is not None else 1
    )
    found = {OBJECTIVE: 1.0} | {term: heavier * weight for term, weight in required.items()}
    if topology.spec.grid.low_loss:
        found[LOW_LOSS] = settings.LOW_LOSS_WEIGHT
    if tuning.ceiling_db is None:
        return found
    worth = settings.GAIN_WORTH if topology.spec.maximises_gain else 1.0
    centring = dict.fromkeys(model.limits, worth * settings.CENTRING_WEIGHT)
    return found | {ALLOWANCE: settings.ALLOWANCE_WEIGHT} | centring


def k_term(grid: SearchGrid, column: int) -> str:
    """Return the term to which K at a column belongs."""
    return LOW_LOSS if column >= grid.low_loss.start else STABILITY


def _points(probes: Sequence[Probe]) -> TapePoints:
    columns, trials = np.array(probes, dtype=int).reshape(-1, 2).T.copy()
    return TapePoints(trials, columns)
