"""The few frequencies and builds that the optimiser sees, and the survey that chooses them."""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from lna_tradeoff.amplifier.stability import loop_stable
from lna_tradeoff.synthesis.builds import worst_draws
from lna_tradeoff.synthesis.margins import (
    FORGIVEN,
    K_WEIGHT,
    SPEC_WEIGHT,
    k_floor,
    ripple_room,
)
from lna_tradeoff.synthesis.model import Points
from lna_tradeoff.synthesis.topology import Topology
from lna_tradeoff.twoport.arrays import BoolArray, FloatArray, IntArray, thin
from lna_tradeoff.twoport.dips import dips

#: The cost of a circuit that can oscillate inside, which puts it after every other.
OSCILLATES = 1e4
#: K is guarded in the average of this worst share of builds, which about one in 400 is past.
_FRAIL_TAIL = 0.006
#: Centring guards the limits in this worst share.
_CENTRED_TAIL = 0.1
_MOST_DIPS = 5
_MOST_BAND_PROBES = 7
# A dip is probed below the first K, and a coarse column below the second.
_RISKY, _SAFE = math.asinh(2.0), math.asinh(6.0)
# A limit is probed when it is this near, and a dip's sides too when it is that near.
_NEAR_LIMIT, _NEAR_FLOOR = 0.5, 0.05

#: The step in the logarithms by which a build's values are seen to follow the nominal ones.
_NUDGE = 1e-6

#: A limit's name, and the column where it is worst; for ripple, two.
_Worst = tuple[str, list[int]]


class Probe(NamedTuple):
    """A column of the table, and an index into the builds, of which 0 is nominal."""

    column: int
    build: int = 0


class Sloped(NamedTuple):
    """Margins, none of which is to be negative, and their slopes in the varied logarithms."""

    #: For each margin: 0 for the aim with its sign turned, 1 for a limit, and 2 for K. From 3 on
    #: are the limits in a build that is only wished to meet them, each a kind of its own.
    kinds: IntArray
    #: What the worst of each kind costs.
    weights: FloatArray
    at: Callable[[FloatArray], tuple[FloatArray, FloatArray]]


class Tuned(NamedTuple):
    """`cost` is the aim in dB, with what the circuit misses added at a heavy weight."""

    cost: float
    meets: bool
    logs: FloatArray
    #: The part of the cost that is for being off centre.
    off_centre: float = 0.0


class Probes:
    """`failures` are draws of builds that were found unstable, and `caution` shrinks the tails."""

    def __init__(self, topology: Topology, failures: Sequence[FloatArray], caution: float) -> None:
        self._topology, self._spec, self._table = topology, topology.spec, topology.spec.table
        self._surveyed = np.array([np.zeros(topology.size), *failures])
        self._builds, self._caution = list(self._surveyed), caution
        low, high = self._spec.stock.band_hz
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
        self.model = topology.model_at(topology.start)

    @property
    def band_columns(self) -> list[int]:
        return [probe.column for probe in self._band]

    def margins(self, varied: IntArray) -> Sloped:
        """Return the margins at every probe, with a slope for each `varied` value."""
        band, guard = [*self._band, *self._frail_band], [*self._guard, *self._frail_guard]
        return self._margins(band, guard, varied)

    def survey(self, logs: FloatArray) -> Tuned:
        """Return the cost over the whole table, and probe what is worst."""
        table, values = self._table, self._topology.values(logs)
        builds = values + self._surveyed * self._topology.spreads(values)
        everywhere = np.arange(table.conditions.freq_hz.size)
        aim, spare, k, differences = self.model.survey(builds, everywhere)
        peaks = [band.start + int(aim[0, band].argmax()) for band in table.bands]
        self._band.update(dict.fromkeys(map(Probe, peaks)))
        short, worst = self._probe_limits({name: margin[0] for name, margin in spare.items()})
        unstable, deepest = self._probe_dips(np.where(np.isnan(k), -1.0, k))
        frail_spec, frail_k, off_centre = self._probe_builds(logs, worst, deepest)

        short = max(short, frail_spec, *-self._feed_room(values), FORGIVEN) - FORGIVEN
        unstable = max(unstable, frail_k, FORGIVEN) - FORGIVEN
        oscillates = not all(loop_stable(differences[:, 0, span]).all() for span in table.guards)
        missed = self._spec.insistence * (SPEC_WEIGHT * short + K_WEIGHT * unstable)
        cost = aim[0, peaks].max() + missed + off_centre + OSCILLATES * oscillates
        if not math.isfinite(cost):
            return Tuned(math.inf, False, logs)
        return Tuned(float(cost), not (short or unstable or oscillates), logs, off_centre)

    def _probe_limits(self, spare: Mapping[str, FloatArray]) -> tuple[float, list[_Worst]]:
        """Return the most by which a limit is missed, and where each is worst in each corner."""
        short, worst = 0.0, []
        for band, (name, margin) in product(self._table.bands, spare.items()):
            columns = [band.start + int(margin[band].argmin())]
            room = margin[columns[0]]
            if name == "ripple_db":
                columns.append(band.start + int(margin[band].argmax()))
                room += ripple_room(self._spec) - margin[columns[1]]
            if room < _NEAR_LIMIT:
                self._band.update(dict.fromkeys(map(Probe, columns)))
            short = max(short, -room)
            worst.append((name, columns))
        return short, worst

    def _probe_dips(self, k: FloatArray) -> tuple[float, list[int]]:
        """Return the most by which K is missed, and the columns of the nominal circuit's dips."""
        unstable, deepest = 0.0, []
        for (build, curve), guard in product(enumerate(k), self._table.guards):
            floor = k_floor(1.0 if build else self._spec.min_k)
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
    ) -> tuple[float, float, float]:
        """Probe the builds that the slopes say are worst.

        Return by how much they miss a limit that is demanded of them, and K; and the cost of those
        that are only wished for.
        """
        topology, share = self._topology, self._spec.yield_share
        tail = _CENTRED_TAIL if share is None else min(1 - share, 0.9)
        # Both edges of the band too, since they fail in opposite builds.
        edges = [at for band in self._table.bands for at in (band.start, band.stop - 1)]
        others = [
            (name, [at]) for name in sorted(dict(worst).keys() - {"ripple_db"}) for at in edges
        ]
        worst = [*worst, *(each for each in others if each not in worst)]
        worst = worst if share or self._spec.centring else []
        self._builds[len(self._surveyed) :], self._frail_band, self._frail_guard = [], [], []
        columns = [column for _, some in worst for column in some] + deepest
        if not columns:
            return 0.0, 0.0, 0.0
        values = topology.values(logs)
        points = Points(np.zeros(len(columns), dtype=int), np.array(columns))
        k = self.model.k(values[None], points)[1]
        spare = self.model.in_band(values[None], points)[1][1:] if worst else np.empty(0)
        slopes = []
        for name, some in worst:
            own = spare[self.model.limits.index(name)]
            least, *most = (own[columns.index(column)] for column in some)
            slopes.append(least - sum(most))
        slopes += list(k[len(columns) - len(deepest) :])
        pulls = np.array(slopes) * topology.spreads(values)
        for group, own_tail, probed, into in (
            (pulls[: len(worst)], tail, [some for _, some in worst], self._frail_band),
            (pulls[len(worst) :], _FRAIL_TAIL, [[at] for at in deepest], self._frail_guard),
        ):
            for draw, some in zip(
                worst_draws(group, own_tail / self._caution), probed, strict=True
            ):
                into += (Probe(column, len(self._builds)) for column in some)
                self._builds.append(draw)
        kinds, weights, at = self._margins(self._frail_band, self._frail_guard, None)
        misses = worst_of_each(at(logs)[0], kinds, weights.size)
        return misses[1], misses[2], float(weights[3:] @ misses[3:])

    def _margins(self, band: list[Probe], guard: list[Probe], varied: IntArray | None) -> Sloped:
        spec, topology, model = self._spec, self._topology, self.model
        draws, in_band, guarded = np.array(self._builds), _points(band), _points(guard)
        nominal, kin = sum(not probe.build for probe in band), self._kin(in_band)
        floors = np.where(guarded.rows, k_floor(1.0), k_floor(spec.min_k))
        feed, steps = topology.ranges.feed_slopes, np.array([[[0]], [[_NUDGE]]])
        wished = len(model.limits) if spec.centring else 0
        kinds = [np.zeros(nominal, dtype=int)]
        for kind, name in enumerate(model.limits, 3):
            off_nominal = np.tile(in_band.rows, 2) if name == "ripple_db" else in_band.rows
            kinds.append(np.where(off_nominal * wished, kind, 1))
        kinds += [np.ones(len(feed), dtype=int), np.full(len(guard), 2)]
        misses = [spec.insistence * weight for weight in (SPEC_WEIGHT, K_WEIGHT)]

        def at(logs: FloatArray) -> tuple[FloatArray, FloatArray]:
            values = topology.values(logs + steps)
            builds, nudged = values + topology.spreads(values) * draws
            follows = (nudged - builds) * (1 / _NUDGE)
            (aim, *spare), slopes = model.in_band(builds, in_band)
            aim_slopes, *spare_slopes = slopes * follows[in_band.rows]
            found = [(-aim[:nominal], -aim_slopes[:nominal])]
            for name, margin, slope in zip(model.limits, spare, spare_slopes, strict=True):
                if name == "ripple_db":
                    lower, higher = _ripple_pairs(margin, kin)
                    margin = ripple_room(spec) + margin[lower] - margin[higher]
                    slope = slope[lower] - slope[higher]
                found.append((margin, slope))
            if feed.size:
                found.append((self._feed_room(builds[0]), feed * follows[0]))
            k, k_slopes = model.k(builds, guarded)
            found.append((k - floors, k_slopes * follows[guarded.rows]))
            margins, slopes = map(np.concatenate, zip(*found, strict=True))
            return margins, slopes if varied is None else slopes[:, varied]

        return Sloped(np.concatenate(kinds), np.array([1, *misses, *[spec.centring] * wished]), at)

    def _kin(self, points: Points) -> BoolArray:
        """Which pairs of probes are in one corner and one build. Only ripple asks."""
        if self._spec.limits.ripple_db is None:
            return np.empty((0, 0), dtype=bool)
        rows, columns = points
        corners = np.searchsorted([span.stop for span in self._table.bands], columns, "right")
        kin: BoolArray = (rows == rows[:, None]) & (corners == corners[:, None])
        return kin

    def _feed_room(self, values: FloatArray) -> FloatArray:
        ranges = self._topology.ranges
        room: FloatArray = ranges.feed_slopes @ values + ranges.feed_room
        return room


def worst_of_each(margins: FloatArray, kinds: IntArray, count: int) -> FloatArray:
    """Return the worst aim, and then the most by which each other kind is missed, if it is."""
    worst = np.zeros(count)
    worst[0] = -np.inf
    np.maximum.at(worst, kinds, -margins)
    return worst


def _ripple_pairs(gain: FloatArray, kin: BoolArray) -> tuple[IntArray, IntArray]:
    """Each probe under the highest of its kin, and then each over the lowest."""
    each = np.arange(gain.size)
    if not gain.size:
        return each, each
    highest, lowest = (np.where(kin, way * gain, -np.inf).argmax(axis=1) for way in (1, -1))
    return np.append(each, lowest), np.append(highest, each)


def _points(probes: list[Probe]) -> Points:
    columns, builds = np.array(probes, dtype=int).reshape(-1, 2).T.copy()
    return Points(builds, columns)


def _apart(columns: list[int]) -> list[int]:
    """The first few columns, passing over any that is close to an earlier one."""
    kept: list[int] = []
    for column in columns:
        if all(abs(column - other) > 3 for other in kept):
            kept.append(column)
            if len(kept) == _MOST_DIPS:
                break
    return kept
