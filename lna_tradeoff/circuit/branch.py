"""Parts, and the branches and ladder entries that they make."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from lna_tradeoff.circuit.linked import Block
from lna_tradeoff.text import with_unit

Kind = Literal["resistor", "capacitor", "inductor", "line", "stub", "supply", "block", "copper"]
UNITS = {"resistor": "Ω", "capacitor": "F", "inductor": "H"}


@dataclass(frozen=True)
class Part:
    """A part and its values: ohms, farads or henries, or a line's width and length in metres.

    An `ideal` line has ohms, and degrees at the band's centre. A supply has no values: it is the
    bias terminal with its bypass capacitor to ground. Nor has a `block`, which is a file's data.
    """

    kind: Kind
    values: tuple[float, ...] = ()
    ideal: bool = False
    block: Block | None = None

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
        return [with_unit(value, UNITS[self.kind], digits) for value in self.values]

    @property
    def label(self) -> str:
        """Such as "1.8 pF", "0.5 × 2.1 mm", "50 Ω, 43°" or "filter.s2p"."""
        if self.block:
            return self.block.link.name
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


def parts_of(branch: Branch) -> Iterator[Part]:
    if isinstance(branch, Part):
        yield branch
    else:
        for item in branch.items:
            yield from parts_of(item)


def mapped(branch: Branch, change: Callable[[Part], Part]) -> Branch:
    """Return the same branch, with what `change` makes of each part in turn."""
    if isinstance(branch, Part):
        return change(branch)
    return type(branch)(tuple(mapped(item, change) for item in branch.items))
