"""The few frequencies and trials that the optimiser sees, and the survey that chooses them.

A survey simulates one set of values over the whole grid. It gives their true cost, and makes a
probe of each frequency at which they are worst.
"""

import math
import zlib
from collections.abc import Mapping, Sequence
from itertools import count, product
from typing import NamedTuple

import numpy as np

from lna_tradeoff.amplifier.stability.criteria import loop_stable
from lna_tradeoff.synthesis import settings
from lna_tradeoff.synthesis.tuning.constraints import (
    ALLOWANCE,
    LIMITS,
    LOW_LOSS,
    STABILITY,
    Constraints,
    Probe,
    Sample,
    Tuning,
    k_term,
)
from lna_tradeoff.synthesis.tuning.margins import (
    HIGHEST_GAIN,
    OBJECTIVE,
    WIRE,
    allowed_ripple,
    k_floor,
)
from lna_tradeoff.synthesis.tuning.model import K, TapePoints
from lna_tradeoff.synthesis.tuning.topology import Topology
from lna_tradeoff.synthesis.worst_case import worst_draw
from lna_tradeoff.twoport.arrays import FloatArray, thin
from lna_tradeoff.twoport.dips import dips


class Tuned(NamedTuple):
    """The logarithms of some values, with their cost over the whole grid."""

    cost: float
    meets: bool
    logs: FloatArray
    #: The part of the cost that is for design centring, and so is no fault of the nominal circuit.
    centring_cost: float = 0.0
    #: The part that is for goals which are not in the spec.
    goals_cost: float = 0.0


class _Weakest(NamedTuple):
    """Where a limit has its least margin: one column, or for ripple the lowest and highest gain."""

    limit: str
    columns: tuple[int, ...]


class Probes:
    """The probes of one topology. Nominal ones are kept from one survey to the next."""

    def __init__(self, topology: Topology, tuning: Tuning) -> None:
        self._topology, self._tuning = topology, tuning
        self._spec, self._grid = topology.spec, topology.spec.grid
        self._model = topology.model_at(topology.start)
        #: The draws that each survey sweeps over the whole grid, and those for parts of it.
        self._swept = np.array([np.zeros(topology.size), *tuning.unstable_draws])
        self._samples = [*_low_loss_samples(topology), *tuning.samples]
        #: Both of those, and after them the draws that the last survey predicted.
        self._draws = [*self._swept, *(draw for each in self._samples for draw in each.draws)]
        self._lasting_draws = len(self._draws)
        # These two are dictionaries, as sets that keep their order.
        self._band = dict.fromkeys(map(Probe, first_band_columns(topology)))
        self._stability: dict[Probe, None] = {}
        self._predicted_band: list[Probe] = []
        self._predicted_stability: list[Probe] = []

    def constraints(self) -> Constraints:
        return self._constraints(
            [*self._band, *self._predicted_band], [*self._stability, *self._predicted_stability]
        )

    def _constraints(self, band: Sequence[Probe], stability: Sequence[Probe]) -> Constraints:
        draws = np.array(self._draws)
        return Constraints(self._topology, self._model, self._tuning, draws, band, stability)

    def survey(self, logs: FloatArray) -> Tuned:
        """Return the cost of some values. Raises `InputError` if they have no layout."""
        topology, grid, values = self._topology, self._grid, self._topology.values(logs)
        self._model = topology.model_at(logs)
        trials = values + self._swept * topology.half_widths(values)
        sweep = self._model.sweep(trials, np.arange(grid.low_loss.start))

        nominal = {name: figure[0] for name, figure in sweep.in_band.items()}
        peaks = [band.start + int(nominal[OBJECTIVE][band].argmax()) for band in grid.bands]
        self._band.update(dict.fromkeys(map(Probe, peaks)))
        limit_miss, weakest = self._probe_limits(nominal)
        k_misses = self._probe_k(np.nan_to_num(sweep.k, nan=-1.0))
        k_dips = [probe.column for _, probe in k_misses if not probe.trial]
        k_misses += self._probe_samples(values)
        self._probe_worst_trials(values, weakest, k_dips)

        in_trials = self._constraints(self._predicted_band, self._predicted_stability)
        weights = in_trials.weights
        worst = dict(zip(weights, in_trials.worst(in_trials.at(logs)[0]), strict=True))
        worst[OBJECTIVE] = nominal[OBJECTIVE][peaks].max()
        worst[LIMITS] = max(worst[LIMITS], limit_miss)
        for miss, probe in k_misses:
            term = k_term(grid, probe.column)
            worst[term] = max(worst[term], miss)
        for term in (LIMITS, STABILITY):
            worst[term] = max(worst[term] - settings.FORGIVEN, 0)
        if self._tuning.ceiling_db is not None:
            worst[ALLOWANCE] = max(worst[OBJECTIVE] - self._tuning.ceiling_db, 0)
        costs = {term: float(weights[term] * worst[term]) for term in weights}
        if not math.isfinite(cost := sum(costs.values())):
            return Tuned(math.inf, False, logs)

        spans = grid.stability_spans
        oscillates = not all(loop_stable(sweep.return_differences[:, 0, s]).all() for s in spans)
        meets = not (costs[LIMITS] or costs[STABILITY] or oscillates)
        centring_cost = sum(costs.get(term, 0) for term in (ALLOWANCE, *self._model.limits))
        goals_cost = costs.get(WIRE, 0) + costs.get(LOW_LOSS, 0)
        cost += settings.OSCILLATION_DB * oscillates
        return Tuned(cost, meets, logs, centring_cost, goals_cost)

    def _probe_limits(self, figures: Mapping[str, FloatArray]) -> tuple[float, list[_Weakest]]:
        """Return the most by which a limit is missed, and where each is weakest in each corner."""
        miss, weakest = 0.0, []
        for band, name in product(self._grid.bands, self._model.limits):
            columns = [band.start + int(figures[name][band].argmin())]
            least = figures[name][columns[0]]
            if name == "ripple_db":
                columns.append(band.start + int(figures[HIGHEST_GAIN][band].argmax()))
                least += allowed_ripple(self._spec) - figures[HIGHEST_GAIN][columns[1]]
            if least < settings.PROBED_MARGIN:
                self._band.update(dict.fromkeys(map(Probe, columns)))
            miss = max(miss, -least)
            weakest.append(_Weakest(name, tuple(columns)))
        return miss, weakest

    def _probe_k(self, k: FloatArray) -> list[tuple[float, Probe]]:
        """Probe the deepest dips of K, and return each with the amount by which K is missed."""
        found = []
        for (trial, curve), span in product(enumerate(k), self._grid.stability_spans):
            floor = k_floor(1.0 if trial else self._spec.min_k)
            is_low = curve[span] < floor + settings.PROBED_MARGIN
            columns = span.start + np.flatnonzero(dips(curve[span])[0] & is_low)
            for column in _apart(columns[np.argsort(curve[columns])].tolist()):
                found.append((floor - curve[column], Probe(column, trial)))
        self._stability.update(dict.fromkeys(probe for _, probe in found))
        unsafe = (at for at in self._grid.sparse_columns if k[0, at] < k_floor(settings.SAFE_K))
        self._stability.update(dict.fromkeys(map(Probe, unsafe)))
        return found

    def _probe_samples(self, values: FloatArray) -> list[tuple[float, Probe]]:
        """Probe the worst samples, and return each sample's weakest point as `_probe_k` does."""
        half_widths = self._topology.half_widths(values)
        found: list[tuple[float, Probe]] = []
        trials = count(len(self._swept))
        for draws, columns in self._samples:
            k = np.nan_to_num(self._model.sweep_k(values + draws * half_widths, columns), nan=-1.0)
            probes = map(Probe, columns[k.argmin(axis=1)].tolist(), trials)
            found += zip((k_floor(1.0) - k.min(axis=1)).tolist(), probes, strict=True)
        for miss, probe in sorted(found, reverse=True)[: settings.MOST_DIPS]:
            if miss > -settings.SAMPLED_MARGIN:
                self._stability[probe] = None
        return found

    def _probe_worst_trials(
        self, values: FloatArray, weakest: Sequence[_Weakest], k_dips: Sequence[int]
    ) -> None:
        """Probe the trials that are predicted to be worst, in place of those of the last survey."""
        del self._draws[self._lasting_draws :]
        half_widths, tail_divisor = self._topology.half_widths(values), self._tuning.tail_divisor

        gradients = self._gradients(values, K, k_dips)
        tail = settings.BOARD_K_TAIL if self._spec.stock.blank.board else settings.K_TAIL
        draws = worst_draw(gradients * half_widths, tail / tail_divisor)
        self._predicted_stability = self._in_new_trials(draws, [(at,) for at in k_dips])

        self._predicted_band, demanded = [], self._spec.yield_share
        if demanded or self._tuning.ceiling_db is not None:
            weakest = list(dict.fromkeys([*weakest, *self._band_edges()]))
            gradients = np.array([self._gradient(values, each) for each in weakest])
            gradients[:, self._topology.s21_places] = 0  # a spec is for a typical transistor
            tail = min(1 - demanded, settings.WIDEST_TAIL) if demanded else settings.CENTRING_TAIL
            draws = worst_draw(gradients * half_widths, tail / tail_divisor)
            draws[:, self._topology.s21_places] = 0
            self._predicted_band = self._in_new_trials(draws, [each.columns for each in weakest])

    def _band_edges(self) -> list[_Weakest]:
        """A limit is missed at the two edges of the band in opposite trials, so both are probed."""
        edges = [at for band in self._grid.bands for at in (band.start, band.stop - 1)]
        limits = (name for name in self._model.limits if name != "ripple_db")
        return [_Weakest(name, (at,)) for name in limits for at in edges]

    def _gradient(self, values: FloatArray, weakest: _Weakest) -> FloatArray:
        # For ripple, the gradient at the highest gain is subtracted.
        least, *most = self._gradients(values, weakest.limit, weakest.columns)
        gradient: FloatArray = least - sum(most)
        return gradient

    def _gradients(self, values: FloatArray, figure: str, columns: Sequence[int]) -> FloatArray:
        request = self._model.request({figure: _nominal(columns)})
        return self._model.with_gradients(values[None], request)[1]

    def _in_new_trials(self, draws: FloatArray, columns: Sequence[tuple[int, ...]]) -> list[Probe]:
        """Add some draws, and return probes of each at its own columns."""
        first = len(self._draws)
        self._draws += list(draws)
        return [Probe(at, trial) for trial, own in enumerate(columns, first) for at in own]


def first_band_columns(topology: Topology) -> list[int]:
    """Return evenly spaced columns in each corner's band: its edges, and more if it is wide."""
    low_hz, high_hz = topology.spec.stock.band_hz
    inner = math.ceil((high_hz - low_hz) / high_hz / settings.BAND_PROBE_STEP)
    most = min(2 + inner, settings.MOST_BAND_PROBES)
    bands = topology.spec.grid.bands
    return [band.start + int(at) for band in bands for at in thin(band.stop - band.start, most)]


def _low_loss_samples(topology: Topology) -> list[Sample]:
    """Return random trials in which to check K at the grid's `low_loss` columns, if it has any."""
    if not (columns := topology.spec.grid.low_loss):
        return []
    # Each circuit has its own trials, or the search would learn to put resonances between them.
    rng = np.random.default_rng(zlib.crc32(topology.start.round(6).tobytes()))
    angles = rng.uniform(0, 2 * np.pi, (settings.LOW_LOSS_TRIALS, topology.size))
    # The sine of a random angle favours the ends of each tolerance.
    return [Sample(np.sin(angles), np.array(columns))]


def _nominal(columns: Sequence[int]) -> TapePoints:
    return TapePoints(np.zeros(len(columns), dtype=int), np.array(columns, dtype=int))


def _apart(columns: Sequence[int]) -> list[int]:
    """Return the first few columns, passing over any that is close to an earlier one."""
    kept: list[int] = []
    for column in columns:
        if all(abs(column - other) > settings.DIP_SPACING for other in kept):
            kept.append(column)
            if len(kept) == settings.MOST_DIPS:
                break
    return kept
