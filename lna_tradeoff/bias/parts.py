"""The parts of the bias circuit and of its supply, and the nodes that they join.

docs/references.md has the data sheets.
"""

from itertools import count
from typing import Literal, NamedTuple

from lna_tradeoff import defaults
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.parts import Capacitor, Resistor
from lna_tradeoff.errors import InputError
from lna_tradeoff.text import with_unit

Node = Literal[
    "0",
    # The power header's pins.
    "supply",
    "negative",
    # Each stage has its own of these. The first two are its supply pads. "sense" is the far end of
    # the sense resistor, and "control" is the driving PNP's collector. Both PNPs have their bases
    # at "base", and "reference" is the emitter of the diode-connected one.
    "input_bias",
    "output_bias",
    "sense",
    "control",
    "base",
    "reference",
    # From the header's diode to the regulator's output.
    "cathode",
    "regulator_in",
    "soft_start",
    "feedback",
    "rail",
    # The charge pump's input, the ends of its flying capacitor, and its output.
    "pump_in",
    "fly_plus",
    "fly_minus",
    "negative_rail",
]
#: The packages of the resistors, of which each takes the smallest that stays cool.
_PACKAGES = ("0603", "0805", "1206", "2010", "2512")


class BiasPart(NamedTuple):
    designator: str
    part: Resistor | Capacitor
    package: str
    #: The nodes of its pads 1 and 2.
    nodes: tuple[Node, Node]


class Product(NamedTuple):
    """A diode or an IC, as it is sold."""

    kind: str
    name: str
    order_code: str
    package: str
    #: What an assembler or a buyer should check.
    pinout: str


_DIODE_PINS = "pin 1 is the cathode"
DUAL_PNP = Product(
    "dual PNP",
    "BC857BS",
    "BC857BS",
    "SOT-363",
    "two PNPs in one package; pins 1 to 6 are E1, B1, C2, E2, B2, C1",
)
SCHOTTKY = Product("Schottky diode", "1N5819HW", "1N5819HW-7-F", "SOD-123", _DIODE_PINS)
SIGNAL_DIODE = Product("diode", "1N4148W", "1N4148W", "SOD-123", _DIODE_PINS)
ZENER = Product("Zener diode", "BZT52C4V7", "BZT52C4V7-7-F", "SOD-123", _DIODE_PINS)
DIODES = (SCHOTTKY, SIGNAL_DIODE, ZENER)
REGULATOR = Product(
    "regulator",
    "TPS7A4901",
    "TPS7A4901DGNR",
    "HVSSOP-8",
    "pins 1 to 8 are OUT, FB, NC, GND, EN, NR/SS, DNC, IN; solder its exposed pad",
)
CHARGE_PUMP = Product(
    "charge pump",
    "TPS60403",
    "TPS60403DBVR",
    "SOT-23-5",
    "pins 1 to 5 are OUT, IN, CFLY-, GND, CFLY+",
)


class Semiconductor(NamedTuple):
    """A diode or an IC in the circuit."""

    designator: str
    product: Product
    #: The node of each pin, from pin 1. A pin that is left open has None.
    nodes: tuple[Node | None, ...]


class PartMaker:
    """Makes parts whose numbers follow on from those of the RF circuit."""

    def __init__(self, design: Design) -> None:
        letters = [part.letters for part in design.parts]
        self._numbers = {letter: count(letters.count(letter) + 1) for letter in "RCDU"}

    def _designator(self, letter: str) -> str:
        return f"{letter}{next(self._numbers[letter])}"

    def capacitor(
        self, farad: float, node: Node, package: str = _PACKAGES[0], other: Node = "0"
    ) -> BiasPart:
        return BiasPart(self._designator("C"), Capacitor(farad), package, (node, other))

    def resistor(
        self, ohm: float, nodes: tuple[Node, Node], amps: float, least: str = _PACKAGES[0]
    ) -> BiasPart:
        """Return a resistor that can carry `amps`, in a package no smaller than `least`."""
        watts, larger = amps**2 * ohm, _PACKAGES[_PACKAGES.index(least) :]
        for package in larger:
            if watts <= defaults.RESISTOR_DERATING * defaults.RESISTOR_WATTS[package]:
                return BiasPart(self._designator("R"), Resistor(ohm), package, nodes)
        raise InputError(
            f"a resistor of the bias circuit would dissipate {with_unit(watts, 'W', 3)}, which is "
            f"too much even for a {larger[-1]} part. Use a lower --supply."
        )

    def semiconductor(self, product: Product, *nodes: Node | None) -> Semiconductor:
        return Semiconductor(self._designator("D" if product in DIODES else "U"), product, nodes)
