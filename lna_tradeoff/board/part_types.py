"""The type of each thing that has a designator on a board."""

from enum import IntEnum, auto

from lna_tradeoff.bias.active_bias import HEADER, BiasCircuit
from lna_tradeoff.bias.parts import DIODES
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.parts import Capacitor, Inductor, Part, Resistor

#: The designators of the input's connector and the output's.
PORTS = ("J1", "J2")


class PartType(IntEnum):
    """They are in the order in which a bill of materials lists them."""

    TRANSISTOR = auto()
    #: Any other part with several pins in a fixed order, such as the bias circuit's dual PNP.
    IC = auto()
    DIODE = auto()
    RESISTOR = auto()
    INDUCTOR = auto()
    CAPACITOR = auto()
    HEADER = auto()
    CONNECTOR = auto()
    # The rest are only copper, and nothing is bought for them.
    LINE = auto()
    COMMON_LEAD = auto()
    SUPPLY_PAD = auto()
    MOUNTING_HOLE = auto()

    @property
    def is_chip(self) -> bool:
        """Whether it is soldered across two pads, and may be fitted either way round."""
        return self in _CHIPS.values()

    @property
    def has_pin_1_mark(self) -> bool:
        return self in (PartType.TRANSISTOR, PartType.IC, PartType.DIODE)

    @property
    def is_reflowed(self) -> bool:
        """Whether a machine places it on solder paste. Connectors are soldered by hand."""
        return self.is_chip or self.has_pin_1_mark

    @property
    def is_through_hole(self) -> bool:
        return self in (PartType.HEADER, PartType.MOUNTING_HOLE)


_CHIPS: dict[type, PartType] = {
    Resistor: PartType.RESISTOR,
    Inductor: PartType.INDUCTOR,
    Capacitor: PartType.CAPACITOR,
}


def rf_part_types(design: Design) -> dict[str, PartType]:
    """Return the type of each designator in the RF circuit, apart from its supply pads."""
    parts = zip(design.designators, map(design.as_bought, design.parts), strict=True)
    return {
        **{f"Q{at + 1}": PartType.TRANSISTOR for at in range(len(design.stages))},
        **{name: _type_of(part) for name, part in parts},
        **dict.fromkeys(design.source_inductors, PartType.COMMON_LEAD),
        **dict.fromkeys(PORTS, PartType.CONNECTOR),
    }


def bias_part_types(circuit: BiasCircuit) -> dict[str, PartType]:
    return {
        **{
            each.designator: PartType.DIODE if each.product in DIODES else PartType.IC
            for each in circuit.semiconductors
        },
        **{each.designator: _type_of(each.part) for each in circuit.parts},
        HEADER: PartType.HEADER,
    }


def _type_of(part: Part) -> PartType:
    return PartType.LINE if part.is_line else _CHIPS[type(part)]
