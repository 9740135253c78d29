"""A device as a file tabulates it: S and noise, each on its own frequencies."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lna_tradeoff.errors import FileError, InputError
from lna_tradeoff.text import ghz, ghz_range
from lna_tradeoff.twoport import port_faults
from lna_tradeoff.twoport.arrays import (
    Z0_OHM,
    BoolArray,
    ComplexArray,
    FloatArray,
    derived,
    on_grid,
    power,
    quiet,
)
from lna_tradeoff.twoport.coverage import (
    covers,
    extrapolable_hz,
    in_words,
    missing,
    options_to_cover,
)
from lna_tradeoff.twoport.device import Device, usable_noise
from lna_tradeoff.twoport.estimate import Estimate
from lna_tradeoff.twoport.extrapolation import carried
from lna_tradeoff.twoport.grid import Band, within
from lna_tradeoff.twoport.interpolation import Neighbours, in_polar, linearly

BOTH = "S and noise data"
NO_NOISE_REASON = "no noise data"
GIVE_NF_MIN = (
    "For an estimate of its noise, give the data sheet's NFmin, as in --nfmin 0.6dB@20GHz. Or give "
    "a table of noise parameters or noise figures with --noise FILE."
)
NO_NOISE = (
    f"no noise data. {GIVE_NF_MIN} In the file itself, noise data have five numbers a row: "
    "frequency, NFmin in dB, |Γopt|, its angle in degrees, and Rn."
)


def no_noise(name: str, hint: str = "") -> FileError:
    """Return the error for a device that has no noise data, and needs them."""
    problem = f"{NO_NOISE} {hint}".strip()
    return FileError(name, problem, reason=NO_NOISE_REASON, options=("--nfmin",))


@dataclass(frozen=True)
class ReadWith:
    """The options with which data were read, so that a design file can have them read again."""

    rn_ohms: bool = False
    extrapolate: bool = False
    estimate_noise: bool = False
    reverse_ports: bool = False
    #: The name of a table of noise data, and each frequency in Hz with the NFmin given for it.
    noise: str = ""
    nf_min_db: tuple[tuple[float, float], ...] = ()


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
    #: What the comments at its top say, such as the temperature of the measurement.
    comments: str = ""
    #: Whether its ports were exchanged after it was read.
    ports_reversed: bool = False
    read_with: ReadWith = field(default_factory=ReadWith, compare=False, repr=False)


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
    #: Whether its noise is carried a little past its rows.
    extrapolates: bool = False
    #: If some of its noise points are estimated, which they are and how uncertain.
    estimate: Estimate | None = None

    @property
    def has_noise(self) -> bool:
        return self.noise_freq_hz.size > 0

    @property
    def s_band_hz(self) -> Band:
        return float(self.s_freq_hz[0]), float(self.s_freq_hz[-1])

    @property
    def _table_band_hz(self) -> Band:
        """The range of its noise points, without any extrapolation."""
        if not self.has_noise:
            raise no_noise(self.name)
        return float(self.noise_freq_hz[0]), float(self.noise_freq_hz[-1])

    @property
    def noise_band_hz(self) -> Band:
        """The range of its noise data, with any extrapolation. An estimate gets none."""
        band = self._table_band_hz
        return extrapolable_hz(band) if self.extrapolates and not self.estimate else band

    def extrapolated(self, freq_hz: FloatArray) -> BoolArray:
        """Return where its noise is known only by extrapolation."""
        if not (self.extrapolates and self.has_noise):
            return np.zeros(freq_hz.shape, dtype=bool)
        (low, high), (first, last) = self.noise_band_hz, self._table_band_hz
        return ((low <= freq_hz) & (freq_hz < first)) | ((last < freq_hz) & (freq_hz <= high))

    @property
    def estimated_points(self) -> BoolArray:
        """True for each of its noise points that is an estimate."""
        if not self.estimate:
            return np.zeros(self.noise_freq_hz.size, dtype=bool)
        return self.estimate.nf_min_uncertainty_db > 0

    @property
    def measured_points(self) -> BoolArray:
        """True for each noise point that is a good measurement. An NFmin of 0 dB is a filler."""
        return self.usable_noise & (self.nf_min_db > 0) & ~self.estimated_points

    def lacks_measured_noise(self, freq_hz: FloatArray) -> BoolArray:
        """Return where there is no good measured noise point near enough to interpolate from."""
        return missing(self.noise_freq_hz[self.measured_points], freq_hz)

    def estimated(self, freq_hz: FloatArray) -> BoolArray:
        """Return where its noise is an estimate, or is interpolated from one."""
        return self._uncertainties(freq_hz)[0] > 0

    def _uncertainties(self, freq_hz: FloatArray) -> list[FloatArray]:
        """Return the uncertainties of NFmin and of rn, which are 0 where nothing is estimated."""
        if not self.estimate:
            return [np.zeros(freq_hz.shape), np.zeros(freq_hz.shape)]
        columns = self.estimate.nf_min_uncertainty_db, self.estimate.rn_uncertainty
        return [np.interp(freq_hz, self.noise_freq_hz, each, 0, 0) for each in columns]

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
    def unmeasured(self) -> tuple[str, ...]:
        """The S-parameters that are only placeholders, as from a one-path VNA such as a NanoVNA."""
        return port_faults.unmeasured(self.s, self.origin.reference_ohm)

    @property
    def one_path(self) -> bool:
        return bool(self.unmeasured)

    @property
    def unmeasured_words(self) -> str:
        *others, last = self.unmeasured
        return (
            f"{', '.join(others)} and {last} were not measured: they are written as zero, or as "
            "0 dB at 0°, at every frequency, as a one-path VNA does"
        )

    def require_both_paths(self, consequence: str) -> None:
        """Refuse data from a one-path VNA. `consequence` says what cannot be done with them."""
        if self.unmeasured:
            ideal = " If it is an ideal one-way model, give S12 a small value, such as 0.001."
            raise FileError(
                self.name,
                f"{self.unmeasured_words}, so {consequence}. Measure it turned round as well, and "
                f"fill them in.{ideal * ('S21' not in self.unmeasured)}",
                reason="bad data",
            )

    def with_ports_reversed(self) -> "DeviceData":
        """Return the device with ports 1 and 2 exchanged. Its noise data stay as they are."""
        first, second = self.origin.reference_ohm
        origin = replace(self.origin, reference_ohm=(second, first), ports_reversed=True)
        return replace(self, s=self.s[:, ::-1, ::-1], origin=origin)

    @derived
    def usable_s(self) -> BoolArray:
        """True for each point of the S-parameters that is finite, and above 0 Hz."""
        usable: BoolArray = np.isfinite(self.s).all(axis=(1, 2)) & (self.s_freq_hz > 0)
        return usable

    @derived
    def usable_noise(self) -> BoolArray:
        """False for each noise row that is bad data."""
        return usable_noise(self.nf_min_db, 1 - power(self.gamma_opt), self.rn)

    def require(
        self,
        wanted: Band,
        covered: Band | None = None,
        what: str = BOTH,
        flag: str = "--band",
    ) -> None:
        """Refuse a band that reaches past `covered`, by default past `band_hz`."""
        low, high = covered or self.band_hz
        if covers((low, high), wanted):
            return
        has, advice = f"{what} for {ghz_range(low, high)}", f"{flag} {ghz(low)}-{ghz(high)}GHz"
        options = self.options_to_cover(wanted) if what == BOTH else ()
        advice += f", or {in_words(options)}" * bool(options)
        if what == BOTH and self.noise_band_hz != self.s_band_hz:
            s, noise = (ghz_range(*band) for band in (self.s_band_hz, self.noise_band_hz))
            noise += (
                " once estimated" if self.estimate else " once extrapolated" * self.extrapolates
            )
            if covers(self.s_band_hz, wanted):
                has = f"S data for {s}, but noise data only for {noise}"
            elif covers(self.noise_band_hz, wanted):
                has = f"noise data for {noise}, but S data only for {s}"
            else:
                has = f"S data for {s} and noise data for {noise}"
        problem = f"it has {has}, which does not cover {ghz_range(*wanted)}. Try {advice}."
        raise FileError(self.name, problem, reason="band not covered", options=options)

    def options_to_cover(self, wanted: Band) -> tuple[str, ...]:
        """Return the options that would give it noise data over a band that they do not cover."""
        if not covers(self.s_band_hz, wanted):
            return ()
        return ("--nfmin",) if self.estimate else options_to_cover(self._table_band_hz, wanted)

    def at(self, freq_hz: ArrayLike | None = None) -> Device:
        """Return the device at `freq_hz`, by default its noise frequencies, within `band_hz`."""
        freq = within(self.noise_freq_hz, self.band_hz) if freq_hz is None else on_grid(freq_hz)
        if freq.ndim != 1 or freq.size == 0:
            raise InputError("freq_hz must be one frequency or a list of them.")
        self.require((float(freq.min()), float(freq.max())))
        return self.sample(freq)

    def without_noise(self) -> "DeviceData":
        """Return the S-parameters alone, which are all that stability needs."""
        return self._with_noise_points(np.zeros(self.noise_freq_hz.size, dtype=bool))

    def measured(self) -> "DeviceData":
        """Return the device without the noise points that a new estimate would replace."""
        replaced = self.estimated_points | self.lacks_measured_noise(self.noise_freq_hz)
        return self._with_noise_points(~replaced)

    def _with_noise_points(self, kept: BoolArray) -> "DeviceData":
        return replace(
            self,
            noise_freq_hz=self.noise_freq_hz[kept],
            nf_min_db=self.nf_min_db[kept],
            gamma_opt=self.gamma_opt[kept],
            rn=self.rn[kept],
            extrapolates=False,
            estimate=None,
        )

    def remarked(self, notes: Sequence[str] = (), warnings: Sequence[str] = ()) -> "DeviceData":
        """Return the device with more notes and warnings in its `origin`."""
        notes, warnings = (*self.origin.notes, *notes), (*self.origin.warnings, *warnings)
        return replace(self, origin=replace(self.origin, notes=notes, warnings=warnings))

    @quiet
    def sample(self, freq_hz: FloatArray) -> Device:
        """Return the device at `freq_hz`, with NaN for what the data do not cover.

        S and Γopt are interpolated by magnitude and angle, NFmin in dB, and rn linearly. A point
        between a bad row and its neighbour is NaN.
        """
        s_rows = Neighbours(self.s_freq_hz, freq_hz)
        s11, s12, s21, s22 = s_rows.read(self.s.reshape(-1, 4).T, in_polar)
        if "S21" in self.unmeasured:
            s11 = s21 = np.full(freq_hz.shape, complex(np.nan))
        rows = Neighbours(self.noise_freq_hz, freq_hz)
        if rows.weight.size:
            rows.keep_between(self.usable_noise)
        noise = (
            rows.read(self.nf_min_db, linearly),
            rows.read(self.gamma_opt, in_polar),
            rows.read(self.rn, linearly),
        )
        if (past := self.extrapolated(freq_hz)).any():
            self._carry(noise, freq_hz, past)
        marks = s_rows.between | rows.between, past
        return Device(freq_hz, s11, s12, s21, s22, *noise, *marks, *self._uncertainties(freq_hz))

    def _carry(self, noise: Sequence[NDArray[Any]], freq_hz: FloatArray, past: BoolArray) -> None:
        """Fill in the `noise` past each edge whose row is sound."""
        ends, below = np.arange(self.noise_freq_hz.size), freq_hz < self.noise_freq_hz[0]
        for two, where in ((ends[:2], past & below), (ends[::-1][:2], past & ~below)):
            if self.usable_noise[two[0]]:
                rows = two[self.usable_noise[two]]
                edge = self.nf_min_db[rows], self.gamma_opt[rows], self.rn[rows]
                found = carried(self.noise_freq_hz[rows], *edge, freq_hz[where])
                for column, values in zip(noise, found, strict=True):
                    column[where] = values
