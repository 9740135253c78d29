"""What a design takes from other files: S-parameter blocks, and source and load impedances."""

from dataclasses import dataclass, field, replace

import numpy as np

from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, derived, impedance_ohm, quiet
from lna_tradeoff.twoport.correlation import matrix
from lna_tradeoff.twoport.data import DeviceData
from lna_tradeoff.twoport.device import Device
from lna_tradeoff.twoport.grid import Band, within
from lna_tradeoff.twoport.interpolation import polar_at
from lna_tradeoff.twoport.passivity import SLIGHTLY_ACTIVE, has_only_ripple, made_passive, most_gain


@dataclass(frozen=True)
class Link:
    """A file or a folder that a design names. Links with the same path are equal."""

    #: The full path, and its last part.
    path: str
    name: str = field(compare=False)
    #: Whether the path was given relative to the design file. If so, it is written back that way.
    relative: bool = field(compare=False)


@dataclass(frozen=True)
class Block:
    """An S-parameter block in the signal path, such as a filter, a cable or a solver's result."""

    link: Link
    data: DeviceData = field(compare=False, repr=False)

    @quiet
    def peak_gain(self, band: Band | None = None) -> tuple[float, float]:
        """Return the greatest power gain for any incident waves, and its frequency in Hz.

        The gain is linear. It is taken over `band`, or by default over the whole file.
        """
        freq_hz = within(self.data.s_freq_hz, band or self.data.s_band_hz)
        device = self.data.sample(freq_hz)
        gain = np.nan_to_num(most_gain(matrix(device.s11, device.s12, device.s21, device.s22)))
        return float(gain.max()), float(freq_hz[gain.argmax()])

    @derived
    def passive(self) -> bool:
        """Whether the block is passive, allowing for a slight gain from measurement error."""
        if self.peak_gain()[0] <= SLIGHTLY_ACTIVE:
            return True
        return not self.data.has_noise and has_only_ripple(self.data.s)

    def at(self, freq_hz: FloatArray) -> Device:
        """Return the block at `freq_hz`, with NaN outside its file's range.

        Any slight gain in a passive block's data is removed.
        """
        device = self.data.sample(freq_hz)
        if not self.passive:
            return device
        s = made_passive(matrix(device.s11, device.s12, device.s21, device.s22))
        return replace(device, s11=s[:, 0, 0], s12=s[:, 0, 1], s21=s[:, 1, 0], s22=s[:, 1, 1])


@dataclass(frozen=True)
class OnePort:
    """A source or a load as a file tabulates it, such as an antenna. Γ is referred to 50 Ω."""

    link: Link
    freq_hz: FloatArray = field(compare=False, repr=False)
    gamma: ComplexArray = field(compare=False, repr=False)

    @property
    def band_hz(self) -> Band:
        return float(self.freq_hz[0]), float(self.freq_hz[-1])


#: A source or a load: a fixed impedance in ohms, or a one-port from a file.
Port = complex | OnePort


def port_ohm(port: Port, freq_hz: FloatArray) -> ComplexArray:
    """Return a port's impedance: a scalar if it is fixed, and NaN outside a file's range."""
    if isinstance(port, OnePort):
        return impedance_ohm(polar_at(port.freq_hz, port.gamma, freq_hz))
    return np.array(port, dtype=complex)
