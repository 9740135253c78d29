"""The last steps of every reader: rows become a `DeviceData`, through the same checks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.touchstone.outline import SEVERAL_SETS
from lna_tradeoff.text import counted, ghz, ghz_list, ghz_range
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, from_polar, on_grid
from lna_tradeoff.twoport.coverage import covers
from lna_tradeoff.twoport.data import DeviceData, Origin
from lna_tradeoff.twoport.estimate import NO_FIGURES, NoiseFigures
from lna_tradeoff.twoport.grid import Band, within


@dataclass(frozen=True, eq=False)
class Reading:
    """How files are to be read."""

    rn_ohms: bool = False
    require_noise: bool = False
    extrapolate: bool = False
    #: Whether to estimate missing noise data. A band means only if the file's own do not cover it.
    estimate_noise: bool | Band = False
    reverse_ports: bool = False

    def finished(self, data: DeviceData) -> DeviceData:
        """Return a device with its ports reversed, and its noise data extended, as this asks."""
        used = ("rn_ohms", "extrapolate", "estimate_noise", "reverse_ports")
        data = with_options_noted(data, **{name: True for name in used if getattr(self, name)})
        data = data.with_ports_reversed() if self.reverse_ports else data
        if self.estimate_noise and _lacks_noise(data, self.estimate_noise):
            return estimated(data, NO_FIGURES)
        return replace(data, extrapolates=True) if self.extrapolate else data


def with_options_noted(data: DeviceData, **options: Any) -> DeviceData:
    """Return a device whose origin has these fields of `ReadWith` too."""
    if not options:
        return data
    read_with = replace(data.origin.read_with, **options)
    return replace(data, origin=replace(data.origin, read_with=read_with))


def _lacks_noise(data: DeviceData, wanted: Literal[True] | Band) -> bool:
    """Whether an estimate could give a device noise data that it lacks in the `wanted` band."""
    if not data.has_noise:
        return True
    band = data.s_band_hz if wanted is True else wanted
    if data.estimate or not covers(data.s_band_hz, band):
        return False
    return bool(data.lacks_measured_noise(within(data.s_freq_hz, band)).any())


def estimated(data: DeviceData, figures: NoiseFigures) -> DeviceData:
    """Return the device with its missing noise data estimated."""
    from lna_tradeoff.noise_model.estimate import estimate  # late, so the main job does not wait

    return estimate(data, figures).data


class DataRows(NamedTuple):
    """Rows in 50 Ω, each with its line: S matrices, or NFmin in dB, Γopt and rn."""

    lines: Sequence[int]
    freq_hz: FloatArray
    values: ComplexArray


NOISE_COLUMN_ORDER = (
    "Are the columns in another order? It must be frequency, NFmin, |Γopt|, its angle, and Rn."
)
NO_ROWS = DataRows((), np.empty(0), np.empty((0, 3), dtype=complex))


def noise_block(
    lines: Sequence[int],
    freq_hz: FloatArray,
    nf_min_db: FloatArray,
    gamma_opt: ComplexArray,
    rn: FloatArray,
) -> DataRows:
    return DataRows(lines, freq_hz, np.column_stack([nf_min_db, gamma_opt, rn]))


def paired(first: FloatArray, second: FloatArray, form: str) -> ComplexArray:
    """Return the complex values of two columns in the format "ri", "ma" or "db"."""
    if form == "ri":
        return np.asarray(first + 1j * second, dtype=complex)
    return from_polar(first if form == "ma" else 10 ** (first / 20), np.deg2rad(second))


def assemble(name: str, network: DataRows, noise: DataRows, origin: Origin) -> DeviceData:
    """Return the device. Refuses frequencies that do not rise, and ranges that do not meet."""
    empty = np.empty(0)
    bare = DeviceData(name, *in_order(name, network), empty, empty, empty + 0j, empty, origin)
    return with_noise(bare, noise, name)


def with_noise(data: DeviceData, noise: DataRows, noise_name: str) -> DeviceData:
    """Return the device with these noise data, which come from the file `noise_name`."""
    freq_hz, values = in_order(noise_name, noise)
    nf_min_db, gamma_opt, rn = (np.ascontiguousarray(column) for column in values.T)
    data = replace(
        data,
        noise_freq_hz=freq_hz,
        nf_min_db=nf_min_db.real.copy(),
        gamma_opt=gamma_opt,
        rn=rn.real.copy(),
    )
    if data.has_noise and data.band_hz[0] > data.band_hz[1]:
        raise FileError(
            noise_name,
            f"the noise data ({ghz_range(*data.noise_band_hz)}) and the S-parameters "
            f"({ghz_range(*data.s_band_hz)}) do not meet: their ranges must overlap.",
            noise.lines[0],
        )
    return data


def with_more_noise(data: DeviceData, noise: DataRows, noise_name: str) -> DeviceData:
    """Return the device with these frequency points added. They replace any that it shares."""
    if not data.has_noise:
        return with_noise(data, noise, noise_name)
    freq_hz, values = in_order(noise_name, noise)
    kept = ~np.isin(data.noise_freq_hz, freq_hz)
    own = np.column_stack([data.nf_min_db, data.gamma_opt, data.rn])[kept]
    order = np.argsort(all_hz := np.append(freq_hz, data.noise_freq_hz[kept]))
    note = f"{counted(freq_hz.size, 'noise row')} of {noise_name} joined its own"
    note += f", in place of {ghz_list(data.noise_freq_hz[~kept].tolist())}" * (not kept.all())
    rows = DataRows(noise.lines, all_hz[order], np.vstack([values, own])[order])
    return with_noise(data.remarked([f"{note}."]), rows, noise_name)


def out_of_order(gamma_opt_magnitude: FloatArray) -> bool:
    """Whether the column that should be |Γopt| must hold something else."""
    return 2 * int(np.count_nonzero(np.abs(gamma_opt_magnitude) > 1)) > gamma_opt_magnitude.size


def polar_doubts(magnitude: FloatArray, angle_deg: FloatArray) -> tuple[str, ...]:
    """Catch columns in another order, and a Γopt pasted as real and imaginary parts.

    With the second, no angle passes one degree.
    """
    if out_of_order(magnitude):
        return (f"|Γopt| is above 1 at most frequency points. {NOISE_COLUMN_ORDER}",)
    if (angle_deg != 0).any() and (magnitude**2 + angle_deg**2 < 1).all():
        return (
            "Γopt looks like real and imaginary parts, as every angle is under 1°. A noise row "
            "always gives its magnitude and angle, even in an RI file.",
        )
    return ()


def refuse_negative(name: str, lines: Sequence[int], magnitudes: FloatArray, advice: str) -> None:
    """Catch dB, or real and imaginary parts, that are called magnitude and angle."""
    negative = magnitudes.reshape(len(lines), -1)
    if (rows := np.flatnonzero((negative < 0).any(axis=1))).size:
        problem = f"the magnitude {np.nanmin(negative[rows[0]]):g} is negative. {advice}"
        raise FileError(name, problem, lines[rows[0]])


def in_order(name: str, block: DataRows) -> tuple[FloatArray, ComplexArray]:
    """Drop rows that repeat the one above, and refuse any other frequency that does not rise."""
    lines, freq_hz, values = block.lines, on_grid(block.freq_hz), block.values
    if (bad := ~(np.isfinite(freq_hz) & (freq_hz >= 0))).any():
        raise FileError(name, "the frequency is negative or not finite.", lines[int(bad.argmax())])
    stalled = np.flatnonzero(freq_hz[1:] <= freq_hz[:-1]) + 1
    if not stalled.size:
        return freq_hz, values
    for row in stalled.tolist():
        here, before = f"{ghz(freq_hz[row])} GHz", f"{ghz(freq_hz[row - 1])} GHz"
        if freq_hz[row] == freq_hz[row - 1]:
            if np.array_equal(values[row], values[row - 1], equal_nan=True):
                continue
            problem = f"the frequency {here} is repeated with other values."
        elif freq_hz[row] == freq_hz[0]:
            problem = f"the frequencies are out of order: they restart at {here}, {SEVERAL_SETS}"
        else:
            problem = f"the frequencies are out of order: {here} follows {before}."
        raise FileError(name, problem, lines[row])
    return np.delete(freq_hz, stalled), np.delete(values, stalled, axis=0)
