"""Read a table between its frequency points."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lna_tradeoff.twoport.arrays import BoolArray, ComplexArray, FloatArray, from_polar


def polar_at(table_hz: FloatArray, table: ComplexArray, freq_hz: FloatArray) -> ComplexArray:
    """Return a reflection coefficient as `DeviceData.sample` would."""
    return Neighbours(table_hz, freq_hz).read(table, in_polar)


class Neighbours:
    """Where wanted frequencies fall among a table's frequency points."""

    def __init__(self, table_hz: FloatArray, freq_hz: FloatArray) -> None:
        self.above = np.searchsorted(table_hz, freq_hz)
        self.exact: BoolArray = np.searchsorted(table_hz, freq_hz, side="right") > self.above
        self.all_exact = bool(self.exact.all())
        self.between: BoolArray = ~self.exact & (self.above > 0) & (self.above < table_hz.size)
        self.right = self.above[self.between]
        low = table_hz[self.right - 1]
        self.weight = (freq_hz[self.between] - low) / (table_hz[self.right] - low)

    def keep_between(self, good: BoolArray) -> None:
        """Interpolate only where both neighbouring rows are `good`."""
        self.weight = np.where(good[self.right - 1] & good[self.right], self.weight, np.nan)

    def read(self, table: NDArray[Any], blend: Callable[..., NDArray[Any]]) -> NDArray[Any]:
        """Return `table`, whose last axis is frequency, at the wanted frequencies."""
        if self.all_exact:
            return table.take(self.above, axis=-1)
        values = np.full((*table.shape[:-1], self.exact.size), np.nan, dtype=table.dtype)
        values[..., self.exact] = table[..., self.above[self.exact]]
        values[..., self.between] = blend(
            table[..., self.right - 1], table[..., self.right], self.weight
        )
        return values


def linearly(start: FloatArray, end: FloatArray, weight: FloatArray) -> FloatArray:
    return start + weight * (end - start)


def in_polar(start: ComplexArray, end: ComplexArray, weight: FloatArray) -> ComplexArray:
    """Blend magnitude and angle, turning the short way. A zero takes its neighbour's angle."""
    angle = np.angle(np.where(start == 0, end, start))
    turn = end * start.conj()
    angle = angle + weight * np.where(turn == 0, 0, np.angle(turn))
    return from_polar(linearly(np.abs(start), np.abs(end), weight), angle)
