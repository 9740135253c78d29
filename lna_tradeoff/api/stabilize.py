"""`stabilize`: find the lightest resistive loading for unconditional stability."""

from dataclasses import dataclass

import numpy as np

from lna_tradeoff import defaults
from lna_tradeoff.amplifier.stability import resistors
from lna_tradeoff.amplifier.stability.resistors import Remedy
from lna_tradeoff.api.device_points import (
    NO_PARTS,
    DevicePoints,
    FileResult,
    selection_for,
    valid_s_freq_hz,
)
from lna_tradeoff.api.devices import DeviceLike, as_data, finite
from lna_tradeoff.api.selection import BandLike, Selection
from lna_tradeoff.errors import FileError, InputError
from lna_tradeoff.limits import BLOCK_ROWS
from lna_tradeoff.twoport.arrays import thin
from lna_tradeoff.twoport.grid import Band, within
from lna_tradeoff.twoport.stage import Stage


@dataclass(frozen=True, eq=False)
class Stabilization(FileResult):
    """The stage's minimum μ over `guarded_hz`, its frequency, and the resistors that raise it."""

    mu_target: float
    guarded_hz: Band
    mu_min: float
    worst_freq_hz: float
    remedies: tuple[Remedy, ...]

    @property
    def needed(self) -> bool:
        return self.mu_min < self.mu_target

    @property
    def nf_uncertainty_db(self) -> float:
        """The largest uncertainty of NFmin in the band, or NaN if no noise there is estimated."""
        return float(self.device_points.device().nf_min_uncertainty_db.max()) or np.nan

    @property
    def best(self) -> Remedy | None:
        """The remedy of least `cost_db`, or None if none works."""
        working = [remedy for remedy in self.remedies if remedy.stage]
        return min(working, key=lambda remedy: remedy.cost_db, default=None)


def stabilize(
    device: DeviceLike,
    *,
    mu: float = defaults.STABILIZE_MU,
    stable_over: BandLike = defaults.STABLE_OVER,
    band: BandLike = None,
    stage: Stage = NO_PARTS,
) -> Stabilization:
    """Return the resistors that make a transistor stable, and their cost over the `band`.

    Parameters
    ----------
    device : path, DeviceData, Device or skrf.Network
        The transistor.
    mu : float
        The minimum stability factor μ.
    stable_over : as for `band`
        The frequencies at which it must hold.
    band : str, float, (float, float) or Selection
        Text as for --band, or one frequency or two band edges in Hz.
    stage : Stage
        Parts to add around the transistor first.

    Returns
    -------
    Stabilization
    """
    if finite("mu", mu) < 1:
        raise InputError("mu is below 1, which is not stable.")
    data, selection = as_data(device), selection_for(device, band)
    edges, remark = selection.sweep_band(data, None if data.has_noise else data.s_band_hz)
    guarded_hz = Selection.of(stable_over).band_within(
        data, data.s_band_hz, "S data", "--stable-over"
    )
    s_freq_hz = valid_s_freq_hz(data, guarded_hz, "Choose a --stable-over clear of it.")
    freq_hz = selection.frequencies(edges, data.all_freq_hz)
    if freq_hz.size > BLOCK_ROWS:  # costs are smooth between the file's points, so these suffice
        freq_hz = np.union1d(
            freq_hz[thin(freq_hz.size, BLOCK_ROWS)],
            freq_hz[np.searchsorted(freq_hz, within(data.all_freq_hz, edges))],
        )
    in_band = data.sample(freq_hz)
    if data.has_noise and not in_band.valid.any():
        raise FileError(data.name, "the noise data in the band are all bad, so no cost is known.")
    found = resistors.stabilize(data, s_freq_hz, in_band, stage, mu)
    device_points = DevicePoints(data, freq_hz, stage, remark, whole_range=True)
    return Stabilization(
        device_points, mu, guarded_hz, found.mu_min, found.worst_freq_hz, found.remedies
    )
