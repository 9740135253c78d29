"""Check that a design's data files are usable in a band, and give notes and warnings on them."""

import math
from collections.abc import Iterable
from itertools import product

import numpy as np

from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.performance import Stopband
from lna_tradeoff.amplifier.tolerance.tolerances import Tolerances
from lna_tradeoff.api.device_points import DevicePoints, valid_s_freq_hz
from lna_tradeoff.bias.dc_paths import bias_notes
from lna_tradeoff.circuit.conventions import FOR_ASSEMBLY, Conventions
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.linked import Block, OnePort, port_ohm
from lna_tradeoff.circuit.parts_list import kit_notes
from lna_tradeoff.errors import FileError, InputError
from lna_tradeoff.text import ghz, ghz_list, ghz_range
from lna_tradeoff.twoport.arrays import FloatArray, quiet
from lna_tradeoff.twoport.coverage import covers, in_words
from lna_tradeoff.twoport.data import GIVE_NF_MIN, NO_NOISE_REASON, DeviceData
from lna_tradeoff.twoport.grid import Band, in_band, overlap_or_first, within
from lna_tradeoff.twoport.passivity import SLIGHTLY_ACTIVE

# A power gain below this (0.01 dB) in an S-parameter block is only rounding in its file.
_NOTABLE_GAIN = 1.0023


def covered_hz(lineup: Lineup) -> Band:
    """Return the band that every file covers; or, if there is none, the first transistor's."""
    bands = [*map(_known_hz, lineup.two_ports), *(port.band_hz for port in lineup.design.one_ports)]
    return overlap_or_first(bands)


def _known_hz(data: DeviceData) -> Band:
    return data.band_hz if data.has_noise else data.s_band_hz


def sound_rows(
    data: DeviceData, band: Band, freq_hz: FloatArray | None = None, needs_noise: bool = True
) -> DevicePoints:
    """Return a two-port's frequency points in `band`, or `freq_hz` if that is given.

    Raises `InputError` if the data do not cover the band, or if they are bad at those points or
    anywhere in the S-parameters. Unless it `needs_noise`, the noise data may cover only a part.
    """
    if needs_noise and data.has_noise:
        data.require(band)
    data.require(band, data.s_band_hz, "S data")
    if band[0] <= 0:
        raise InputError("a circuit works above 0 Hz. Choose a --band that starts there.")
    valid_s_freq_hz(data, data.s_band_hz, "Stability cannot be tested across it.")
    points_hz = within(data.all_freq_hz, band) if freq_hz is None else freq_hz
    if data.has_noise and (noisy_hz := points_hz[in_band(points_hz, data.band_hz)]).size:
        DevicePoints(data, noisy_hz).valid_device()
    return DevicePoints(data, points_hz, whole_range=True)


@quiet
def require_passive(port: OnePort, band: Band, freq_hz: FloatArray | None) -> None:
    """Refuse a source or a load that does not cover the band, or has no resistance in it."""
    if not covers(port.band_hz, band):
        has = f"{ghz_range(*port.band_hz)}, which does not cover {ghz_range(*band)}"
        raise FileError(port.link.name, f"it has data for {has}. Choose a --band within that.")
    points_hz = within(port.freq_hz, band) if freq_hz is None else freq_hz
    ohm = port_ohm(port, points_hz)
    if (bad := ~(np.isfinite(ohm) & (ohm.real > 0))).any():
        where = ghz_list(points_hz[bad].tolist())
        raise FileError(
            port.link.name, f"|Γ| is not below 1 at {where}, so it is not a passive termination."
        )


def design_notes(lineup: Lineup, band: Band) -> list[str]:
    """Return what was assumed about the design and its files."""
    design = lineup.design
    notes = [
        f"{data.name}: no noise data, so noise is not analysed."
        + f" {GIVE_NF_MIN}" * (data is lineup.first)
        for data in lineup.with_unknown_noise
    ]
    for data in lineup.two_ports:
        if data.has_noise and not covers(data.band_hz, band):
            options = in_words(data.options_to_cover(band))
            notes.append(
                f"{data.name}: its noise data cover only {ghz_range(*data.band_hz)}, so the noise "
                f"is left empty elsewhere. To fill it in, add {options}."
            )
    for block in dict.fromkeys(design.blocks):
        gain, freq_hz = block.peak_gain()
        if block.passive and gain > _NOTABLE_GAIN:
            notes.append(
                f"{block.data.name}: up to {10 * math.log10(gain):.2f} dB of gain is treated as "
                f"measurement error, and removed. It is greatest at {ghz(freq_hz)} GHz."
            )
        elif not (block.passive or block.data.has_noise):
            notes.append(f"{block.data.name}: {_why_active(block)}")
    return notes + kit_notes(design, band) + bias_notes(design)


def as_stopbands(given: Iterable[Stopband]) -> tuple[Stopband, ...]:
    """Return the stopbands without repeats."""
    listed = [given] if isinstance(given, Stopband | str) else list(given)
    if not all(isinstance(each, Stopband) for each in listed):
        raise InputError("each stopband must be a Stopband(low_hz, high_hz, gain_db).")
    return tuple(dict.fromkeys(listed))


def require_stopbands(lineup: Lineup, stopbands: Iterable[Stopband]) -> None:
    """Refuse a stopband that the data of a transistor, a block or a port do not cover."""
    files = {data.name: data.s_band_hz for data in lineup.two_ports}
    files |= {port.link.name: port.band_hz for port in lineup.design.one_ports}
    for stopband, (name, (low_hz, high_hz)) in product(stopbands, files.items()):
        if not low_hz <= stopband.low_hz <= stopband.high_hz <= high_hz:
            raise FileError(
                name,
                f"its data are for {ghz_range(low_hz, high_hz)}, so the gain is not known across "
                f"the stopband {ghz_range(*stopband.band_hz)}. Keep --stopband within them.",
            )


def unused_tolerance_notes(design: Design, tolerances: Tolerances) -> list[str]:
    """Return a note if a tolerance was given that this design's trials do not have."""
    newer = (k for k in FOR_ASSEMBLY.board_tolerances if k not in Conventions().board_tolerances)
    given = (kind for kind in newer if not getattr(tolerances, kind).usual)
    if not (unused := [kind for kind in given if kind not in design.board_tolerances]):
        return []
    names = ", ".join(kind.replace("_", "-").replace("s21", "S21") for kind in unused)
    why = "the design file's format lacks that" if design.board else "the design has no board"
    return [f"the trials do not vary {names}, since {why}."]


def block_warnings(design: Design, band: Band) -> list[str]:
    """Warn of each passive S-parameter block whose measurement is poor in the band itself."""
    peaks = {block: block.peak_gain(band) for block in design.blocks if block.passive}
    return [
        f"{block.data.name}: it shows {_gain_words(gain, freq_hz)}, inside the band. Its true "
        "loss there is not known, so the noise figure may be too low. Check its calibration."
        for block, (gain, freq_hz) in peaks.items()
        if gain > SLIGHTLY_ACTIVE
    ]


def require_noise_of(block: Block) -> None:
    """Refuse an S-parameter block that has gain and no noise data."""
    if not (block.passive or block.data.has_noise):
        problem = f"{NO_NOISE_REASON}, and {_why_active(block)}"
        raise FileError(block.data.name, problem, reason=NO_NOISE_REASON)


def _why_active(block: Block) -> str:
    return (
        f"it shows {_gain_words(*block.peak_gain())}, so it is treated as an amplifier, which "
        "needs noise data. If it is passive, recalibrate or remove those frequencies from the file."
    )


def _gain_words(gain: float, freq_hz: float) -> str:
    return f"{10 * math.log10(gain):.2f} dB of gain at {ghz(freq_hz)} GHz"
