"""An amplifier as a design file holds it: two ladders of parts around a transistor."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import Literal

import numpy as np

from lna_tradeoff import defaults
from lna_tradeoff.text import with_unit
from lna_tradeoff.twoport.arrays import FloatArray
from lna_tradeoff.twoport.grid import Band

Kind = Literal["resistor", "capacitor", "inductor", "line", "stub", "supply"]
_UNITS = {"resistor": "Ω", "capacitor": "F", "inductor": "H"}
_LETTERS = {
    "resistor": "R",
    "capacitor": "C",
    "inductor": "L",
    "line": "TL",
    "stub": "TL",
    "supply": "C",
}


@dataclass(frozen=True)
class Part:
    """A part and its values: ohms, farads or henries, or a line's width and length in metres.

    An `ideal` line has ohms, and degrees at the band's centre. A supply has no values: it is the
    bias terminal with its bypass capacitor to ground.
    """

    kind: Kind
    values: tuple[float, ...] = ()
    ideal: bool = False

    @property
    def is_line(self) -> bool:
        return self.kind in ("line", "stub")

    @property
    def is_microstrip(self) -> bool:
        return self.is_line and not self.ideal

    def spelled(self, digits: int = 4) -> list[str]:
        """Return each value with its unit."""
        if self.ideal:
            return [with_unit(self.values[0], "Ω", digits), f"{self.values[1]:.{digits}g}°"]
        if self.is_line:
            return [f"{value * 1e3:.{digits}g} mm" for value in self.values]
        return [with_unit(value, _UNITS[self.kind], digits) for value in self.values]

    @property
    def label(self) -> str:
        """Such as "1.8 pF", "0.5 × 2.1 mm" or "50 Ω, 43°"."""
        values = self.spelled()
        return " × ".join(values).replace(" mm", "", 1) if self.is_microstrip else ", ".join(values)


@dataclass(frozen=True)
class Series:
    """Branches end to end. In a shunt they run towards ground, so the rest terminates a line."""

    items: tuple["Branch", ...]


@dataclass(frozen=True)
class Parallel:
    items: tuple["Branch", ...]


Branch = Part | Series | Parallel


@dataclass(frozen=True)
class Entry:
    """A rung of a ladder: a branch in the signal's path, or a `shunt` from it to ground."""

    shunt: bool
    branch: Branch

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        return tuple(parts_of(self.branch))


@dataclass(frozen=True)
class Parasitics:
    """What makes lumped parts real. The defaults are those of format 1, and never change."""

    inductor_q_at_hz: float
    inductor_q: float = defaults.INDUCTOR_Q
    inductor_capacitance_f: float = defaults.INDUCTOR_CAPACITANCE_F
    capacitor_esr_ohm: float = defaults.CAPACITOR_ESR_OHM
    lead_inductance_h: float = defaults.LEAD_INDUCTANCE_H
    bypass_f: float = defaults.BYPASS_F


@dataclass(frozen=True)
class Substrate:
    """The board under the lines. The defaults are those of format 1, and never change."""

    permittivity: float = defaults.PERMITTIVITY
    height_m: float = defaults.HEIGHT_M
    copper_m: float = defaults.COPPER_M
    loss_tangent: float = defaults.LOSS_TANGENT


@dataclass(frozen=True)
class Design:
    """A circuit for a band. `input` runs from source to transistor, and `output` on to the load."""

    band_hz: Band
    source_inductance_h: float
    input: tuple[Entry, ...]
    output: tuple[Entry, ...]
    parasitics: Parasitics
    substrate: Substrate = Substrate()

    @property
    def centre_hz(self) -> float:
        return (self.band_hz[0] + self.band_hz[1]) / 2

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        """Every part, in the order in which it is written."""
        return tuple(part for entry in (*self.input, *self.output) for part in entry.parts)

    @cached_property
    def part_count(self) -> int:
        """The parts, not counting bypasses or the source inductance."""
        return sum(part.kind != "supply" for part in self.parts)

    @cached_property
    def designators(self) -> tuple[str, ...]:
        """A name for each part, such as C1 or TL2. A supply has that of its bypass capacitor."""
        used: Counter[str] = Counter()
        names = []
        for part in self.parts:
            used[letter := _LETTERS[part.kind]] += 1
            names.append(f"{letter}{used[letter]}")
        return tuple(names)

    @property
    def values(self) -> FloatArray:
        """The source inductance, and then the values of each part in turn."""
        return np.array([self.source_inductance_h, *(v for p in self.parts for v in p.values)])

    @cached_property
    def places(self) -> tuple[int, ...]:
        """Where each part's values start in `values`."""
        return tuple(accumulate((len(part.values) for part in self.parts), initial=1))[:-1]

    def with_values(self, values: Iterable[float]) -> "Design":
        """Return the same circuit with other `values`."""
        rest = map(float, values)

        def filled(branch: Branch) -> Branch:
            if isinstance(branch, Part):
                return Part(branch.kind, tuple(next(rest) for _ in branch.values), branch.ideal)
            return type(branch)(tuple(map(filled, branch.items)))

        return replace(
            self,
            source_inductance_h=next(rest),
            input=tuple(Entry(entry.shunt, filled(entry.branch)) for entry in self.input),
            output=tuple(Entry(entry.shunt, filled(entry.branch)) for entry in self.output),
        )


def parts_of(branch: Branch) -> Iterator[Part]:
    if isinstance(branch, Part):
        yield branch
    else:
        for item in branch.items:
            yield from parts_of(item)
