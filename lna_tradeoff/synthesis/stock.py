"""The parts that a circuit may be made of, and the values in which they are sold."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, get_args

import numpy as np

from lna_tradeoff import defaults
from lna_tradeoff.board.microstrip import line_constants, width_for
from lna_tradeoff.circuit.branch import Entry
from lna_tradeoff.circuit.design import Design, Parasitics, Substrate
from lna_tradeoff.errors import InputError
from lna_tradeoff.limits import E_SERIES, SEARCH_PARTS
from lna_tradeoff.twoport.arrays import Z0_OHM, FloatArray
from lna_tradeoff.twoport.grid import Band

Technology = Literal["lumped", "microstrip"]
Range = tuple[float, float]

_E24 = (
    *(10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30),
    *(33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91),
)
_E96 = tuple(round(100 * 10 ** (step / 96)) / 10 for step in range(96))
_MANTISSAS = dict(zip(E_SERIES, (_E24[::4], _E24[::2], _E24, _E96[::2], _E96), strict=True))
_RANGES = {"resistor": (1.0, 1e4), "capacitor": (1e-12, 1e-9), "inductor": (1e-9, 470e-9)}
_SMALL_CAPACITORS_F = np.arange(2, 10) / 1e13
_SHORTEST_M, _WIDEST_M = 0.4e-3, 0.02
# Lines and the source inductance are not sold in steps, but no drawing needs finer ones.
WIDTH_STEP_M, LENGTH_STEP_M, INDUCTANCE_STEP_H = 10e-6, 1e-6, 1e-12


@dataclass(frozen=True)
class Stock:
    """What may be used for one band."""

    technology: Technology
    band_hz: Band
    parasitics: Parasitics
    substrate: Substrate
    most_parts: int
    source_inductance_h: Range
    width_m: Range = defaults.WIDTH_M
    series: str = defaults.SERIES
    #: The most resistance between the output's supply and the transistor.
    feed_ohm: float = defaults.FEED_OHM

    @classmethod
    def usual(cls, band_hz: Band, technology: Technology | None = None) -> "Stock":
        """Return the default stock: lumped parts at low frequencies, and microstrip above."""
        if technology not in (None, *get_args(Technology)):
            raise InputError(f"technology must be 'lumped' or 'microstrip', not {technology!r}.")
        technology = technology or (
            "lumped" if band_hz[1] <= defaults.LUMPED_UP_TO_HZ else "microstrip"
        )
        usual = defaults.TECHNOLOGIES[technology]
        real = Parasitics(
            round(sum(band_hz) / 2, 3),
            inductor_capacitance_f=usual.inductor_capacitance_f,
            lead_inductance_h=usual.lead_inductance_h,
        )
        return cls(
            technology, band_hz, real, Substrate(), usual.most_parts, usual.source_inductance_h
        )

    def with_widths(self, narrow_m: float | None, wide_m: float | None) -> "Stock":
        """Return it with these widths. By default the widest grows as the 50 Ω line does."""
        usual_m, own_m = (
            width_for(substrate, Z0_OHM, self.centre_hz)
            for substrate in (Substrate(), self.substrate)
        )
        grown_m = min(round(self.width_m[1] * max(own_m / usual_m, 1), 5), _WIDEST_M)
        narrow_m = narrow_m or self.width_m[0]
        return replace(self, width_m=(narrow_m, wide_m or max(grown_m, narrow_m)))

    @property
    def centre_hz(self) -> float:
        return sum(self.band_hz) / 2

    @cached_property
    def sold(self) -> dict[str, FloatArray]:
        """The values of each lumped kind, rising. An inductor must resonate above the band."""
        steps = np.array(
            [float(f"{m}e{e}") for e in range(-13, 4) for m in _MANTISSAS[self.series]]
        )
        sold = {
            kind: steps[(low <= steps) & (steps <= high)] for kind, (low, high) in _RANGES.items()
        }
        sold["capacitor"] = np.append(_SMALL_CAPACITORS_F, sold["capacitor"])
        tuned = (2 * np.pi * self.band_hz[1]) ** 2 * self.parasitics.inductor_capacitance_f
        sold["inductor"] = sold["inductor"][sold["inductor"] * tuned < 1]
        return sold

    @cached_property
    def length_m(self) -> Range:
        """From the shortest line to half a wave, for the slowest line at the top of the band."""
        widest, top = np.array(self.width_m[1:]), np.array(self.band_hz[1:])
        half_wave = np.pi / float(line_constants(self.substrate, widest, top)[1].imag[0, 0])
        return _SHORTEST_M, math.floor(min(half_wave, 1) / LENGTH_STEP_M) * LENGTH_STEP_M

    def require(self, kept: Design | None) -> None:
        """Refuse a stock from which no circuit, or not the one to be `kept`, could be made."""
        (least_h, most_h), (narrow_m, wide_m) = self.source_inductance_h, self.width_m
        fewest, most = SEARCH_PARTS
        faults = {
            f"series must be one of {', '.join(E_SERIES)}": self.series in E_SERIES,
            "the source inductance must run upward, within 0 to 100nH": (
                0 <= least_h <= most_h <= 1e-7
            ),
            "line widths must run upward, within 0.01mm to 20mm": (
                1e-5 <= narrow_m <= wide_m <= _WIDEST_M
            ),
            "the feed's resistance cannot be negative": 0 <= self.feed_ohm < math.inf,
            f"a circuit has from {fewest} parts, for two feeds and two blocks, to {most}": (
                fewest <= self.most_parts <= most
            ),
        }
        for fault, holds in faults.items():
            if not holds:
                raise InputError(f"{fault}.")
        lumped = self.technology == "lumped"
        coils = any(part.kind == "inductor" for part in kept.parts) if kept else lumped
        if coils and not self.sold["inductor"].size:
            raise InputError(
                "no stock inductor resonates above this band. Use --technology microstrip."
            )
        if not lumped and self.length_m[1] <= self.length_m[0]:
            raise InputError("half a wave is shorter than the shortest line, 0.4 mm, in this band.")

    def ranges(self, design: Design) -> FloatArray:
        """Return the least and the most of each of a design's values, as two rows."""
        ranges = [self.source_inductance_h]
        for part in design.parts:
            if part.is_line:
                ranges += [self.width_m, self.length_m]
            elif part.values:
                ranges.append((self.sold[part.kind][0], self.sold[part.kind][-1]))
        return np.array(ranges).T

    def design(
        self, inductance_h: float, before: Iterable[Entry], after: Iterable[Entry]
    ) -> Design:
        return Design(
            self.band_hz, inductance_h, tuple(before), tuple(after), self.parasitics, self.substrate
        )
