"""What a fit leaves unexplained: where the measurement still differs, and in what way."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lna_tradeoff.diagnosis.comparison import Comparison, Difference
from lna_tradeoff.twoport.arrays import FloatArray, runs
from lna_tradeoff.twoport.grid import Band, in_band

#: The difference that counts as explained in the band. It is in |Γ| for a port, and else in dB.
_EXPLAINED = {"s21": 0.15, "s11": 0.03, "s22": 0.03, "nf": 0.3}
#: Outside the band, those differences are multiplied by this.
_OUTSIDE = 3.0
#: The gain is not judged where it is this far under that in the band.
_DYNAMIC_RANGE_DB = 20.0
#: A VNA's random error is averaged over this many points, or over this share of them.
_AVERAGED, _AVERAGED_SHARE = 5, 0.005
#: A sweep with fewer points than this is too coarse to be averaged.
_COARSE_POINTS = 30
#: A resonance is narrower than this share of its frequency, and this many times deeper than the
#: usual difference.
_NARROW, _STANDS_OUT = 0.08, 5.0
#: Ripple has at least this many peaks, counting both signs.
_RIPPLE_PEAKS = 5

Shape = Literal["resonance", "ripple", "broad"]


class Leftover(NamedTuple):
    """The worst of what remains in one trace. The amount is in |Γ| for a port, or else in dB."""

    key: str
    amount: float
    freq_hz: float
    shape: Shape
    is_in_band: bool


class Remainder(NamedTuple):
    #: The range that was fitted.
    range_hz: Band
    leftovers: tuple[Leftover, ...]


def remainder(after: Comparison, range_hz: Band) -> Remainder:
    return Remainder(range_hz, tuple(_leftovers(after, range_hz)))


def _leftovers(after: Comparison, range_hz: Band) -> Iterator[Leftover]:
    for key, allowed in _EXPLAINED.items():
        if key not in after.differences:
            continue
        (freq_hz, amount), trace = after.differences[key], after.measurement.traces[key]
        judged = in_band(freq_hz, range_hz)
        if key == "s21":  # the higher of the measured and the simulated gain decides
            higher_db = trace.db_at(freq_hz) - np.minimum(amount, 0)
            judged &= higher_db > higher_db[judged].max(initial=-np.inf) - _DYNAMIC_RANGE_DB
        if not judged.any():
            continue
        freq_hz, amount = freq_hz[judged], amount[judged]
        smooth, inside = _averaged(amount), in_band(freq_hz, after.band_hz)
        for where, most in ((inside, allowed), (~inside, _OUTSIDE * allowed)):
            if np.abs(smooth[where]).max(initial=0) > most:
                worst, at_hz = Difference(freq_hz[where], amount[where]).worst
                shape = _shape(Difference(freq_hz, smooth), at_hz)
                yield Leftover(key, worst, at_hz, shape, where is inside)


def _shape(difference: Difference, peak_hz: float) -> Shape:
    """Return what a difference looks like round one of its peaks."""
    freq_hz, amount = difference
    peak = abs(amount[np.searchsorted(freq_hz, peak_hz)])
    swing = amount - np.median(amount)
    signs = np.sign(swing[np.abs(swing) > peak / 3])
    if np.count_nonzero(np.diff(signs)) + 1 >= _RIPPLE_PEAKS:
        return "ripple"
    spans_hz = runs(freq_hz, np.abs(amount) >= peak / 2)
    is_narrow = any(low <= peak_hz <= high < low + _NARROW * peak_hz for low, high in spans_hz)
    stands_out = peak > _STANDS_OUT * np.median(np.abs(amount))
    return (
        "resonance" if is_narrow and stands_out and freq_hz[0] < peak_hz < freq_hz[-1] else "broad"
    )


def _averaged(amount: FloatArray) -> FloatArray:
    if amount.size < _COARSE_POINTS:
        return amount
    half = max(_AVERAGED, int(_AVERAGED_SHARE * amount.size)) // 2
    means: FloatArray = sliding_window_view(np.pad(amount, half, "reflect"), 2 * half + 1).mean(
        axis=1
    )
    return means
