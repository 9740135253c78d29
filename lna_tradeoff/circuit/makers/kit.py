"""Kits of makers' inductor and capacitor models, and the choice of a kit's part for a value."""

import math
from dataclasses import dataclass, field
from functools import cached_property

from lna_tradeoff.circuit.linked import Link
from lna_tradeoff.circuit.makers.part_data import PartData, PartKind
from lna_tradeoff.circuit.makers.part_number import marking
from lna_tradeoff.circuit.makers.part_size import package_of

#: Where a kit has a part at several temperatures, the one nearest to this is used.
ROOM_C = 25.0
# The relative difference within which a value matches a part. `_NEAR` applies if the part's value
# was estimated from its data, and is under half a step of E24. `_SAME` applies if it is `marked`.
_NEAR, _SAME = 0.04, 1e-6


@dataclass(frozen=True, eq=False)
class MakersPart:
    """A part that can be ordered, with its maker's data.

    If it is `marked`, its value was read from its part number. Otherwise the value was estimated
    from its data.
    """

    number: str
    value: float
    marked: bool
    #: The tolerance as a fraction and as an amount in SI units, if the part number has a code for
    #: it.
    tolerance: tuple[float, float] | None
    data: PartData
    #: The conditions of the maker's measurement, if the file or its name gives them.
    temperature_c: float | None = None
    dc_volts: float | None = None

    @classmethod
    def of(cls, data: PartData, *numbers: str) -> "MakersPart":
        """Return the part under the first of `numbers` that agrees with the data's value.

        If none agrees, it has the first number and is not `marked`.
        """
        for number in numbers:
            if found := marking(number, data.kind, data.value):
                return cls(number, found.value, True, found.tolerance, data)
        return cls(numbers[0], data.value, False, None, data)

    @property
    def package(self) -> str | None:
        """Its size, such as "0402", if its part number tells that."""
        return package_of(self.number)

    @property
    def looseness(self) -> float:
        """The tolerance as an absolute amount, in SI units. It is zero if unknown."""
        fraction, amount = self.tolerance or (0.0, 0.0)
        return max(fraction * self.value, amount)


@dataclass(frozen=True)
class Kit:
    """The usable parts in a folder or a zip file, and why each other file is unusable."""

    link: Link
    kind: PartKind
    parts: tuple[MakersPart, ...] = field(compare=False, repr=False)
    unusable: tuple[str, ...] = field(default=(), compare=False, repr=False)
    #: Every file that was read.
    files: tuple[str, ...] = field(default=(), compare=False, repr=False)
    #: The unused data that repeat one of the parts at another temperature or DC bias.
    repeats: tuple[MakersPart, ...] = field(default=(), compare=False, repr=False)

    def part_of(self, value: float) -> MakersPart | None:
        """Return the part that has this value, or None.

        Of several grades it returns the one with the widest tolerance, so that the yield holds for
        whichever is bought.
        """
        if value not in self._found:
            self._found[value] = self._nearest(value)
        return self._found[value]

    @cached_property
    def _found(self) -> dict[float, MakersPart | None]:
        return {}

    def _nearest(self, value: float) -> MakersPart | None:
        def distance(part: MakersPart) -> float:
            return abs(math.log(part.value / value))

        near = (part for part in self.parts if distance(part) < (_SAME if part.marked else _NEAR))
        return min(near, key=lambda part: (distance(part), -part.looseness), default=None)
