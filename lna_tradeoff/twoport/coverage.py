"""Where a file's noise data are missing, and which option would make them cover a band."""

import numpy as np

from lna_tradeoff.limits import ESTIMATE_ABOVE, ESTIMATE_BELOW
from lna_tradeoff.twoport.arrays import BoolArray, FloatArray
from lna_tradeoff.twoport.extrapolation import REACH
from lna_tradeoff.twoport.grid import Band

#: Noise points further apart than this ratio leave a gap that an estimate fills.
_WIDE_GAP = 2.0


def covers(band: Band, wanted: Band) -> bool:
    return band[0] <= wanted[0] <= wanted[1] <= band[1]


def missing(known_hz: FloatArray, freq_hz: FloatArray) -> BoolArray:
    """Return which frequencies lie outside the rising `known_hz`, or in a gap of over an octave."""
    edges = np.r_[0, known_hz, np.inf]
    above = np.searchsorted(known_hz, freq_hz) + 1
    found: BoolArray = (edges[above] > _WIDE_GAP * edges[above - 1]) & (edges[above] != freq_hz)
    return found


def extrapolable_hz(known: Band) -> Band:
    """Return the range to which noise data over `known` may be extrapolated."""
    return round(known[0] * (1 - REACH), 3), round(known[1] * (1 + REACH), 3)


def estimable_hz(known: Band) -> Band:
    """Return the range over which noise may be estimated from evidence over `known`."""
    return round(known[0] / ESTIMATE_BELOW, 3), round(known[1] * ESTIMATE_ABOVE, 3)


def options_to_cover(known: Band, wanted: Band) -> tuple[str, ...]:
    """Return the options that would extend measured noise data over `known` to cover `wanted`.

    Beyond the reach of both --extrapolate and --estimate-noise, only new evidence helps.
    """
    reaches = {"--extrapolate": extrapolable_hz(known), "--estimate-noise": estimable_hz(known)}
    return tuple(flag for flag, band in reaches.items() if covers(band, wanted)) or ("--nfmin",)


def in_words(options: tuple[str, ...]) -> str:
    """Return such options as a message suggests them."""
    return " or ".join(options).replace("--nfmin", "--nfmin with an NFmin nearer that band")
