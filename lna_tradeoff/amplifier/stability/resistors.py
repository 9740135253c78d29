"""Find the least resistive loading that makes a stage unconditionally stable, and its cost.

Stability is judged by μ (Edwards and Sinsky 1992 in docs/references.md). A resistor's loading is
R/50 Ω in series or 50 Ω/R in shunt, so zero means no resistor. Its level is log10 of its loading.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from lna_tradeoff.twoport.arrays import Z0_OHM, FloatArray, quiet, thin
from lna_tradeoff.twoport.data import DeviceData
from lna_tradeoff.twoport.device import Device
from lna_tradeoff.twoport.dips import around_dips, refined, subdivided
from lna_tradeoff.twoport.refine import bisect, minimise
from lna_tradeoff.twoport.stage import POSITIONS, Stage, embed, load, mu_by_load, sense, with_load

# The levels that are scanned, which span 0.5 mΩ to 5 MΩ.
_LEVELS = np.linspace(-5, 5, 31)
_FIRST_FREQUENCIES = 12
_COST_FREQUENCIES = 200
_GUARD_STEP = 0.005
_DIP_ROUNDS = 8
_MOST_TRIES = 40
# Aim slightly above the target μ, since its minimum moves a little as the resistors change.
_MU_MARGIN = 1e-9
#: A pair of resistors is offered if its noise figure is this much lower than the best single one's.
_CLEARLY_QUIETER_DB = 0.1


@dataclass(frozen=True)
class Remedy:
    """Stabilising resistors at `positions`, and their cost in NFmin and in maximum gain.

    `stage` includes the resistors. It is None if no values at those positions give stability.
    """

    positions: tuple[str, ...]
    stage: Stage | None = None
    mu_min: float = math.nan
    nf_cost_db: float = math.nan
    gain_cost_db: float = math.nan

    @property
    def cost_db(self) -> float:
        """The cost that ranks remedies: noise figure, or gain if there are no noise data."""
        costs = (cost for cost in (self.nf_cost_db, self.gain_cost_db) if not math.isnan(cost))
        return next(costs, math.inf)


@dataclass(frozen=True)
class Remedies:
    """The minimum μ of the stage as given, the frequency of that minimum, and the remedies."""

    mu_min: float
    worst_freq_hz: float
    remedies: tuple[Remedy, ...]


@quiet
def stabilize(
    data: DeviceData, rows_hz: FloatArray, in_band: Device, stage: Stage, mu_target: float
) -> Remedies:
    """Find resistors that raise μ to `mu_target` at the frequencies `rows_hz` and between them.

    `data` and `in_band` describe the bare device. There is a remedy for each position, and one for
    the best pair if no single resistor works or that pair is clearly quieter. Each cost is the
    worst over the frequencies of `in_band`, relative to `stage`.
    """
    problem = _Problem(data.without_noise(), rows_hz, in_band, stage, mu_target)
    worst_hz, mu_min = problem.worst(stage)
    if mu_min >= mu_target:
        nf_cost_db = 0.0 if data.has_noise else math.nan
        as_given = (Remedy((position,), stage, mu_min, nf_cost_db, 0.0) for position in POSITIONS)
        return Remedies(mu_min, worst_hz, tuple(as_given))
    remedies = [problem.remedy((position,)) for position in POSITIONS]
    single_db = min(remedy.cost_db for remedy in remedies)
    if single_db == math.inf or (in_band.valid.any() and single_db > _CLEARLY_QUIETER_DB):
        pair = min(map(problem.remedy, combinations(POSITIONS, 2)), key=lambda pair: pair.cost_db)
        if pair.cost_db < single_db - _CLEARLY_QUIETER_DB:
            remedies.append(pair)
    return Remedies(mu_min, worst_hz, tuple(remedies))


@dataclass(frozen=True)
class _Problem:
    data: DeviceData
    rows_hz: FloatArray
    in_band: Device
    stage: Stage
    mu_target: float

    def worst(self, stage: Stage) -> tuple[float, float]:
        """Return the frequency and value of the minimum μ, searching between the points too."""
        freq_hz, (mu,) = refined(
            lambda freq_hz: [self.mu(self.data.sample(freq_hz), stage.loading)],
            lambda figures: around_dips(figures[0]),
            subdivided(self.rows_hz, _GUARD_STEP),
            _DIP_ROUNDS,
        )
        return float(freq_hz[mu.argmin()]), float(mu.min())

    def remedy(self, positions: tuple[str, ...]) -> Remedy:
        """Solve at a few frequencies, adding the worst of the rest until all are stable."""
        chosen_hz = self.rows_hz[thin(self.rows_hz.size, _FIRST_FREQUENCIES)]
        for _ in range(_MOST_TRIES):
            few = self.data.sample(chosen_hz)
            stage = self.stage if len(positions) == 1 else self._first_of_pair(few, *positions)
            found = stage and self._add_mildest(few, stage, positions[-1])
            if found is None:
                break
            worst_hz, mu_min = self.worst(found)
            if mu_min >= self.mu_target:
                before, after = embed(self.in_band, self.stage), embed(self.in_band, found)
                nf_cost = _worst(after.nf_min_db - before.nf_min_db)
                gain_cost = _worst(before.max_gain_db - after.max_gain_db)
                return Remedy(positions, found, mu_min, float(nf_cost), float(gain_cost))
            chosen_hz = np.append(chosen_hz, worst_hz)
        return Remedy(positions)

    def mu(self, device: Device, loading: FloatArray) -> FloatArray:
        mu = self._load(device, loading).mu
        return np.where(np.isnan(mu), -np.inf, mu)

    def _load(self, device: Device, loading: FloatArray) -> Device:
        return load(device, self.stage.source_inductance_h or 0.0, loading)

    def _mildest(self, device: Device, loading: FloatArray, position: str) -> FloatArray:
        """Return the lowest level at `position` that stabilises each `loading`, or NaN.

        μ does not always rise with the level: past its peak, an output resistor brings it back
        towards 1.
        """

        mu = mu_by_load(device, self.stage.source_inductance_h or 0.0, loading, position)

        def mu_margin(level: FloatArray) -> FloatArray:
            least: FloatArray = np.fmax(mu(10.0**level).min(axis=-1), -np.inf)  # NaN becomes −∞
            return least - self.mu_target - _MU_MARGIN

        zero = np.zeros(loading.shape[:-1])
        step = _LEVELS[1] - _LEVELS[0]
        scan = mu_margin(np.add.outer(_LEVELS, zero))
        level = _LEVELS[np.minimum(scan, 0).argmax(axis=0)]
        start, works = level - step, scan.max(axis=0) >= 0
        if not works.all():
            peak, shortfall = minimise(lambda x: -mu_margin(x), start, level + step, rounds=4)
            level, works = np.where(works, level, peak), works | (shortfall <= 0)
        return np.where(works, bisect(lambda x: mu_margin(x) >= 0, start, level, 24), np.nan)

    def _add_mildest(self, device: Device, stage: Stage, position: str) -> Stage | None:
        """Add the least loading that works, as a resistance rounded to the stable side.

        The resistance has three significant digits, or more if three do not meet the target.
        """
        level = float(self._mildest(device, stage.loading, position))
        if math.isnan(level):
            return None
        for digits in (3, 4, 6, 9):
            loaded = stage.with_resistor(position, _rounded_ohm(position, level, digits))
            if self.mu(device, loaded.loading).min() >= self.mu_target:
                return loaded
        return None

    def _first_of_pair(self, device: Device, first: str, second: str) -> Stage | None:
        """Add the `first` resistor of a pair, at the value that makes the pair cost least."""
        in_band = self.in_band.take(thin(self.in_band.freq_hz.size, _COST_FREQUENCIES))

        def badness(stage: Device) -> FloatArray:
            return stage.nf_min_db if in_band.valid.any() else -stage.max_gain_db

        before = badness(embed(in_band, self.stage))

        def cost(level: FloatArray) -> FloatArray:
            loading = _set(self.stage.loading, first, level)
            loading = _set(loading, second, self._mildest(device, loading, second))
            return _worst(badness(self._load(in_band, loading)) - before)

        level, least = minimise(cost, _LEVELS[0], _LEVELS[-1], rounds=5, first_points=_LEVELS.size)
        if np.isinf(least):
            return None
        # The best value may sit on the edge of what works, so try both ways of rounding it.
        values = [_rounded_ohm(first, float(level), 3, way) for way in (math.ceil, math.floor)]
        costs = cost(sense(first) * np.log10(np.array(values) / Z0_OHM))
        return self.stage.with_resistor(first, values[np.nan_to_num(costs, nan=np.inf).argmin()])


def _set(loading: FloatArray, position: str, level: FloatArray) -> FloatArray:
    return with_load(loading, position, 10.0 ** np.asarray(level))


def _worst(cost_db: FloatArray) -> FloatArray:
    """Return the greatest cost over frequency, ignoring points with invalid data."""
    worst: FloatArray = np.fmax.reduce(cost_db, axis=-1)
    return worst


def _rounded_ohm(
    position: str, level: float, digits: int, way: Callable[[float], int] | None = None
) -> float:
    """Return the resistance of a level, rounded by `way`: by default towards more loading."""
    way = way or (math.ceil if sense(position) > 0 else math.floor)
    ohm = Z0_OHM * 10 ** (sense(position) * level)
    exponent = math.floor(math.log10(ohm)) - digits + 1
    return float(f"{way(ohm / 10**exponent)}e{exponent}")
