"""`export`: prepare a transistor and its added parts for a Touchstone file."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from lna_tradeoff import __version__
from lna_tradeoff.api.device_points import NO_PARTS, DevicePoints, estimate_cautions, joined
from lna_tradeoff.api.devices import DeviceLike, as_data
from lna_tradeoff.api.selection import BandLike, Selection
from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.touchstone.writer import touchstone_lines
from lna_tradeoff.text import ghz_list
from lna_tradeoff.twoport.arrays import FloatArray
from lna_tradeoff.twoport.device import Device
from lna_tradeoff.twoport.stage import Stage


@dataclass(frozen=True, eq=False)
class Export:
    """The stage at its S-parameter and noise frequencies, without the points that have bad data."""

    #: The field keeps its released name. Use `device_points`.
    subject: DevicePoints
    network: Device
    noise: Device
    left_out_hz: FloatArray

    @property
    def device_points(self) -> DevicePoints:
        """The device's data, the chosen frequency points and any added parts."""
        return self.subject

    @property
    def notes(self) -> Sequence[str]:
        return self.device_points.notes

    @property
    def warnings(self) -> Sequence[str]:
        gaps = [f"{self.device_points.data.name}: {self._gap}"] if self.left_out_hz.size else []
        return [*self.device_points.warnings, *gaps]

    @property
    def _gap(self) -> str:
        where = ghz_list(self.left_out_hz.tolist())
        return f"frequency points with bad data are left out at {where}; a reader will interpolate."

    def lines(self, more_comments: Sequence[str] = ()) -> Iterator[str]:
        """Yield the text of the file."""
        source = os.path.basename(self.device_points.data.name)
        if noise_source := self.device_points.data.origin.noise_source:
            source += f", with the noise data of {os.path.basename(noise_source)}"
        comments = [f"Written by lna-tradeoff {__version__} from {source}", *more_comments]
        if parts := self.device_points.stage.description:
            comments += ["Modelled stage: ideal parts, resistors at 290 K.", parts]
        if self.left_out_hz.size:
            comments.append(f"Caution: {self._gap}")
        rows = self.device_points
        comments += (f"Caution: {note}" for note in estimate_cautions(rows.data, rows.freq_hz))
        return touchstone_lines(self.network, self.noise, comments)


def export(device: DeviceLike, *, band: BandLike = None, stage: Stage = NO_PARTS) -> Export:
    """Return a transistor with any added parts, for `write`.

    The `band` selects the noise data. All the S-parameters are kept.

    Parameters
    ----------
    device : path, DeviceData, Device or skrf.Network
        The transistor.
    band : str, float, (float, float) or Selection
        Text as for --band, or one frequency or two band edges in Hz.
    stage : Stage
        Parts to add around the transistor first.

    Returns
    -------
    Export
    """
    data, selection = as_data(device), Selection.of(band)
    noise_hz = data.noise_freq_hz
    if data.has_noise:
        noise_hz = selection.frequencies(selection.band_within(data, data.band_hz), noise_hz)
    # Every noise point gets S-parameters too, so that reading the file back interpolates nothing.
    network = DevicePoints(data, np.union1d(data.s_freq_hz, noise_hz), stage).device()
    good_s = joined(network.blocks(), lambda block: np.isfinite(block.km))
    if not good_s.any():
        raise FileError(
            data.name,
            "the S-parameters are bad at every frequency point, so there is nothing to export.",
        )
    valid = joined(network.blocks(), lambda block: block.valid)
    is_noise = np.isin(network.freq_hz, noise_hz)
    remark = None if data.has_noise else "no noise data to write."
    return Export(
        DevicePoints(data, noise_hz, stage, remark, whole_range=True),
        network.take(good_s),
        network.take(is_noise & valid),
        network.freq_hz[~good_s | (is_noise & ~valid)],
    )
