"""The frequencies at which rows are computed."""

from collections.abc import Iterable, Sequence

import numpy as np

from lna_tradeoff.twoport.arrays import BoolArray, FloatArray, on_grid

Band = tuple[float, float]


def in_band(freq_hz: FloatArray, band: Band) -> BoolArray:
    """Return which frequencies lie in the band, whose edges count as part of it."""
    low, high = band
    return (low <= freq_hz) & (freq_hz <= high)


def within(freq_hz: FloatArray, band: Band) -> FloatArray:
    """Return the band's edges, and those of the rising `freq_hz` that lie between them."""
    low, high = band
    if low == high:
        return np.array([low])
    return np.concatenate(([low], freq_hz[(freq_hz > low) & (freq_hz < high)], [high]))


def overlap(bands: Iterable[Band]) -> Band:
    """Return what all the bands cover. It runs downward if that is nothing."""
    lows, highs = zip(*bands, strict=True)
    return max(lows), min(highs)


def overlap_or_first(bands: Sequence[Band]) -> Band:
    """Return what all the bands cover; or else the first, which another will then fail to cover."""
    low, high = overlap(bands)
    return (low, high) if low <= high else bands[0]


def stepped(band: Band, step_hz: float) -> FloatArray:
    """Return steps up from the band's lower edge, and its upper edge."""
    low, high = band
    steps = np.arange(int((high - low) / step_hz) + 1)
    return within(np.unique(on_grid(low + step_hz * steps)), band)


def evenly_spaced(band: Band, points: int) -> FloatArray:
    """Return `points` evenly spaced frequencies from edge to edge."""
    return np.unique(on_grid(np.linspace(*band, points)))
