"""The codes under which the distributor LCSC, and so JLCPCB, stocks the bias circuit's parts.

Each was found beside its part in public parts lists. docs/references.md has the limits of that.
"""

from lna_tradeoff.bias import parts
from lna_tradeoff.bias.parts import BiasPart, Semiconductor

_SEMICONDUCTORS = {
    parts.DUAL_PNP: "C8654",
    parts.SCHOTTKY: "C82544",
    parts.SIGNAL_DIODE: "C81598",
    parts.ZENER: "C260907",
    parts.REGULATOR: "C16430",
    parts.CHARGE_PUMP: "C11338",
}
#: By value and package. The resistors are 1% parts.
_RESISTORS = {
    ("0 Ω", "0603"): "C21189",
    ("47 Ω", "0603"): "C23182",
    ("100 Ω", "0603"): "C22775",
    ("10 kΩ", "0603"): "C25804",
    ("47 kΩ", "0603"): "C25819",
    ("10 Ω", "1206"): "C17903",
}
#: The capacitors are X5R or X7R, and each has its rating in volts.
_CAPACITORS = {
    ("10 nF", "0603"): ("C57112", 50),
    ("100 nF", "0603"): ("C14663", 50),
    ("220 nF", "0603"): ("C21120", 25),
    ("470 nF", "0603"): ("C1623", 25),
    ("1 µF", "0603"): ("C15849", 50),
    ("2.2 µF", "0603"): ("C23630", 16),
    ("4.7 µF", "0603"): ("C19666", 16),
    ("10 µF", "0603"): ("C19702", 10),
    ("10 µF", "0805"): ("C15850", 25),
    ("10 µF", "1206"): ("C13585", 50),
}


def lcsc_code(part: BiasPart | Semiconductor, rating_volts: float) -> str:
    """Return a part's code, or "". A capacitor must be rated for at least `rating_volts`."""
    if isinstance(part, Semiconductor):
        return _SEMICONDUCTORS[part.product]
    key = part.part.label, part.package
    if key in _RESISTORS:
        return _RESISTORS[key]
    code, volts = _CAPACITORS.get(key, ("", 0))
    return code if volts >= rating_volts else ""
