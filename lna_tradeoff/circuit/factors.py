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
    #: For "s21" the index of its stage, and otherwise that of any part that it belongs to.
    owner: int = 0


def factors_of(design: Design) -> list[Factor]:
    """Return the factors that a design has, in the order in which they follow its values."""
    chips = [at for at, part in enumerate(design.parts) if isinstance(part, Resistor | Inductor)]
    entries = (entry for stage in design.stages for side in stage.sides.values() for entry in side)
    in_branch = (entry.shunt and part.is_microstrip for entry in entries for part in entry.parts)
    owners = {
        "s21": range(len(design.stages)),
        "self_capacitance": chips,
        "junction": [at for at, is_in_branch in enumerate(in_branch) if is_in_branch],
        "supply": (),  # the wires need no factor, since each trial has the worst of them
    }
    return [Factor(kind, at) for kind in design.board_tolerances for at in owners.get(kind, [0])]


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
    #: Not every board has the rest. This is the substrate's height, under unchanged copper.
    height: FloatArray | None
    #: Multiplies a transistor's S21, keyed by its stage's index.
    s21: Mapping[int, FloatArray]
    #: Multiplies the capacitance across a generic resistor or inductor, keyed by the part's index.
    self_capacitance: Mapping[int, FloatArray]
    #: The models' error for each line or stub in a shunt branch, keyed by the part's index. Its
    #: electrical length grows by (factor − 1) times the substrate's height.
    junction: Mapping[int, FloatArray]
    #: How much wider all the copper is. Only a diagnosis varies this, and with it the height.
    width_change_m: FloatArray | None = None

    @classmethod
    def of(cls, design: Design, values: Sequence[FloatArray]) -> "BoardFactors":
        """Sort out `values`, which are in the order of `factors_of`."""
        named = dict(zip(factors_of(design), values, strict=True))
        owned = (
            {factor.owner: value for factor, value in named.items() if factor.kind == kind}
            for kind in ("s21", "self_capacitance", "junction")
        )
        lead, via, bypass, permittivity = (named[Factor(kind)] for kind in _OF_EVERY_BOARD)
        height, (s21, self_capacitance, junction) = named.get(Factor("height")), owned
        return cls(lead, via, bypass, permittivity, height, s21, self_capacitance, junction)
