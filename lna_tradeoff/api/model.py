"""`model`: fit a transistor's equivalent circuit, and compare it with the data."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from lna_tradeoff.api.device_points import DevicePoints, FileResult
from lna_tradeoff.api.devices import DeviceLike, as_data
from lna_tradeoff.api.export import export
from lna_tradeoff.formats.added_noise import with_added_noise
from lna_tradeoff.formats.decoding import Source
from lna_tradeoff.formats.reading import read
from lna_tradeoff.formats.stated_bias import bias_comment
from lna_tradeoff.noise_model.equivalent_circuit import simulate
from lna_tradeoff.noise_model.estimate import estimate
from lna_tradeoff.noise_model.evidence import Evidence
from lna_tradeoff.noise_model.fit import Fit, Misfit
from lna_tradeoff.noise_model.suitability import fit_warnings
from lna_tradeoff.twoport.arrays import FloatArray
from lna_tradeoff.twoport.data import DeviceData
from lna_tradeoff.twoport.device import Device
from lna_tradeoff.twoport.grid import in_band


@dataclass(frozen=True, eq=False)
class NoiseModel(FileResult):
    """A transistor's fitted equivalent circuit, and its data with the missing noise filled in."""

    fit: Fit
    evidence: Evidence

    @property
    def data(self) -> DeviceData:
        """The device with its measured and its estimated noise data, for any other function."""
        return self.device_points.data

    @property
    def elements(self) -> dict[str, float]:
        """The circuit's values by name, in SI units."""
        return {name: value.item() for name, value in self.fit.values.items()}

    @property
    def misfit(self) -> Misfit:
        """The rms differences between the circuit and the data."""
        return self.fit.misfit

    @cached_property
    def device(self) -> Device:
        """`data` at each of its noise frequencies."""
        return self.device_points.device()

    def circuit_at(self, freq_hz: FloatArray) -> Device:
        """Return the circuit's own S-parameters and noise parameters, to compare with the data."""
        return simulate(self.fit.values, freq_hz)

    @property
    def warnings(self) -> list[str]:
        found = self.device_points.warnings
        about_the_fit = () if self.data.estimate else fit_warnings(self.fit)
        return [*found, *(f"{self.name}: {warning}" for warning in about_the_fit)]

    def touchstone(self) -> Iterator[str]:
        """Yield a Touchstone file with the measured S-parameters, and all of the noise data."""
        return export(self.data).lines(bias_comment(self.data))


def model(
    device: DeviceLike,
    *,
    nf_min_db: Mapping[float, float] | None = None,
    noise: Source | None = None,
    rn_ohms: bool = False,
) -> NoiseModel:
    """Fit an equivalent circuit to a transistor, and estimate the noise data that it lacks.

    It raises `InputError` if there is no evidence of the noise, or if the data are not those of one
    transistor.

    Parameters
    ----------
    device : path, DeviceData, Device or skrf.Network
        The transistor.
    nf_min_db : dict
        NFmin in dB by frequency in Hz, such as {20e9: 0.6}, from which to estimate the noise.
    noise : path or stream
        A table of noise data, which replace the file's at the same frequency.
    rn_ohms : bool
        Read Rn as ohms where it would be taken as normalised.

    Returns
    -------
    NoiseModel
    """
    data = (
        read(device, rn_ohms=rn_ohms) if isinstance(device, str | os.PathLike) else as_data(device)
    )
    found = estimate(*with_added_noise(data, noise, nf_min_db, rn_ohms))
    freq_hz = found.data.noise_freq_hz
    freq_hz = freq_hz[in_band(freq_hz, found.data.s_band_hz)]
    points = DevicePoints(found.data, freq_hz, whole_range=True)
    return NoiseModel(points, found.fit, found.evidence)
