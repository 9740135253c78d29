"""A device's data, the frequency points chosen from them, and any parts added to the device."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from lna_tradeoff.api.devices import DeviceLike, as_data
from lna_tradeoff.api.selection import BandLike, Selection
from lna_tradeoff.errors import FileError
from lna_tradeoff.limits import BLOCK_ROWS, require_rows
from lna_tradeoff.result import Result
from lna_tradeoff.text import ghz_list, ghz_range, ghz_ranges
from lna_tradeoff.tradeoff.window import Rules
from lna_tradeoff.twoport.arrays import Z0_OHM, FloatArray, blocks_of, runs
from lna_tradeoff.twoport.data import DeviceData
from lna_tradeoff.twoport.device import Device
from lna_tradeoff.twoport.grid import Band, within
from lna_tradeoff.twoport.plausibility import doubts
from lna_tradeoff.twoport.stage import Stage, embed

_T = TypeVar("_T")
NO_PARTS = Stage()


@dataclass(frozen=True)
class _Streamed(Generic[_T]):
    make: Callable[[], Iterable[_T]]

    def __iter__(self) -> Iterator[_T]:
        return iter(self.make())


def stored_or_streamed(make: Callable[[], Iterable[_T]], rows: float) -> Iterable[_T]:
    """Return what `make` yields, as an iterable that can be read repeatedly.

    Up to `BLOCK_ROWS` result rows are stored. A longer result is recomputed each time it is read,
    which bounds the memory used.
    """
    return tuple(make()) if rows <= BLOCK_ROWS else _Streamed(make)


def joined(blocks: Iterable[_T], figure: Callable[[_T], NDArray[Any]]) -> NDArray[Any]:
    """Return one figure from every chunk of a result, as a single array."""
    return np.concatenate([figure(block) for block in blocks])


@dataclass(frozen=True, eq=False)
class DevicePoints:
    data: DeviceData
    freq_hz: FloatArray
    stage: Stage = NO_PARTS
    remark: str | None = None
    #: Whether the answer also uses the S-parameters at every other frequency, as stability does.
    whole_range: bool = False

    @classmethod
    def swept(
        cls, device: DeviceLike, band: BandLike, stage: Stage, rules: Rules, each: int = 1
    ) -> "DevicePoints":
        """Choose the frequencies of a sweep that gives `each` result rows per frequency."""
        data, selection = as_data(device), selection_for(device, band)
        edges, remark = selection.sweep_band(data)
        require_rows(selection.count(edges, data.noise_freq_hz) * each, rules.method)
        return cls(data, selection.frequencies(edges, data.noise_freq_hz), stage, remark)

    @classmethod
    def for_spec(
        cls, device: DeviceLike, band: BandLike, stage: Stage, rules: Rules
    ) -> "DevicePoints":
        """Choose the frequencies at which a spec is tested."""
        data = as_data(device)
        freq_hz = selection_for(device, band).gate_frequencies(data)
        if rules.method == "search":
            require_rows(freq_hz.size, rules.method)
        return cls(data, freq_hz, stage)

    @cached_property
    def blocks(self) -> Iterable[Device]:
        """The device with its added parts, in chunks of frequencies."""
        return stored_or_streamed(self._embedded, self.freq_hz.size)

    def _embedded(self) -> Iterator[Device]:
        for rows in blocks_of(self.freq_hz.size):
            yield embed(self.data.sample(self.freq_hz[rows]), self.stage)

    def device(self) -> Device:
        """Return the device with its added parts, at every chosen frequency."""
        count = self.freq_hz.size
        return next(iter(self.blocks)) if count <= BLOCK_ROWS else Device.joined(self.blocks, count)

    def valid_device(self) -> Device:
        """Return `device()`, but raise `FileError` on bad data so that they get no verdict."""
        if "S21" in self.data.unmeasured:
            self.data.require_both_paths("the spec cannot be checked")
        device = self.device()
        valid = joined(device.blocks(), lambda block: block.valid)
        if not valid.all():
            raise FileError(
                self.data.name,
                f"bad data at {ghz_list(self.freq_hz[~valid].tolist())} (NaN, Rn ≤ 0, "
                "|Γopt| ≥ 1 or NFmin < 0 dB, there or at a neighbouring point), so the spec "
                "cannot be checked. Choose a --band clear of it.",
                reason="bad data",
            )
        return device

    @property
    def notes(self) -> list[str]:
        origin = self.data.origin
        notes = [*origin.notes, *([self.remark] if self.remark else [])]
        notes += ["its ports 1 and 2 are exchanged."] * origin.ports_reversed
        if origin.reference_ohm != (Z0_OHM, Z0_OHM):
            notes.append("converted from the file's reference: Γ is given in 50 Ω.")
        notes += estimate_notes(self.data, self.freq_hz)
        return [f"{self.data.name}: {note}" for note in notes]

    @property
    def warnings(self) -> list[str]:
        found = doubts(self.data, self.freq_hz, self.whole_range)
        return [f"{self.data.name}: {' '.join(found)}"] if found else []


def estimate_notes(data: DeviceData, freq_hz: FloatArray) -> list[str]:
    """Return a note if the noise at any of these frequencies is estimated or extrapolated."""
    if data.estimate and data.estimated(freq_hz).any():
        where = ghz_ranges(runs(data.noise_freq_hz, data.estimated_points))
        basis = f", from an equivalent circuit fitted to {data.estimate.basis}"
        return [f"its noise is estimated for {where}{basis * bool(data.estimate.basis)}."]
    if not data.extrapolated(freq_hz).any():
        return []
    rows = ghz_range(data.noise_freq_hz[0], data.noise_freq_hz[-1])
    return [f"its noise is extrapolated outside {rows}, and is an estimate there."]


def estimate_cautions(data: DeviceData, freq_hz: FloatArray) -> list[str]:
    """Return what a written file must say of any unmeasured noise at these frequencies."""
    doubts = data.estimate.warnings if data.estimate and data.estimated(freq_hz).any() else ()
    return [*estimate_notes(data, freq_hz), *doubts]


def valid_s_freq_hz(data: DeviceData, band: Band, advice: str) -> FloatArray:
    """Return the S-parameter frequencies in `band`. Raises `FileError` if any has bad data."""
    data.require_both_paths("stability cannot be known")
    points_hz = within(data.s_freq_hz, band)
    if (bad := ~np.isfinite(data.sample(points_hz).km)).any():
        raise FileError(
            data.name,
            f"bad S data at {ghz_list(points_hz[bad].tolist())}. {advice}",
            reason="bad data",
        )
    return points_hz


def selection_for(device: DeviceLike, band: BandLike) -> Selection:
    """Return the selection for `band`. For a `Device`, the default is all of its frequencies."""
    return Selection.of("all" if band is None and isinstance(device, Device) else band)


@dataclass(frozen=True, eq=False)
class FileResult(Result):
    """A result about one file."""

    #: The field keeps its released name. Use `device_points`.
    subject: DevicePoints

    @property
    def device_points(self) -> DevicePoints:
        """The device's data, the chosen frequency points and any added parts."""
        return self.subject

    @property
    def name(self) -> str:
        return self.device_points.data.name

    @property
    def freq_hz(self) -> FloatArray:
        return self.device_points.freq_hz

    @property
    def row_count(self) -> int:
        return self.freq_hz.size

    @property
    def notes(self) -> Sequence[str]:
        return self.device_points.notes

    @property
    def warnings(self) -> Sequence[str]:
        return self.device_points.warnings
