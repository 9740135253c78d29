"""`info`: what was read from a file."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from lna_tradeoff.api.device_points import (
    NO_PARTS,
    DevicePoints,
    FileResult,
    joined,
    stored_or_streamed,
)
from lna_tradeoff.api.devices import DeviceLike, as_data
from lna_tradeoff.api.selection import BandLike, Selection
from lna_tradeoff.errors import InputError
from lna_tradeoff.twoport.arrays import Z0_OHM, FloatArray
from lna_tradeoff.twoport.device import Device
from lna_tradeoff.twoport.stage import Stage


@dataclass(frozen=True, eq=False)
class InfoBlock:
    """A chunk of the device's frequency points, with NF and available gain for the given source."""

    device: Device
    nf_db: FloatArray
    gain_db: FloatArray
    #: Where the noise is estimated, the uncertainty of `nf_db` or, without a source, of NFmin.
    nf_uncertainty_db: FloatArray


@dataclass(frozen=True, eq=False)
class Info(FileResult):
    """The device at every S and noise frequency. Without a source, its NF and gain are NaN."""

    source_ohm: complex | None
    blocks: Iterable[InfoBlock]

    @property
    def nf_db(self) -> FloatArray:
        return joined(self.blocks, lambda block: block.nf_db)

    @property
    def gain_db(self) -> FloatArray:
        return joined(self.blocks, lambda block: block.gain_db)


def info(
    device: DeviceLike,
    *,
    source_ohm: complex | None = None,
    band: BandLike = None,
    stage: Stage = NO_PARTS,
) -> Info:
    """Return a transistor's figures, by default over its whole range. Noise data are optional.

    Parameters
    ----------
    device : path, DeviceData, Device or skrf.Network
        The transistor.
    source_ohm : complex
        A source impedance in ohms, for which to add the noise figure and the gain.
    band : str, float, (float, float) or Selection
        Text as for --band, or one frequency or two band edges in Hz.
    stage : Stage
        Parts to add around the transistor first.

    Returns
    -------
    Info
    """
    gamma_s = np.array(complex(np.nan))
    if source_ohm is not None:
        if not (source_ohm.real > 0 and np.isfinite(source_ohm)):
            raise InputError("source_ohm must be finite, with a resistance above zero.")
        gamma_s = np.array((source_ohm - Z0_OHM) / (source_ohm + Z0_OHM), dtype=complex)
    data, selection = as_data(device), Selection.of(band)
    table_hz = data.all_freq_hz
    edges = selection.band_within(data, (float(table_hz[0]), float(table_hz[-1])), "data")
    device_points = DevicePoints(data, selection.frequencies(edges, table_hz), stage)

    def rows(block: Device) -> InfoBlock:
        uncertainty_db = block.nf_uncertainty_db(block.gamma_opt if source_ohm is None else gamma_s)
        return InfoBlock(block, *block.with_source(gamma_s), uncertainty_db)

    blocks = stored_or_streamed(lambda: map(rows, device_points.blocks), device_points.freq_hz.size)
    return Info(device_points, source_ohm, blocks)
