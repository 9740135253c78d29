"""Array types and the conversions that every formula needs."""

import functools
import math
from collections.abc import Callable, Iterator
from typing import Any, ParamSpec, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lna_tradeoff.limits import BLOCK_ROWS
from lna_tradeoff.quantities import T0_KELVIN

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

# A perfect match has an infinite return loss, and rounding would report noise in its place.
_MAX_RETURN_LOSS_DB = 100.0
_NEPERS_PER_DB = math.log(10) / 10
_A = TypeVar("_A", FloatArray, ComplexArray)
_P = ParamSpec("_P")
_R = TypeVar("_R")


def quiet(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Run `function` without NumPy's warnings: NaN is how an array says "no value here".

    It stands on the ways into the mathematics, and what they call needs none of its own.
    """

    @functools.wraps(function)
    def wrapper(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        with np.errstate(all="ignore"):
            return function(*args, **kwargs)

    return wrapper


def derived(function: Callable[[Any], _R]) -> "functools.cached_property[_R]":
    """An attribute that is worked out, quietly, when it is first read."""
    return functools.cached_property(quiet(function))


@quiet
def to_db(ratio: FloatArray) -> FloatArray:
    """Return a power ratio in dB."""
    value_db: FloatArray = np.log(ratio) / _NEPERS_PER_DB
    return value_db


def from_db(value_db: ArrayLike) -> FloatArray:
    """Return the power ratio of a value in dB."""
    ratio: FloatArray = np.exp(np.asarray(value_db, dtype=float) * _NEPERS_PER_DB)
    return ratio


@quiet
def to_kelvin(nf_db: ArrayLike) -> FloatArray:
    """Return the noise temperature of a noise figure."""
    return T0_KELVIN * (from_db(nf_db) - 1)


def to_return_loss_db(reflected: FloatArray) -> FloatArray:
    """Return the return loss of a share of power that is reflected."""
    return -to_db(np.maximum(reflected, from_db(-_MAX_RETURN_LOSS_DB)))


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


def impedance_ohm(gamma: ComplexArray) -> ComplexArray:
    """Return the impedance that reflects `gamma`."""
    return Z0_OHM * (1 + gamma) / (1 - gamma)


@quiet
def on_grid(freq_hz: ArrayLike) -> FloatArray:
    """Round to 1 mHz, so that 18.1 GHz and 18100 MHz compare equal."""
    return np.round(np.atleast_1d(np.asarray(freq_hz, dtype=float)), 3)


def blocks_of(count: int, size: int = BLOCK_ROWS) -> Iterator[slice]:
    """Yield the slices that cover `count` items, `size` at a time."""
    return (slice(start, start + size) for start in range(0, count, size))


def runs(freq_hz: FloatArray, flags: BoolArray) -> list[tuple[float, float]]:
    """Return the first and last frequency of each unbroken run of `flags`."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    first, last = freq_hz[edges[::2]], freq_hz[edges[1::2] - 1]
    return list(zip(first.tolist(), last.tolist(), strict=True))


def thin(count: int, most: int) -> IntArray:
    """Return up to `most` evenly spread indices into `count` items, both ends included."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def round_down(value_db: float | np.floating[Any], places: int = 2) -> float:
    """Round a gain limit so that it is reachable when typed back in."""
    scaled = float(value_db) * 10**places + 1e-9
    return float(math.floor(scaled) / 10**places if math.isfinite(scaled) else value_db)


def round_up(value_db: float | np.floating[Any], places: int = 2) -> float:
    """Round a noise limit so that it is reachable when typed back in."""
    return 0.0 - round_down(-value_db, places)
