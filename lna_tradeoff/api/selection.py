"""Choose the frequencies at which a command evaluates a file."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lna_tradeoff import defaults, quantities
from lna_tradeoff.errors import InputError
from lna_tradeoff.limits import require_rows
from lna_tradeoff.text import ghz_range
from lna_tradeoff.twoport.arrays import FloatArray, on_grid
from lna_tradeoff.twoport.coverage import in_words
from lna_tradeoff.twoport.data import BOTH, DeviceData
from lna_tradeoff.twoport.grid import Band, evenly_spaced, stepped, within


@dataclass(frozen=True)
class Selection:
    """The values of --band, --freq, --step and --points, in Hz."""

    band: Band | Literal["all"] | None = None
    freq_hz: Sequence[float] = ()
    step_hz: float | None = None
    points: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "freq_hz", tuple(np.atleast_1d(self.freq_hz).tolist()))
        if self.freq_hz and (self.band or self.step_hz or self.points):
            raise InputError("--freq names the frequencies, so drop --band, --step and --points.")
        if self.step_hz and self.points:
            raise InputError("give --step or --points, not both.")
        if self.step_hz is not None and not self.step_hz > 0:
            raise InputError("step_hz must be more than zero.")
        if self.points is not None and self.points < 2:
            raise InputError("points must be 2 or more.")
        if self.band not in (None, "all") and not _is_band(self.band):
            raise InputError("a band is its lower and upper edges in Hz, such as (18e9, 26e9).")

    @classmethod
    def of(cls, band: "BandLike") -> "Selection":
        """Return the selection that a `band` argument stands for."""
        if isinstance(band, Selection):
            return band
        if isinstance(band, str):
            return cls(quantities.band(band))
        if band is None:
            return cls()
        edges = np.ravel(band).astype(float).tolist()
        return cls(tuple(edges * 2 if len(edges) == 1 else edges))

    def asked(self, covered: Band) -> Band | None:
        """Return the band that was asked for, or None if the choice is left to the command."""
        if self.freq_hz:
            return _band(min(self.freq_hz), max(self.freq_hz))
        if self.band is None:
            return None
        return covered if self.band == "all" else _band(*self.band)

    def needs_noise_over(self, default: Band | None = None) -> Band | Literal[True]:
        """Return the band for `read`'s `estimate_noise`, or True if it depends on the file."""
        if self.band == "all":
            return True
        return self.asked((0.0, 0.0)) or default or True

    def band_within(
        self, data: DeviceData, covered: Band, what: str = BOTH, flag: str = "--band"
    ) -> Band:
        """Return the band asked for, by default all of `covered`. A wider band is an error."""
        band = self.asked(covered) or covered
        data.require(band, covered, what, flag)
        return band

    def sweep_band(self, data: DeviceData, covered: Band | None = None) -> tuple[Band, str | None]:
        """Return a sweep's band, and a note if the default band omits data or is not covered."""
        low, high = covered = covered or data.band_hz
        if asked := self.asked(covered):
            data.require(asked, covered, BOTH if data.has_noise else "S data")
            return asked, None
        default, has = ghz_range(*defaults.BAND_HZ), ghz_range(*covered)
        if covered == defaults.BAND_HZ:
            return covered, None
        if low <= defaults.BAND_HZ[0] and defaults.BAND_HZ[1] <= high:
            return defaults.BAND_HZ, f"using the default {default}; --band all takes {has}."
        note = f"the data do not cover the default {default}; using all of {has}."
        if data.has_noise and (options := data.options_to_cover(defaults.BAND_HZ)):
            note += f" For {default}, add {in_words(options)}."
        return covered, note

    def gate_frequencies(self, data: DeviceData) -> FloatArray:
        """Return the frequencies at which a spec is checked.

        They include all of the file's frequency points in the band, unless single frequencies were
        asked for. A band that the file does not cover is an error.
        """
        band = self.asked(data.band_hz) or defaults.BAND_HZ
        data.require(band)
        points_hz = self.frequencies(band, data.all_freq_hz)
        if self.step_hz or self.points:
            return np.union1d(points_hz, within(data.all_freq_hz, band))
        return points_hz

    def count(self, band: Band, table_hz: FloatArray) -> float:
        """Return about how many `frequencies` there are, without allocating them."""
        if self.step_hz:
            return (band[1] - band[0]) / self.step_hz + 1
        return self.points or len(self.freq_hz) or within(table_hz, band).size

    def frequencies(self, band: Band, table_hz: FloatArray) -> FloatArray:
        """Return the chosen frequencies: by default the band edges, and `table_hz` between."""
        if self.freq_hz:
            return np.unique(on_grid(self.freq_hz))
        if not (self.step_hz or self.points):
            return within(table_hz, band)
        require_rows(self.count(band, table_hz))
        return (
            stepped(band, self.step_hz) if self.step_hz else evenly_spaced(band, self.points or 2)
        )


#: Text as for --band, one frequency or two edges in Hz, or a `Selection`. None is the default.
BandLike = Selection | str | float | Sequence[float] | None


def _is_band(edges: object) -> bool:
    return isinstance(edges, tuple | list) and len(edges) == 2 and 0 <= edges[0] <= edges[1]


def _band(low_hz: float, high_hz: float) -> Band:
    low, high = on_grid([low_hz, high_hz]).tolist()
    return low, high
