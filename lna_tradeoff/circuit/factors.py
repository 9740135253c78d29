"""The uncertain properties of a board, which Monte Carlo trials vary besides its parts' values.

Each is a factor on its nominal value. In a trial's row of values they follow `Design.values`.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.parts import Inductor, Resistor
from lna_tradeoff.twoport.arrays import FloatArray

_OF_EVERY_BOARD = ("lead", "via", "bypass", "permittivity")


class Factor(NamedTuple):
    #: The field of `Tolerances` that says how much it varies.
    kind: str
    #: For "s21" the index of its stage, and for "self_capacitance" that of its part.
    owner: int = 0


def factors_of(design: Design) -> list[Factor]:
    """Return the factors that a design has, in the order in which they follow its values."""
    found = [Factor(kind) for kind in _OF_EVERY_BOARD if design.board]
    if design.is_format_3_board:
        found.append(Factor("height"))
        found += (Factor("s21", at) for at in range(len(design.stages)))
        chips = (
            at for at, part in enumerate(design.parts) if isinstance(part, Resistor | Inductor)
        )
        found += (Factor("self_capacitance", at) for at in chips)
    return found


def places_of(design: Design, kind: str) -> list[int]:
    """Return where the factors of one kind are, in a trial's row of values."""
    each = enumerate(factors_of(design), design.values.size)
    return [at for at, factor in each if factor.kind == kind]


class BoardFactors(NamedTuple):
    """The value of each factor, as a number or as a variable of a tape."""

    #: Multiplies the series inductance (ESL) of every generic resistor and capacitor.
    lead: FloatArray
    via: FloatArray
    #: Multiplies the whole impedance of a bypass capacitor.
    bypass: FloatArray
    permittivity: FloatArray
    #: The rest are for format 3. This is the substrate's height, under copper that stays as it is.
    height: FloatArray | None
    #: Multiplies a transistor's S21, keyed by its stage's index.
    s21: Mapping[int, FloatArray]
    #: Multiplies the capacitance across a generic resistor or inductor, keyed by the part's index.
    self_capacitance: Mapping[int, FloatArray]

    @classmethod
    def of(cls, design: Design, values: Sequence[FloatArray]) -> "BoardFactors":
        """Sort out `values`, which are in the order of `factors_of`."""
        named = dict(zip(factors_of(design), values, strict=True))
        s21, capacitance = (
            {factor.owner: value for factor, value in named.items() if factor.kind == kind}
            for kind in ("s21", "self_capacitance")
        )
        lead, via, bypass, permittivity = (named[Factor(kind)] for kind in _OF_EVERY_BOARD)
        return cls(lead, via, bypass, permittivity, named.get(Factor("height")), s21, capacitance)
