"""Search between frequencies, where a stability figure can dip unseen."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lna_tradeoff.errors import InputError
from lna_tradeoff.twoport.arrays import BoolArray, FloatArray

Figures = Sequence[NDArray[Any]]

# With so few gaps an evaluation is mostly overhead, so two rounds are made as one.
_FEW_GAPS = 64
_FLAT = 1e-9
# Noisy measurements have a dip at every other row, so a round takes only the deepest.
_MOST_DIPS = 300
_MOST_POINTS = 2_000_000


def refined(
    evaluate: Callable[[FloatArray], Figures],
    rough: Callable[[Figures], BoolArray],
    freq_hz: FloatArray,
    rounds: int,
) -> tuple[FloatArray, Figures]:
    """Return frequencies and their figures, having quartered each `rough` gap in each round.

    The figures have frequency on their last axis. `rough` has a flag for each gap between two.
    """
    figures = evaluate(freq_hz)
    curves = np.size(figures[0]) // max(freq_hz.size, 1)
    while rounds and freq_hz.size > 1 and (gaps := np.flatnonzero(rough(figures))).size:
        depth = min(rounds, 2 if gaps.size * curves <= _FEW_GAPS else 1)
        rounds, shares = rounds - depth, np.arange(1, 4**depth) / 4**depth
        if freq_hz.size + shares.size * gaps.size > _MOST_POINTS:
            raise InputError("the response changes too quickly with frequency to be followed.")
        added = (freq_hz[gaps, None] + np.diff(freq_hz)[gaps, None] * shares).ravel()
        at = np.repeat(gaps + 1, shares.size)
        pairs = zip(figures, evaluate(added), strict=True)
        figures = [np.insert(old, at, new, axis=-1) for old, new in pairs]
        freq_hz = np.insert(freq_hz, at, added)
    return freq_hz, figures


def dips(values: FloatArray) -> tuple[BoolArray, FloatArray]:
    """Return where `values` have a local minimum, ends included, and its higher side's rise."""
    before = np.concatenate([values[..., :1], values[..., :-1]], axis=-1)
    after = np.concatenate([values[..., 1:], values[..., -1:]], axis=-1)
    return (values <= before) & (values <= after), np.maximum(before, after) - values


def beside(points: BoolArray) -> BoolArray:
    """Return the gaps on either side of flagged frequencies, in any row of `points`."""
    flagged = np.asarray(points.reshape(-1, points.shape[-1]).any(axis=0))
    return flagged[:-1] | flagged[1:]


def around_dips(values: FloatArray) -> BoolArray:
    """Return the gaps beside each dip of one curve whose bottom is not yet flat."""
    lowest, rise = dips(values)
    open_dips = np.flatnonzero(lowest & (rise > _FLAT * np.maximum(np.abs(values), 1)))
    points = np.zeros(values.size, dtype=bool)
    points[open_dips[np.argsort((values - rise)[open_dips])[:_MOST_DIPS]]] = True
    return beside(points)


def subdivided(freq_hz: FloatArray, relative_step: float) -> FloatArray:
    """Return the rising `freq_hz`, with even steps between them of at most about that fraction."""
    low, high = freq_hz[:-1], freq_hz[1:]
    start = np.maximum(low, high / 1000)  # no ratio reaches 0 Hz
    counts = np.maximum(np.ceil(np.log(high / start) / relative_step), 1).astype(int)
    gap = np.repeat(np.arange(low.size), counts)
    fraction = (np.arange(gap.size) - np.repeat(np.cumsum(counts) - counts, counts)) / counts[gap]
    between = np.where(fraction == 0, low[gap], start[gap] * (high / start)[gap] ** fraction)
    return np.append(between, freq_hz[-1])
