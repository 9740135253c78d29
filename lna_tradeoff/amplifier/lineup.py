"""A design with its transistors, and the frequencies over which the whole is known."""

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
    """`second` is the transistor of the later stages; by default it is `first`."""

    design: Design
    first: DeviceData
    second: DeviceData | None = None

    @property
    def transistors(self) -> tuple[DeviceData, ...]:
        """One for each stage."""
        return self.first, *(self.second or self.first for _ in self.design.later_stages)

    @property
    def two_ports(self) -> list[DeviceData]:
        """The transistors and the blocks, each once."""
        return list(dict.fromkeys([*self.transistors, *(b.data for b in self.design.blocks)]))

    @property
    def noiseless(self) -> list[DeviceData]:
        """The two-ports whose noise is not known. A passive block's is that of its loss."""
        active = [*self.transistors, *(b.data for b in self.design.blocks if not b.passive)]
        return [data for data in dict.fromkeys(active) if not data.has_noise]

    @property
    def s_band_hz(self) -> Band:
        """The range that the S data of every two-port cover."""
        return overlap(data.s_band_hz for data in self.two_ports)

    @cached_property
    def s_freq_hz(self) -> FloatArray:
        """Every S frequency in that range."""
        return within(reduce(np.union1d, (d.s_freq_hz for d in self.two_ports)), self.s_band_hz)

    @cached_property
    def all_freq_hz(self) -> FloatArray:
        """Every frequency at which any of its files has a row."""
        tables = [data.all_freq_hz for data in self.two_ports]
        tables += [port.freq_hz for port in self.design.one_ports]
        return reduce(np.union1d, tables)

    def extrapolated(self, freq_hz: FloatArray) -> BoolArray:
        """Return where any transistor's noise lies past its data."""
        return reduce(np.logical_or, (data.extrapolated(freq_hz) for data in self.transistors))

    def in_50_ohm(self) -> "Lineup":
        """Return the same amplifier between 50 Ω ports."""
        design = replace(self.design, source=defaults.PORT_OHM, load=defaults.PORT_OHM)
        return replace(self, design=design)

    def without_noise(self) -> "Lineup":
        """Return it with its transistors' S-parameters alone, which are quicker to sample."""
        second = self.second and self.second.without_noise()
        return Lineup(self.design, self.first.without_noise(), second)
