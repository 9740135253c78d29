"""What is known of a transistor's noise, and how far from that an estimate may go."""

from dataclasses import dataclass

import numpy as np

from lna_tradeoff.text import ghz_list, ghz_range
from lna_tradeoff.twoport.arrays import FloatArray
from lna_tradeoff.twoport.coverage import estimable_hz
from lna_tradeoff.twoport.data import DeviceData
from lna_tradeoff.twoport.device import Device
from lna_tradeoff.twoport.estimate import NoiseFigures
from lna_tradeoff.twoport.grid import Band


@dataclass(frozen=True, eq=False)
class Evidence:
    """The three kinds of noise evidence, each by rising frequency. Any of them may be empty."""

    #: Measured noise parameters: NFmin, Γopt and Rn together.
    table: Device
    #: NFmin alone, as a data sheet gives it.
    minima: NoiseFigures
    #: Noise figures that were measured with known sources.
    readings: NoiseFigures

    @classmethod
    def of(cls, data: DeviceData, figures: NoiseFigures) -> "Evidence":
        """Gather the device's own good noise points, within its S-parameters, and `figures`."""
        table = data.sample(data.noise_freq_hz[data.measured_points])
        good = table.valid & (table.freq_hz > 0)
        is_minimum = figures.is_minimum
        return cls(table.take(good), figures.take(is_minimum), figures.take(~is_minimum))

    @property
    def freq_hz(self) -> FloatArray:
        """Every frequency at which there is evidence."""
        return np.unique(np.r_[self.table.freq_hz, self.minima.freq_hz, self.readings.freq_hz])

    @property
    def reach_hz(self) -> Band:
        """The range in which an estimate from this evidence holds."""
        return estimable_hz((float(self.freq_hz[0]), float(self.freq_hz[-1])))

    @property
    def description(self) -> str:
        """The evidence in words, such as "the noise data for 2–17 GHz and NFmin at 24 GHz"."""
        words = []
        if (table_hz := self.table.freq_hz).size:
            words.append(f"the noise data for {ghz_range(table_hz[0], table_hz[-1])}")
        for kind, figures in (("NFmin", self.minima), ("noise figures", self.readings)):
            if figures.freq_hz.size:
                words.append(f"{kind} at {ghz_list(np.unique(figures.freq_hz).tolist())}")
        return " and ".join(words)


def distance(freq_hz: FloatArray, known_hz: FloatArray) -> FloatArray:
    """Return |ln(f/f0)| for each frequency f, where f0 is the nearest of the rising `known_hz`."""
    above = np.searchsorted(known_hz, freq_hz)
    neighbours = known_hz[np.clip([above - 1, above], 0, known_hz.size - 1)]
    nearest: FloatArray = np.abs(np.log(freq_hz / neighbours)).min(axis=0)
    return nearest
