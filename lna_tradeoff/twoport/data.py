"""A device as a file tabulates it: S and noise, each on its own frequencies."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lna_tradeoff.errors import FileError, InputError
from lna_tradeoff.text import ghz, ghz_range
from lna_tradeoff.twoport.arrays import (
    Z0_OHM,
    BoolArray,
    ComplexArray,
    FloatArray,
    derived,
    from_polar,
    on_grid,
    power,
    quiet,
)
from lna_tradeoff.twoport.device import Device, usable_noise
from lna_tradeoff.twoport.grid import Band, within

NO_NOISE_REASON = "no noise data"
NO_NOISE = (
    "no noise data. Give a datasheet's noise table with --noise FILE, or add a noise block with "
    "five numbers a row: frequency, NFmin in dB, |Γopt|, its angle in degrees, and Rn."
)


@dataclass(frozen=True)
class Origin:
    """What the source of the data declared, and what the reader had to assume."""

    version: str = ""
    parameter: str = "S"
    reference_ohm: tuple[float, float] = (Z0_OHM, Z0_OHM)
    rn_normalised: bool = False
    notes: tuple[str, ...] = ()
    #: Doubts about the numbers as they were written, which their converted values no longer show.
    warnings: tuple[str, ...] = ()
    #: "Touchstone", "MDIF" or "Table".
    form: str = ""
    #: The file that holds this device among others, and the one that its noise data came from.
    container: str = ""
    noise_source: str = ""
    #: What a comment gives as the maker's part number.
    part_number: str = ""


@dataclass(frozen=True, eq=False)
class DeviceData:
    """Tabulated S (n × 2 × 2) and noise parameters, referred to 50 Ω, by rising frequency.

    The noise arrays are empty for a file without noise data.
    """

    name: str
    s_freq_hz: FloatArray
    s: ComplexArray
    noise_freq_hz: FloatArray
    nf_min_db: FloatArray
    gamma_opt: ComplexArray
    rn: FloatArray
    origin: Origin = Origin()

    @property
    def has_noise(self) -> bool:
        return self.noise_freq_hz.size > 0

    @property
    def s_band_hz(self) -> Band:
        return float(self.s_freq_hz[0]), float(self.s_freq_hz[-1])

    @property
    def noise_band_hz(self) -> Band:
        if not self.has_noise:
            raise FileError(self.name, NO_NOISE, reason=NO_NOISE_REASON)
        return float(self.noise_freq_hz[0]), float(self.noise_freq_hz[-1])

    @property
    def band_hz(self) -> Band:
        """The range that has both S and noise data."""
        (s_low, s_high), (low, high) = self.s_band_hz, self.noise_band_hz
        return max(s_low, low), min(s_high, high)

    @property
    def all_freq_hz(self) -> FloatArray:
        """Every S frequency and every noise frequency."""
        return np.union1d(self.s_freq_hz, self.noise_freq_hz)

    @derived
    def usable_noise(self) -> BoolArray:
        """False for each noise row that is bad data."""
        return usable_noise(self.nf_min_db, 1 - power(self.gamma_opt), self.rn)

    def require(
        self,
        wanted: Band,
        covered: Band | None = None,
        what: str = "S and noise data",
        flag: str = "--band",
    ) -> None:
        """Refuse a band that reaches past `covered`, by default past `band_hz`."""
        low, high = covered or self.band_hz
        if not low <= wanted[0] <= wanted[1] <= high:
            raise FileError(
                self.name,
                f"it has {what} for {ghz_range(low, high)}, which does not cover "
                f"{ghz_range(*wanted)}. Try {flag} {ghz(low)}-{ghz(high)}GHz.",
                reason="band not covered",
            )

    def at(self, freq_hz: ArrayLike | None = None) -> Device:
        """Return the device at `freq_hz`, by default its noise frequencies. Never extrapolates."""
        freq = within(self.noise_freq_hz, self.band_hz) if freq_hz is None else on_grid(freq_hz)
        if freq.ndim != 1 or freq.size == 0:
            raise InputError("freq_hz must be one frequency or a list of them.")
        self.require((float(freq.min()), float(freq.max())))
        return self.sample(freq)

    def without_noise(self) -> "DeviceData":
        """Return the S-parameters alone, which are all that stability needs."""
        none = np.empty(0)
        return replace(self, noise_freq_hz=none, nf_min_db=none, gamma_opt=none + 0j, rn=none)

    @quiet
    def sample(self, freq_hz: FloatArray) -> Device:
        """Return the device at `freq_hz`, with NaN for what the data do not cover.

        S and Γopt are interpolated by magnitude and angle, NFmin in dB, and rn linearly. A point
        between a bad row and its neighbour is NaN.
        """
        s_rows = _Rows(self.s_freq_hz, freq_hz)
        s11, s12, s21, s22 = s_rows.read(self.s.reshape(-1, 4).T, _polar)
        rows = _Rows(self.noise_freq_hz, freq_hz)
        if rows.weight.size:
            rows.keep_between(self.usable_noise)
        return Device(
            freq_hz,
            s11,
            s12,
            s21,
            s22,
            rows.read(self.nf_min_db, _linear),
            rows.read(self.gamma_opt, _polar),
            rows.read(self.rn, _linear),
            s_rows.between | rows.between,
        )


def polar_at(table_hz: FloatArray, table: ComplexArray, freq_hz: FloatArray) -> ComplexArray:
    """Return a reflection coefficient as `DeviceData.sample` would."""
    return _Rows(table_hz, freq_hz).read(table, _polar)


class _Rows:
    """Where wanted frequencies fall among a table's rows."""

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


def _linear(start: FloatArray, end: FloatArray, weight: FloatArray) -> FloatArray:
    return start + weight * (end - start)


def _polar(start: ComplexArray, end: ComplexArray, weight: FloatArray) -> ComplexArray:
    """Blend magnitude and angle, turning the short way. A zero takes its neighbour's angle."""
    angle = np.angle(np.where(start == 0, end, start))
    turn = end * start.conj()
    angle = angle + weight * np.where(turn == 0, 0, np.angle(turn))
    return from_polar(_linear(np.abs(start), np.abs(end), weight), angle)
