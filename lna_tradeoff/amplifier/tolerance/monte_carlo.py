"""Monte Carlo analysis: a design's yield when its values vary within their `tolerance`."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.performance import InBand, Limits, band_points, in_band, with_wires
from lna_tradeoff.amplifier.stability.criteria import Stability, trials_stable
from lna_tradeoff.amplifier.tolerance.tolerances import Tolerances, nominal_values, trial_values
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.factors import factors_of, places_of
from lna_tradeoff.circuit.parts import Part
from lna_tradeoff.twoport.arrays import BoolArray, FloatArray, blocks_of, quiet, thin

_PERCENTILES = (5, 95)
# The number of trials times frequencies in one batch, which limits the memory used.
_POINTS_AT_ONCE = 500_000
# Trials are checked at this many evenly spaced points, and where the nominal circuit is worst.
_BAND_POINTS = 41
_MOST_BAND_POINTS = 200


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


class InBandTrials(NamedTuple):
    """For each trial: whether it meets the limits, its least gain and its greatest noise figure."""

    met: BoolArray
    gain_db: FloatArray
    nf_db: FloatArray


@quiet
def trials_in_band(
    lineup: Lineup, judged_hz: FloatArray, limits: Limits, values: FloatArray, wire_gamma: float
) -> InBandTrials:
    """Judge each row of `values` against the limits, with its worst supply wires."""
    values = _with_typical_transistors(lineup.design, values)

    def judged(some: FloatArray) -> InBandTrials:
        figures = with_wires(lineup, judged_hz, wire_gamma, some)
        worst = figures.worst()
        return InBandTrials(limits.met(figures), worst["gain_db"], worst["nf_db"])

    batches = blocks_of(len(values), 1 + _POINTS_AT_ONCE // judged_hz.size)
    found = (judged(values[rows]) for rows in batches)
    return InBandTrials(*map(np.concatenate, zip(*found, strict=True)))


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
    met, gain_db, nf_db = trials_in_band(lineup, judged_hz, limits, values, wire_gamma)
    return Trials(
        count,
        seed,
        tolerances,
        float(stable.mean()),
        float((stable & met).mean()),
        tuple(np.percentile(gain_db, _PERCENTILES).tolist()),
        tuple(np.percentile(nf_db, _PERCENTILES).tolist()),
        _influences(lineup, judged_hz, nominal, tolerances),
    )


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
        if kind == "self_capacitance":
            places[owner].append(at)
        else:
            board.append((f"Q{owner + 1}" if kind == "s21" else kind, None, [at]))
    return [
        *((name, None, [at]) for at, name in enumerate(design.source_inductors)),
        *zip(design.designators, design.parts, places, strict=True),
        *board,
    ]
