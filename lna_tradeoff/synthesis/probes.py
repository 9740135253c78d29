"""The few frequencies and builds that the optimiser sees, and the survey that chooses them."""

import math
from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from lna_tradeoff.amplifier.stability import phase
from lna_tradeoff.circuit.bias import feed_ohms
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.synthesis.margins import (
    K_WEIGHT,
    SPEC_WEIGHT,
    k_floor,
    margins_of,
    ripple_room,
)
from lna_tradeoff.synthesis.model import NUDGE, Model, Topology
from lna_tradeoff.twoport.arrays import FloatArray, IntArray, thin
from lna_tradeoff.twoport.dips import dips

#: The cost of a circuit that can oscillate inside, which puts it after every other.
OSCILLATES = 1e4
#: K is guarded in the average of this worst share of builds, which about one in 400 is past.
_FRAIL_TAIL = 0.006
_DRAWS = 2048
_MOST_DIPS = 5
_MOST_BAND_PROBES = 7
# A dip is probed below the first K, and a coarse column below the second.
_RISKY, _SAFE = math.asinh(2.0), math.asinh(6.0)
# A limit is probed when it is this near, and a dip's sides too when it is that near.
_NEAR_LIMIT, _NEAR_FLOOR = 0.5, 0.05
# Sizing aims past each limit, so a miss this small is still within the limit itself.
_FORGIVEN = 5e-4

#: From logarithms to the aim, the limits' margins and K's, each by row of slopes and by probe.
Sloped = Callable[[FloatArray], tuple[FloatArray, FloatArray, FloatArray]]
#: A limit's name, and the column where it is worst; for ripple, two.
_Worst = tuple[str, list[int]]


class Probe(NamedTuple):
    """A column of the table, and an index into the builds, of which 0 is nominal."""

    column: int
    build: int = 0


class Tuned(NamedTuple):
    """`cost` is the aim in dB, with what the circuit misses added at a heavy weight."""

    cost: float
    meets: bool
    logs: FloatArray


class Probes:
    """`failures` are draws of builds that were found unstable, and `caution` shrinks the tails."""

    def __init__(self, topology: Topology, failures: Sequence[FloatArray], caution: float) -> None:
        self._topology, self._brief, self._table = topology, topology.spec, topology.spec.table
        self._surveyed = np.array([np.zeros(topology.size), *failures])
        self._builds, self._caution = list(self._surveyed), caution
        low, high = self._brief.stock.band_hz
        count = min(2 + math.ceil(10 * (high - low) / high), _MOST_BAND_PROBES)
        spans = self._table.bands
        # Dictionaries, as sets that keep their order.
        self._band = {
            Probe(s.start + int(at)): None for s in spans for at in thin(s.stop - s.start, count)
        }
        self._guard: dict[Probe, None] = {}
        # Those off nominal follow the latest slopes, and so are replaced by each survey.
        self._frail_band: list[Probe] = []
        self._frail_guard: list[Probe] = []
        self._whole = Model(topology, self._table)
        self._feed = _feed_weights(topology.design)

    @property
    def band_columns(self) -> list[int]:
        return [probe.column for probe in self._band]

    def margins(self, varied: IntArray) -> Sloped:
        """Return the margins at every probe, with a row of slopes for each `varied` value."""
        band, guard = [*self._band, *self._frail_band], [*self._guard, *self._frail_guard]
        return self._margins(band, guard, varied)

    def survey(self, logs: FloatArray) -> Tuned:
        """Return the true cost over the whole table, and probe what is worst."""
        table, values = self._table, self._topology.values(logs)
        amplifier = self._whole.at(values + self._surveyed * self._topology.spreads(values))
        aim, spare, k = margins_of(self._brief, amplifier, slice(None))
        peaks = [band.start + int(aim[0, band].argmax()) for band in table.bands]
        self._band.update(dict.fromkeys(map(Probe, peaks)))
        short, worst = self._probe_limits({name: margin[0] for name, margin in spare.items()})
        unstable, deepest = self._probe_dips(np.nan_to_num(k, nan=-1.0))
        frail_spec, frail_k = self._probe_builds(logs, worst, deepest)

        short = max(short, frail_spec, -float(self._feed_room(values)), _FORGIVEN) - _FORGIVEN
        unstable = max(unstable, frail_k, _FORGIVEN) - _FORGIVEN
        difference = amplifier.return_difference()[0]
        oscillates = any(np.abs(phase(difference[guard])).max() >= np.pi for guard in table.guards)
        missed = self._brief.insistence * (SPEC_WEIGHT * short + K_WEIGHT * unstable)
        cost = aim[0, peaks].max() + missed + OSCILLATES * oscillates
        if not math.isfinite(cost):
            return Tuned(math.inf, False, logs)
        return Tuned(float(cost), not (short or unstable or oscillates), logs)

    def _probe_limits(self, spare: Mapping[str, FloatArray]) -> tuple[float, list[_Worst]]:
        """Return the most by which a limit is missed, and where each is worst in each corner."""
        short, worst = 0.0, []
        for band, (name, margin) in product(self._table.bands, spare.items()):
            columns = [band.start + int(margin[band].argmin())]
            room = margin[columns[0]]
            if name == "ripple_db":
                columns.append(band.start + int(margin[band].argmax()))
                room += ripple_room(self._brief) - margin[columns[1]]
            if room < _NEAR_LIMIT:
                self._band.update(dict.fromkeys(map(Probe, columns)))
            short = max(short, -room)
            worst.append((name, columns))
        return short, worst

    def _probe_dips(self, k: FloatArray) -> tuple[float, list[int]]:
        """Return the most by which K is missed, and the columns of the nominal circuit's dips."""
        unstable, deepest = 0.0, []
        for (build, curve), guard in product(enumerate(k), self._table.guards):
            floor = k_floor(1.0 if build else self._brief.min_k)
            at = guard.start + np.flatnonzero(
                dips(curve[guard])[0] & (curve[guard] < max(_RISKY, floor + 0.5))
            )
            for column in _apart(at[np.argsort(curve[at])].tolist()):
                unstable = max(unstable, floor - curve[column])
                self._guard[Probe(column, build)] = None
                if curve[column] < floor + _NEAR_FLOOR:
                    for side in (max(column - 2, guard.start), min(column + 2, guard.stop - 1)):
                        self._guard[Probe(side, build)] = None
                deepest += [] if build else [column]
        self._guard.update((Probe(at), None) for at in self._table.coarse if k[0, at] < _SAFE)
        return unstable, deepest

    def _probe_builds(
        self, logs: FloatArray, worst: list[_Worst], deepest: list[int]
    ) -> tuple[float, float]:
        """Probe the builds that the slopes say are worst, and return by how much they miss."""
        topology, share = self._topology, self._brief.yield_share
        # Both edges of the band too, since they fail in opposite builds.
        edges = [at for band in self._table.bands for at in (band.start, band.stop - 1)]
        others = [
            (name, [at]) for name in sorted(dict(worst).keys() - {"ripple_db"}) for at in edges
        ]
        worst = [] if share is None else [*worst, *(each for each in others if each not in worst)]
        self._builds[len(self._surveyed) :], self._frail_band, self._frail_guard = [], [], []
        columns = [column for _, some in worst for column in some] + deepest
        if not columns:
            return 0.0, 0.0
        everything = np.arange(topology.size)
        model = Model(topology, self._table.take(np.array(columns)))
        _, spare, k = margins_of(self._brief, model.sloped(everything)(logs), slice(None))
        steps = topology.spreads(topology.values(logs)) / np.exp(logs)  # tolerances, in logarithms
        draws = _unit_draws(topology.size)

        def add(margin: FloatArray, tail: float, probed: list[int], into: list[Probe]) -> None:
            changes = draws @ (np.nan_to_num(margin[1:] - margin[0]) / NUDGE * steps)
            count = max(round(tail / self._caution * _DRAWS), 2)
            self._builds.append(draws[np.argpartition(changes, count)[:count]].mean(axis=0))
            into += (Probe(column, len(self._builds) - 1) for column in probed)

        for name, some in worst:
            least, *most = (spare[name][:, columns.index(column)] for column in some)
            add(least - sum(most), min(1 - (share or 0), 0.9), some, self._frail_band)
        for column in deepest:
            add(k[:, columns.index(column)], _FRAIL_TAIL, [column], self._frail_guard)
        _, limits, k = self._margins(self._frail_band, self._frail_guard, everything[:0])(logs)
        return float(-limits.min(initial=0)), float(-k.min(initial=0))

    def _margins(self, band: list[Probe], guard: list[Probe], varied: IntArray) -> Sloped:
        spec, topology, probes = self._brief, self._topology, band + guard
        table = self._table.take(np.array([probe.column for probe in probes]))
        draws = np.array([self._builds[probe.build] for probe in probes]).T
        amplifier = Model(topology, table, draws).sloped(varied)
        nominal, has_feed = sum(not probe.build for probe in band), self._feed.any()
        floors = np.array([k_floor(1.0 if probe.build else spec.min_k) for probe in guard])
        pairs = self._ripple_pairs(band)
        nudges = np.vstack([np.zeros(topology.size), np.eye(topology.size)[varied] * NUDGE])

        def margins(logs: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
            aim, spare, k = margins_of(spec, amplifier(logs), slice(len(band)))
            if (gain := spare.get("ripple_db")) is not None:
                spare["ripple_db"] = ripple_room(spec) + gain[:, pairs[0]] - gain[:, pairs[1]]
            if has_feed:
                spare["feed"] = self._feed_room(topology.values(logs + nudges))[:, None]
            limits = np.concatenate(list(spare.values()), axis=1)
            return aim[:, :nominal], limits, k[:, len(band) :] - floors

        return margins

    def _ripple_pairs(self, band: list[Probe]) -> IntArray:
        """Every ordered pair of probes in one corner and one build."""
        if self._brief.limits.ripple_db is None:
            return np.empty((2, 0), dtype=int)
        stops = [span.stop for span in self._table.bands]
        kin = [(bisect_right(stops, probe.column), probe.build) for probe in band]
        pairs = [(i, j) for i, j in permutations(range(len(band)), 2) if kin[i] == kin[j]]
        return np.array(pairs, dtype=int).reshape(-1, 2).T

    def _feed_room(self, values: FloatArray) -> FloatArray:
        most = self._brief.stock.feed_ohm
        room: FloatArray = (most - values @ self._feed) / max(most, 1)
        return room


@cache
def _unit_draws(size: int) -> FloatArray:
    half = np.random.default_rng(0).uniform(-1, 1, (_DRAWS // 2, size))
    return np.vstack([half, -half])


def _apart(columns: list[int]) -> list[int]:
    """The first few columns, passing over any that is close to an earlier one."""
    kept: list[int] = []
    for column in columns:
        if all(abs(column - other) > 3 for other in kept):
            kept.append(column)
            if len(kept) == _MOST_DIPS:
                break
    return kept


def _feed_weights(design: Design) -> FloatArray:
    """How each value adds to the resistance of the output's feed. It errs high for parallels."""
    weights, values, step = np.zeros(design.values.size), design.values, 1e-3
    if not abs(ohms := feed_ohms(design.output)) < math.inf:
        return weights
    first = sum(len(entry.parts) for entry in design.input)
    for part, place in zip(design.parts[first:], design.places[first:], strict=True):
        if part.kind == "resistor":
            more = design.with_values(values + (np.arange(values.size) == place) * step)
            weights[place] = round((feed_ohms(more.output) - ohms) / step, 6)
    return weights
