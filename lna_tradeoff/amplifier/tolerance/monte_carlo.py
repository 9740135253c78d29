"""Monte Carlo analysis: a design's yield when its values vary within their `tolerance`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lna_tradeoff import defaults
from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.performance import (
    InBand,
    Limits,
    Stopband,
    band_points,
    in_band,
    with_wires,
)
from lna_tradeoff.amplifier.stability.criteria import Stability, trials_stable
from lna_tradeoff.amplifier.tolerance.tolerances import (
    Tolerances,
    nominal_values,
    tolerance_kinds,
    trial_values,
)
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.factors import factors_of, places_of
from lna_tradeoff.circuit.parts import Part
from lna_tradeoff.twoport.arrays import SLACK_DB, BoolArray, FloatArray, blocks_of, quiet, thin

_PERCENTILES = (5, 95)
# The number of trials times frequencies in one batch, which limits the memory used.
_POINTS_AT_ONCE = 500_000
# Trials are checked at this many evenly spaced points, and where the nominal circuit is worst.
_BAND_POINTS = 41
_MOST_BAND_POINTS = 200
# What each tolerance costs is estimated from this many of the trials, at this many frequencies.
_COST_TRIALS, _COST_POINTS = 500, 7

LimitKey = str | Stopband


@dataclass(frozen=True)
class Influence:
    """How far one part, varied alone to either end of its tolerance, degrades the amplifier.

    The figures are the fall in minimum gain, the rise in maximum noise figure, and the fall in
    minimum K. `part` is None for a source inductance, a transistor or a property of the board.
    """

    designator: str
    part: Part | None
    gain_db: float
    nf_db: float
    k: float


@dataclass(frozen=True)
class Trials:
    """The result of a Monte Carlo run.

    `gain_db` and `nf_db` are the 5th and 95th percentiles of the trials' worst in-band values.
    """

    count: int
    seed: int
    tolerances: Tolerances
    stable_share: float
    #: The yield: the fraction of trials that are stable and meet every limit.
    passing_share: float
    gain_db: tuple[float, float]
    nf_db: tuple[float, float]
    influences: tuple[Influence, ...]
    #: The fraction of trials that meet each limit, by its field of `Limits` or its `Stopband`.
    limit_shares: Mapping[LimitKey, float] = field(default_factory=dict)
    #: The fields of `Tolerances` that lower the yield, most costly first. Each has an estimate of
    #: how far the yield would rise, as a fraction of the trials, if it alone did not vary.
    yield_costs: Mapping[str, float] = field(default_factory=dict)
    #: The gain that `defaults.YIELD_AIM` of the trials reach across the band.
    assured_gain_db: float = np.nan
    #: Each trial's worst value of each figure in dB, by its field of `Limits` or its `Stopband`.
    worst_db: Mapping[LimitKey, FloatArray] = field(default_factory=dict, compare=False, repr=False)


class JudgedTrials(NamedTuple):
    """For each trial: the worst value of each figure, and which limits it meets."""

    worst_db: dict[LimitKey, FloatArray]
    by_limit: dict[LimitKey, BoolArray]

    @property
    def met(self) -> BoolArray:
        return np.asarray(
            np.all([np.ones(self.worst_db["gain_db"].size), *self.by_limit.values()], axis=0)
        )


@quiet
def judged_trials(
    lineup: Lineup,
    judged_hz: FloatArray,
    limits: Limits,
    values: FloatArray,
    wire_gamma: float,
    stopband_points: int = _BAND_POINTS,
) -> JudgedTrials:
    """Judge each row of `values` against the limits, with its worst supply wires."""
    values = _with_typical_transistors(lineup.design, values)

    def worst_of(some: FloatArray) -> dict[LimitKey, FloatArray]:
        worst: dict[LimitKey, FloatArray] = {}
        worst.update(with_wires(lineup, judged_hz, wire_gamma, some).worst().items())
        for stopband in limits.stopbands:
            freq_hz = np.unique(np.linspace(*stopband.band_hz, stopband_points))
            found = with_wires(lineup.without_noise(), freq_hz, wire_gamma, some)
            worst[stopband] = found.highest_gain_db.max(axis=-1)
        return worst

    batches = blocks_of(len(values), 1 + _POINTS_AT_ONCE // max(judged_hz.size, stopband_points))
    each = [worst_of(values[rows]) for rows in batches]
    worst_db = {key: np.concatenate([batch[key] for batch in each]) for key in each[0]}
    keys: list[LimitKey] = [*limits.given, *limits.stopbands]
    met = {key: limits.margin_db(key, worst_db[key]) >= -SLACK_DB for key in keys}
    return JudgedTrials(worst_db, met)


def _with_typical_transistors(design: Design, values: FloatArray) -> FloatArray:
    """Return trials with each S21 at nominal, since a spec is for a typical transistor."""
    values = values.copy()
    values[:, places_of(design, "s21")] = 1
    return values


@quiet
def trials(
    lineup: Lineup,
    judged_hz: FloatArray,
    nominal: Stability,
    limits: Limits,
    tolerances: Tolerances,
    count: int,
    seed: int,
    stable: BoolArray | None = None,
) -> Trials:
    """Run `count` trials, checking stability over all the S data and `limits` at `judged_hz`.

    If the same trials have already been tested for stability, pass the results as `stable`.
    """
    values = trial_values(lineup.design, tolerances, count, seed)
    wire_gamma = tolerances.wire_gamma(lineup.design)
    if stable is None:
        stable = trials_stable(lineup, values, nominal, wire_gamma).stable
    judged = judged_trials(lineup, judged_hz, limits, values, wire_gamma)
    return Trials(
        count,
        seed,
        tolerances,
        float(stable.mean()),
        float((stable & judged.met).mean()),
        tuple(np.percentile(judged.worst_db["gain_db"], _PERCENTILES).tolist()),
        tuple(np.percentile(judged.worst_db["nf_db"], _PERCENTILES).tolist()),
        _influences(lineup, judged_hz, nominal, tolerances),
        {key: float(met.mean()) for key, met in judged.by_limit.items()},
        {} if judged.met.all() else _yield_costs(lineup, judged_hz, limits, values, wire_gamma),
        float(np.quantile(judged.worst_db["gain_db"], 1 - defaults.YIELD_AIM, method="lower")),
        judged.worst_db,
    )


def _yield_costs(
    lineup: Lineup, judged_hz: FloatArray, limits: Limits, values: FloatArray, wire_gamma: float
) -> dict[str, float]:
    """Run some of the trials again with each kind of tolerance in turn held at nominal."""
    worst = [merit.argmin() for merit in in_band(lineup, judged_hz).merits]
    freq_hz = judged_hz[np.union1d(thin(judged_hz.size, _COST_POINTS), worst)]
    values, kinds = values[:_COST_TRIALS], np.array(tolerance_kinds(lineup.design))
    names, nominal = list(dict.fromkeys(kinds.tolist())), nominal_values(lineup.design)

    def shares(sets: list[FloatArray], gamma: float) -> list[float]:
        met = judged_trials(lineup, freq_hz, limits, np.vstack(sets), gamma, _COST_POINTS).met
        return list(met.reshape(len(sets), -1).mean(axis=1).tolist())

    whole, *held = shares(
        [values, *(np.where(kinds == k, nominal, values) for k in names)], wire_gamma
    )
    found = dict(zip(names, held, strict=True))
    if wire_gamma:
        (found["supply"],) = shares([values], 0.0)
    ranked = sorted(found, key=found.__getitem__, reverse=True)
    return {kind: found[kind] - whole for kind in ranked if found[kind] > whole}


def trial_points(
    lineup: Lineup, freq_hz: FloatArray, figures: InBand, only_those: bool = False
) -> FloatArray:
    """Return the frequencies at which to check trials, given the nominal `figures` at `freq_hz`.

    With `only_those`, all of them are taken from `freq_hz`.
    """
    band = freq_hz[0], freq_hz[-1]
    even = freq_hz if only_those else band_points(lineup.all_freq_hz, band, _BAND_POINTS)
    worst = [merit.argmin() for merit in (*figures.merits, -figures.gain_db)]
    return np.union1d(even[thin(even.size, _MOST_BAND_POINTS)], freq_hz[worst])


def _influences(
    lineup: Lineup, judged_hz: FloatArray, nominal: Stability, tolerances: Tolerances
) -> tuple[Influence, ...]:
    """Return each part's influence, sorted by its largest share of any figure's degradation."""
    design, values = lineup.design, nominal_values(lineup.design)
    steps = np.diag(tolerances.half_widths_for(design)(values))
    sets = np.vstack([values, values + steps, values - steps])
    worst = in_band(lineup, judged_hz, _with_typical_transistors(design, sets)).worst()
    badness = np.array(
        [-worst["gain_db"], worst["nf_db"], -trials_stable(lineup, sets, nominal).k_min]
    )
    degradation = (
        np.nan_to_num(badness[:, 1:] - badness[:, :1]).reshape(3, 2, -1).max(axis=1).clip(0)
    )
    found = [(name, part, degradation[:, own].sum(axis=1)) for name, part, own in _owners(design)]
    total = degradation.sum(axis=1) + 1e-9
    found.sort(key=lambda each: -(each[2] / total).max())
    return tuple(Influence(name, part, *own.tolist()) for name, part, own in found if own.any())


def _owners(design: Design) -> list[tuple[str, Part | None, list[int]]]:
    """Return each thing that varies: its name, its part if it has one, and its values' places."""
    places = [
        list(range(at, at + len(part.values)))
        for part, at in zip(design.parts, design.places, strict=True)
    ]
    board: list[tuple[str, None, list[int]]] = []
    for at, (kind, owner) in enumerate(factors_of(design), design.values.size):
        if kind in ("self_capacitance", "junction"):
            places[owner].append(at)
        else:
            board.append((f"Q{owner + 1}" if kind == "s21" else kind, None, [at]))
    return [
        *((name, None, [at]) for at, name in enumerate(design.source_inductors)),
        *zip(design.designators, design.parts, places, strict=True),
        *board,
    ]
