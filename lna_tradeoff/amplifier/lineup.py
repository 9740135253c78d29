"""A lineup: a design together with the data of its transistors.

A `Design` holds only the passive circuit, so a lineup is the least that can be simulated.
"""

from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from lna_tradeoff import defaults
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.twoport.arrays import BoolArray, FloatArray
from lna_tradeoff.twoport.data import DeviceData
from lna_tradeoff.twoport.grid import Band, overlap, within


@dataclass(frozen=True, eq=False)
class Lineup:
    """A design and its transistors. `second` is used after the first stage, or else `first` is."""

    design: Design
    first: DeviceData
    second: DeviceData | None = None
    #: Whether to simulate any estimated noise at the top of its uncertainty.
    noisiest: bool = False

    @property
    def transistors(self) -> tuple[DeviceData, ...]:
        """The transistor of each stage."""
        return self.first, *(self.second or self.first for _ in self.design.later_stages)

    @cached_property
    def actual_transistors(self) -> tuple[DeviceData, ...]:
        """The same, with any differences that were found on a built board."""
        built = self.design.built
        each = enumerate(self.transistors)
        return tuple(built.transistor(stage, data) if built else data for stage, data in each)

    @property
    def two_ports(self) -> list[DeviceData]:
        """The data of the transistors and of the S-parameter blocks, without repeats."""
        return list(dict.fromkeys([*self.transistors, *(b.data for b in self.design.blocks)]))

    @property
    def with_unknown_noise(self) -> list[DeviceData]:
        """The active two-ports that have no noise data.

        A passive S-parameter block needs none, because its noise follows from its loss.
        """
        active = [*self.transistors, *(b.data for b in self.design.blocks if not b.passive)]
        return [data for data in dict.fromkeys(active) if not data.has_noise]

    @property
    def s_band_hz(self) -> Band:
        """The range that the S data of every two-port cover."""
        return overlap(data.s_band_hz for data in self.two_ports)

    @cached_property
    def s_freq_hz(self) -> FloatArray:
        """Every frequency point of the S data that lies within `s_band_hz`."""
        return within(reduce(np.union1d, (d.s_freq_hz for d in self.two_ports)), self.s_band_hz)

    @cached_property
    def all_freq_hz(self) -> FloatArray:
        """Every frequency point in the files of the two-ports, the source and the load."""
        tables = [data.all_freq_hz for data in self.two_ports]
        tables += [port.freq_hz for port in self.design.one_ports]
        return reduce(np.union1d, tables)

    def extrapolated(self, freq_hz: FloatArray) -> BoolArray:
        """Return, for each frequency, whether any transistor's noise data are extrapolated."""
        return reduce(np.logical_or, (data.extrapolated(freq_hz) for data in self.transistors))

    def estimated(self, freq_hz: FloatArray) -> BoolArray:
        """Return, for each frequency, whether any two-port's noise data are estimated."""
        return reduce(np.logical_or, (data.estimated(freq_hz) for data in self.two_ports))

    def in_50_ohm(self) -> "Lineup":
        """Return the same amplifier between 50 Ω ports."""
        design = replace(self.design, source=defaults.PORT_OHM, load=defaults.PORT_OHM)
        return replace(self, design=design)

    def without_noise(self) -> "Lineup":
        """Return the lineup without its transistors' noise data, which is quicker to sample."""
        second = self.second and self.second.without_noise()
        return Lineup(self.design, self.first.without_noise(), second)
