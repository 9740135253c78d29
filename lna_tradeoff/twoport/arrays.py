"""Array types and the conversions that every formula needs."""

import functools
import math
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, ParamSpec, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

# NumPy's stubs lose the precision of an array under arithmetic, so these name only its kind.
FloatArray = NDArray[np.floating[Any]]
ComplexArray = NDArray[np.complexfloating[Any, Any]]
BoolArray = NDArray[np.bool_]
IntArray = NDArray[np.integer[Any]]

#: Every reflection coefficient and S-parameter past the reader is referred to this resistance.
Z0_OHM = 50.0

#: Power ratios this close count as equal, so that a printed limit is reachable as a target.
TOLERANCE = 1e-9
SLACK_DB = 10 * math.log10(1 + TOLERANCE)

_NEPERS_PER_DB = math.log(10) / 10
_QUIET = ContextVar("quiet", default=False)
_A = TypeVar("_A", FloatArray, ComplexArray)
_P = ParamSpec("_P")
_R = TypeVar("_R")


def quiet(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Run `function` without NumPy's warnings: NaN is how an array says "no value here"."""

    @functools.wraps(function)
    def wrapper(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        if _QUIET.get():  # setting the error state again would cost a tenth of a solve
            return function(*args, **kwargs)
        token = _QUIET.set(True)
        try:
            with np.errstate(all="ignore"):
                return function(*args, **kwargs)
        finally:
            _QUIET.reset(token)

    return wrapper


@quiet
def to_db(ratio: FloatArray) -> FloatArray:
    """Return a power ratio in dB."""
    value_db: FloatArray = np.log(ratio) / _NEPERS_PER_DB
    return value_db


@quiet
def from_db(value_db: ArrayLike) -> FloatArray:
    """Return the power ratio of a value in dB."""
    ratio: FloatArray = np.exp(np.asarray(value_db, dtype=float) * _NEPERS_PER_DB)
    return ratio


def power(z: ComplexArray) -> FloatArray:
    """Return |z|²."""
    size = z.real**2
    size += z.imag**2
    return size


def only(wanted: BoolArray, values: _A) -> _A:
    """Return `values` where `wanted`, and NaN elsewhere. It may be `values` itself."""
    if wanted.shape == values.shape and wanted.all():
        return values
    return cast(_A, np.where(wanted, values, np.nan))


def from_polar(magnitude: ArrayLike, angle_rad: ArrayLike) -> ComplexArray:
    """Return magnitude·e^(j·angle)."""
    z: ComplexArray = np.multiply(magnitude, np.exp(1j * np.asarray(angle_rad)))
    return z


@quiet
def impedance_ohm(gamma: ComplexArray) -> ComplexArray:
    """Return the impedance that reflects `gamma`."""
    return Z0_OHM * (1 + gamma) / (1 - gamma)


@quiet
def on_grid(freq_hz: ArrayLike) -> FloatArray:
    """Round to 1 mHz, so that 18.1 GHz and 18100 MHz compare equal."""
    return np.round(np.atleast_1d(np.asarray(freq_hz, dtype=float)), 3)


def thin(count: int, most: int) -> IntArray:
    """Return up to `most` evenly spread indices into `count` items, both ends included."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)
