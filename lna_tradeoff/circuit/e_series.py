"""The preferred values in which resistors, capacitors and inductors are sold."""

from functools import cache

import numpy as np

from lna_tradeoff.limits import E_SERIES
from lna_tradeoff.twoport.arrays import TOLERANCE, FloatArray

_E24 = (
    *(10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30),
    *(33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91),
)
_E96 = tuple(round(100 * 10 ** (step / 96)) / 10 for step in range(96))
_MANTISSAS = dict(zip(E_SERIES, (_E24[::4], _E24[::2], _E24, _E96[::2], _E96), strict=True))


@cache
def values_of(series: str) -> FloatArray:
    """Return the values of a series such as "E24", rising from 10⁻¹² to under 10⁸."""
    return np.array([float(f"{m}e{e}") for e in range(-13, 7) for m in _MANTISSAS[series]])


def nearest(series: str, value: float) -> float:
    values = values_of(series)
    return float(values[np.abs(np.log(values / value)).argmin()])


def at_most(series: str, value: float) -> float:
    """Return the greatest value of a series that is not above `value`, or else zero."""
    values = values_of(series)
    return float(values[values <= value * (1 + TOLERANCE)].max(initial=0))


def at_least(series: str, value: float) -> float:
    values = values_of(series)
    return float(values[values >= value * (1 - TOLERANCE)].min())
