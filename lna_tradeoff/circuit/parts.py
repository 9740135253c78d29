"""The kinds of part that a circuit is made of. Each is a type, with named dimensions in SI units.

To add a kind, write its class here and list it in `Part`. Code that treats kinds differently does
so in a `match` that ends in `assert_never`, so mypy then names each one that needs a new case.
"""

import math
from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

from typing_extensions import Self

from lna_tradeoff.circuit.linked import Block
from lna_tradeoff.text import with_unit


class Leaf:
    """One item of a branch that is not itself a branch: a part, or on a board a piece of copper."""


class _Part(Leaf):
    """The properties that every kind of part has."""

    #: Its kind as the parts list names it, and the letters that start its designator.
    kind: ClassVar[str]
    letters: ClassVar[str]
    #: The names of the fields that are its `values`, which tolerances and the search can vary.
    dimensions: ClassVar[tuple[str, ...]] = ()
    #: Whether it is a transmission line or a stub, and if so whether it is ideal or microstrip.
    is_line: ClassVar[bool] = False
    ideal: ClassVar[bool] = False
    is_microstrip: ClassVar[bool] = False
    #: Whether it has one terminal only, so that it must be the last part of a shunt branch.
    ends_branch: ClassVar[bool] = False

    @property
    @abstractmethod
    def dc_ohm(self) -> float:
        """Its resistance to DC from end to end. Inductors and lines count as having none."""

    @abstractmethod
    def spelled(self, digits: int = 4) -> list[str]:
        """Return each of its `values` as text, with its unit."""

    @property
    def label(self) -> str:
        """Its value as a report shows it: "1.8 pF", "0.5 × 2.1 mm", "50 Ω, 43°" or "filter.s2p"."""
        return ", ".join(self.spelled())

    @property
    def block(self) -> Block | None:
        """The data of an S-parameter block. Any other part has none."""
        return None

    @property
    def values(self) -> tuple[float, ...]:
        return tuple([getattr(self, name) for name in self.dimensions])

    def with_values(self, values: Iterable[float]) -> Self:
        """Return a part of the same kind with other `values`."""
        return type(self)(*values) if self.dimensions else self


@dataclass(frozen=True)
class Resistor(_Part):
    ohm: float
    kind, letters, dimensions = "resistor", "R", ("ohm",)

    @property
    def dc_ohm(self) -> float:
        return self.ohm

    def spelled(self, digits: int = 4) -> list[str]:
        return [with_unit(self.ohm, "Ω", digits)]


@dataclass(frozen=True)
class Capacitor(_Part):
    farad: float
    kind, letters, dimensions = "capacitor", "C", ("farad",)
    dc_ohm = math.inf

    def spelled(self, digits: int = 4) -> list[str]:
        return [with_unit(self.farad, "F", digits)]


@dataclass(frozen=True)
class Inductor(_Part):
    henry: float
    kind, letters, dimensions = "inductor", "L", ("henry",)
    dc_ohm = 0.0

    def spelled(self, digits: int = 4) -> list[str]:
        return [with_unit(self.henry, "H", digits)]


@dataclass(frozen=True)
class _Microstrip(_Part):
    width_m: float
    length_m: float
    letters, dimensions = "TL", ("width_m", "length_m")
    is_line = is_microstrip = True

    def spelled(self, digits: int = 4) -> list[str]:
        return [f"{size_m * 1e3:.{digits}g} mm" for size_m in (self.width_m, self.length_m)]

    @property
    def label(self) -> str:
        return " × ".join(self.spelled()).replace(" mm", "", 1)


class MicrostripLine(_Microstrip):
    """A microstrip line. In a shunt branch, it is terminated by the rest of the branch."""

    kind, dc_ohm = "line", 0.0


class MicrostripStub(_Microstrip):
    """A line whose far end is open."""

    kind, dc_ohm, ends_branch = "stub", math.inf, True


@dataclass(frozen=True)
class RadialStub(_Part):
    """An open stub in the shape of a fan, which is a short circuit over a wider band.

    It is `width_m` wide at its root, and `length_m` long from the root to the middle of its arc.
    `fan_deg` is the angle between its two straight sides.
    """

    width_m: float
    length_m: float
    fan_deg: float
    kind, letters, dimensions = "radial", "TL", ("width_m", "length_m", "fan_deg")
    dc_ohm = math.inf
    is_line = is_microstrip = ends_branch = True

    def spelled(self, digits: int = 4) -> list[str]:
        sizes = MicrostripStub(self.width_m, self.length_m).spelled(digits)
        return [*sizes, f"{self.fan_deg:.{digits}g}°"]

    @property
    def label(self) -> str:
        return f"{MicrostripStub(self.width_m, self.length_m).label}, {self.spelled()[-1]}"


@dataclass(frozen=True)
class _Ideal(_Part):
    z0_ohm: float
    #: Its electrical length at the centre of the design's band.
    angle_deg: float
    letters, dimensions = "TL", ("z0_ohm", "angle_deg")
    is_line = ideal = True

    def spelled(self, digits: int = 4) -> list[str]:
        return [with_unit(self.z0_ohm, "Ω", digits), f"{self.angle_deg:.{digits}g}°"]


class IdealLine(_Ideal):
    """A lossless line with no dispersion. It has no copper, so it cannot be laid out."""

    kind, dc_ohm = "line", 0.0


class IdealStub(_Ideal):
    """An ideal line whose far end is open."""

    kind, dc_ohm, ends_branch = "stub", math.inf, True


@dataclass(frozen=True)
class SupplyPin(_Part):
    """A bias terminal with a bypass capacitor to ground, whose value is `Parasitics.bypass_f`."""

    kind, letters, dc_ohm, ends_branch = "supply", "C", math.inf, True

    def spelled(self, digits: int = 4) -> list[str]:
        return []


@dataclass(frozen=True)
class SParameterBlock(_Part):
    """A two-port from a file, such as a filter. It is taken to pass DC."""

    two_port: Block
    kind, letters, dc_ohm = "block", "X", 0.0

    def spelled(self, digits: int = 4) -> list[str]:
        return []

    @property
    def label(self) -> str:
        return self.two_port.link.name

    @property
    def block(self) -> Block:
        return self.two_port


#: The parts that are bought, and soldered across two pads.
Chip = Resistor | Capacitor | Inductor
_Line = MicrostripLine | MicrostripStub | RadialStub | IdealLine | IdealStub
Part = Chip | _Line | SupplyPin | SParameterBlock
