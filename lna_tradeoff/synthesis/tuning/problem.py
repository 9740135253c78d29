"""One topology as a problem for the `solver`: its objective, its limits, its K and its yield.

The solver cannot afford every frequency of every trial, so it sees only a few probes. A probe is
one figure at one frequency, in the nominal circuit or in one trial. Every few steps a full sweep
of the grid finds where the circuit is now worst, and those places become probes too.
"""

import math
import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lna_tradeoff.amplifier.stability.criteria import loop_stable
from lna_tradeoff.synthesis import settings
from lna_tradeoff.synthesis.tuning import margins
from lna_tradeoff.synthesis.tuning.aim import Aim
from lna_tradeoff.synthesis.tuning.margins import K, Requirement, k_floor, points_of
from lna_tradeoff.synthesis.tuning.solver import Margins
from lna_tradeoff.synthesis.tuning.topology import Topology
from lna_tradeoff.synthesis.tuning.trials import SmoothYield, fixed_trials, log_odds, worst_trials
from lna_tradeoff.twoport.arrays import FloatArray, IntArray
from lna_tradeoff.twoport.dips import dips

#: Two dips of a figure count as one if they are within this many points of the grid.
_DIP_SPACING = 3
#: So many trials are tried at every frequency, to show which frequencies the others need.
_PILOT_TRIALS = 24


class Tuned(NamedTuple):
    """The logarithms of some values, and their cost over the whole grid."""

    logs: FloatArray
    cost: float = math.inf
    #: Whether the nominal circuit meets its limits, and is stable in the trials that are probed.
    meets: bool = False
    objective_db: float = math.inf
    #: The part of the cost that is for a yield below the aim.
    yield_cost: float = 0.0


class _Watched(NamedTuple):
    """Some trials in which K must be 1 or more, and the points at which each sweep checks that."""

    deviations: FloatArray
    points: IntArray


class Problem:
    """If it `insists`, the spec outweighs any rise in the objective, even above a ceiling."""

    def __init__(self, topology: Topology, aim: Aim | None = None, insists: bool = False) -> None:
        self.topology, self._grid = topology, topology.spec.grid
        self.model = topology.model_at(topology.start)
        self._every = margins.requirements(topology.spec, "wire" in self.model.index)
        #: For each requirement on the nominal circuit, the points that are probed.
        self._nominal = [(each, set(each.few)) for each in self._every if each.term is not None]
        self._watched = _low_loss_trials(topology)
        #: The probes of K in trials, as deviations and a point. The predicted ones do not last.
        self._lasting: dict[tuple[bytes, int], tuple[FloatArray, int]] = {}
        self._predicted: list[tuple[FloatArray, int]] = []
        self._insists = insists
        self.aim_for(aim)

    def aim_for(self, aim: Aim | None) -> None:
        self._aim, limits = aim, [each for each in self._every if each.counts_for_yield]
        self._yield = SmoothYield(self.topology, limits, aim.trials) if aim else None
        heavier = settings.INSISTENCE["yield"] if aim else 1.0
        heavier = settings.INSISTENCE["finishing"] if self._insists else heavier
        self._weights = np.ones(len(margins.TERMS))
        self._weights[margins.LIMITS] = heavier * settings.LIMIT_WEIGHT
        self._weights[margins.STABILITY] = heavier * settings.K_WEIGHT
        step = "finishing" if self._insists else "search"
        self._weights[margins.WIRE] = settings.WIRE_WEIGHT[step]
        self._weights[margins.LOW_LOSS] = settings.LOW_LOSS_WEIGHT
        self._weights[margins.CEILING] = settings.CEILING_WEIGHT[step]
        self._weights[margins.YIELD] = aim.weight if aim else 1.0

    def at(self, logs: FloatArray) -> Margins:
        """Return the margin of every probe, with its gradient in the logarithms."""
        trials, per_log = self.topology.trials(logs, self._deviations)
        values, gradients = self.model.with_gradients(trials, *self._request)
        gradients *= per_log[self._request[0]]
        for one, other in self._paired:  # each figure is added to the least of the other
            first, second = (own.start + values[own].argmin() for own in (one, other))
            for found in (values, gradients):
                found[one], found[other] = found[one] + found[second], found[other] + found[first]
        linear = self.topology.ranges.linear
        more = [(linear.margins(trials[0]), linear.gradients * per_log[0], margins.LIMITS)]
        if self._aim and self._yield:
            odds, gradient = self._yield.at(self.model, logs)
            more.append(
                (np.array([odds - log_odds(self._aim.share)]), gradient[None], margins.YIELD)
            )
            if self._aim.ceiling_db < math.inf:
                own = self._terms == margins.OBJECTIVE
                more.append((values[own] + self._aim.ceiling_db, gradients[own], margins.CEILING))
        return Margins(
            np.concatenate([values + self._offsets, *(each[0] for each in more)]),
            np.concatenate([gradients, *(each[1] for each in more)]),
            np.array([*self._terms, *(term for own, _, term in more for _ in own)]),
            self._weights,
        )

    def sweep(self, logs: FloatArray) -> tuple[Tuned, Margins]:
        """Probe wherever these values are worst, and return their true cost and their margins."""
        values, grid, model = self.topology.values(logs), self._grid, self.model
        figures = {name: np.zeros(grid.low_loss.start) for name in model.index}
        in_band = model.sweep(
            [name for name in figures if name != K], values[None], grid.limit_points
        )
        for name, (figure,) in in_band.items():
            figures[name][grid.limit_points] = figure
        k, differences = model.stability(values, grid.stability_points)
        figures[K][grid.stability_points] = np.nan_to_num(k, nan=-1.0)

        k_dips, weakest = [], []
        for requirement, probed in self._nominal:
            worst = _worst_points(requirement, figures)
            probed.update(worst)
            k_dips += worst if requirement.term == margins.STABILITY else []
            weakest += worst[:1] if requirement.counts_for_yield else []
            if requirement.term == margins.STABILITY:  # or a step might trade one dip for a new one
                sparse = grid.sparse_points(requirement.span)
                probed.update(sparse[figures[K][sparse] < k_floor(settings.SAFE_K)].tolist())
        self._probe_k_in_trials(logs, k_dips)
        if self._yield:
            self._yield.refocus(weakest)
        self._list_probes()

        here = self.at(logs)
        if not here.is_finite:
            return Tuned(logs), here
        worst_of = here.worst()
        for term in (margins.LIMITS, margins.STABILITY):  # within the guard, a limit is still met
            worst_of[term] = max(worst_of[term] - settings.GUARD / 2, 0)
        costs = self._weights * worst_of
        by_corner = np.split(differences, grid.stability_starts, axis=-1)
        oscillates = not all(loop_stable(each).all() for each in by_corner)
        meets = not (costs[margins.LIMITS] or costs[margins.STABILITY] or oscillates)
        cost = float(costs.sum()) + settings.OSCILLATION_DB * oscillates
        objective_db, yield_cost = float(costs[margins.OBJECTIVE]), float(costs[margins.YIELD])
        return Tuned(logs, cost, meets, objective_db, yield_cost), here

    def watch(self, deviations: FloatArray, points: IntArray | None = None) -> None:
        """Keep one trial stable from now on, at some points of the grid or at all of them."""
        own = self._grid.stability_points if points is None else points
        self._watched.append(_Watched(deviations[None], own))

    def scrutinise(self, logs: FloatArray, seed: int) -> bool:
        """Look for faults that the sweeps miss, and return whether any was found.

        It tries the yield's trials at every frequency. On a board it also tests the stability of
        many more trials, since so much varies there that a tenth of them may still be unstable.
        """
        found = bool(self._yield and self._yield.add_weak_points(self.model, logs))
        if not self.topology.spec.stock.blank.board:
            return found
        stretch, count = settings.STABILITY_SCAN[self.topology.spec.stock.technology]
        deviations = fixed_trials(settings.STABILITY_TRIALS, logs.size, seed)
        deviations = np.clip(deviations * stretch, -1, 1)
        (trials, _), points = self.topology.trials(logs, deviations), self._grid.stability_points
        least_k = self.model.sweep([K], trials[:_PILOT_TRIALS], points)[K].min(axis=0)
        points = np.sort(points[np.argsort(least_k)[:count]])
        k = self.model.sweep([K], trials, points)[K]
        for row in np.argsort(k.min(axis=1))[: settings.WEAK_POINTS]:
            if k[row].min() < k_floor(1.0):
                self.watch(deviations[row], self._grid.points_near(points[k[row].argmin()]))
                found = True
        return found

    def _probe_k_in_trials(self, logs: FloatArray, k_dips: Sequence[int]) -> None:
        """Probe the watched trials that are least stable, and the worst trial for each dip of K."""
        topology, lows = self.topology, list[tuple[float, FloatArray, int]]()
        for deviations, points in self._watched:
            k = self.model.sweep([K], topology.trials(logs, deviations)[0], points)[K]
            k = np.nan_to_num(k, nan=-1.0)
            lows += zip(k.min(axis=1), deviations, points[k.argmin(axis=1)].tolist(), strict=True)
        for least, own, at in sorted(lows, key=lambda low: low[0])[: settings.MOST_DIPS]:
            if least < k_floor(topology.spec.min_k):  # it needs only K ≥ 1, but is getting near
                self._lasting[own.tobytes(), at] = own, at

        values, points = topology.values(logs), np.array(k_dips, dtype=int)
        figures = np.full(points.size, self.model.index[K])
        _, gradients = self.model.with_gradients(values[None], 0 * points, points, figures)
        worst = worst_trials(gradients * topology.half_widths(values), settings.K_TAIL)
        if (stock := topology.spec.stock).blank.board:
            worst = np.clip(worst * settings.BOARD_K_STRETCH[stock.technology], -1, 1)
        # Without the last sweep's, the solver would go back and forth between two sets of trials.
        self._predicted = [
            *self._predicted[-settings.MOST_DIPS :],
            *zip(worst, k_dips, strict=True),
        ]

    def _list_probes(self) -> None:
        """Put the probes in the form that `at` needs."""
        index, probes = self.model.index, list[tuple[int, int, int, int | None, float]]()
        self._paired: list[list[slice]] = []
        for (term, names, offset, *_), probed in self._nominal:
            first, count = len(probes), len(probed)
            probes += (
                (0, at, index[name], term, offset) for name in names for at in sorted(probed)
            )
            if len(names) > 1:
                self._paired.append([slice(at, at + count) for at in (first, first + count)])
        in_trials = [*self._lasting.values(), *self._predicted]
        for row, (_, at) in enumerate(in_trials, 1):
            term = margins.LOW_LOSS if at >= self._grid.low_loss.start else margins.STABILITY
            probes.append((row, at, index[K], term, -k_floor(1.0)))
        *self._request, self._terms, self._offsets = map(np.array, zip(*probes, strict=True))
        self._deviations = np.array([np.zeros(self.topology.size), *(own for own, _ in in_trials)])


def _worst_points(requirement: Requirement, figures: dict[str, FloatArray]) -> list[int]:
    """Return where each of a requirement's figures has its deepest dips, if it is nearly missed."""
    curves = [figures[name][requirement.span] for name in requirement.figures]
    least = requirement.offset + sum(curve.min() for curve in curves)
    room = settings.PROBED_MARGIN - least
    if requirement.term == margins.OBJECTIVE:
        room = settings.GUARD
    found: list[int] = []
    for curve in curves:
        low = np.flatnonzero(dips(curve)[0] & (curve < curve.min() + room))
        kept: list[int] = []
        for at in low[np.argsort(curve[low])].tolist():
            if len(kept) < settings.MOST_DIPS and all(abs(at - x) > _DIP_SPACING for x in kept):
                kept.append(at)
        found += (requirement.span.start + at for at in kept)
    return found


def _low_loss_trials(topology: Topology) -> list[_Watched]:
    """Return random trials in which to check K at the grid's `low_loss` points, if it has any."""
    if (span := topology.spec.grid.low_loss).start == span.stop:
        return []
    # Each circuit has its own trials, or the search would learn to put resonances between them.
    rng = np.random.default_rng(zlib.crc32(topology.start.round(6).tobytes()))
    angles = rng.uniform(0, 2 * np.pi, (settings.LOW_LOSS_TRIALS, topology.size))
    # The sine of a random angle favours the ends of each tolerance.
    return [_Watched(np.sin(angles), points_of(span))]
