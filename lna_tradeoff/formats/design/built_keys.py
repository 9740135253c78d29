"""The keys of a design file's `[built]` table, which `diagnose` writes."""

import re
from collections.abc import Callable

from lna_tradeoff import quantities
from lna_tradeoff.circuit.as_built import VALUE_UNITS, ActualValue, AsBuilt, measurable_dimension
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.errors import InputError
from lna_tradeoff.formats.design.key import Key, plain_text, quoted, several_texts
from lna_tradeoff.text import counted, excerpt, typed, with_unit

_FORMAT = 4
#: The key that says which format's conventions the circuit has. It is not one of `BUILT`.
DRAWN_IN_FORMAT = "drawn_in_format"
_READERS = {
    **{"Ω": quantities.resistance, "H": quantities.inductance},
    **{"F": quantities.capacitance, "m": quantities.length},
}
_ACTUAL = re.compile(r"\s*(R|L|C|TL)(\d+)\s*:(.+)->(.+)", re.I)


def _percent(text: str) -> float:
    if not text.strip().endswith("%"):
        raise InputError(f"{excerpt(text)} is not a percentage, such as +3%.")
    return float(f"{quantities.number(text.strip()[:-1]) / 100:.15g}")


def _signed(
    parse: Callable[[str], float], unit: str, size: float, least: float, most: float
) -> tuple[Callable[[str], float], Callable[[float], str]]:
    """Return how to read and write an amount that may have a sign. Its limits are in `unit`."""

    def read(text: str) -> float:
        sign, rest = re.findall(r"(?s)\s*([-+]?)(.*)", text)[0]
        value = parse(rest) * (-1 if sign == "-" else 1)
        if not least <= round(value / size, 9) <= most:
            raise InputError(f"{excerpt(text)} is outside {least:g}{unit} to {most:g}{unit}.")
        return value

    return read, lambda value: f"{value / size + 0.0:{'+' * (least < 0)}.12g}{unit}"


def _one(field: str, read: Callable[[str], float], text: Callable[[float], str]) -> Key:
    return Key(field, lambda x, _: read(plain_text(x)), lambda x, _: quoted(text(x)), _FORMAT)


def _actual(text: str) -> ActualValue:
    if not (found := _ACTUAL.fullmatch(text)):
        raise InputError(
            f"{excerpt(text)} is not a part with its designed and actual values, such as "
            '"C1: 1.8pF -> 2.2pF".'
        )
    letters = found[1].upper()
    designed, actual = map(_READERS[VALUE_UNITS[letters]], found.group(3, 4))
    if not (designed and 1e-4 <= actual / designed <= 1e4):
        raise InputError(f"{excerpt(text)} must have values within 10,000 times of each other.")
    return ActualValue(letters + found[2], designed, actual)


def _value_text(designator: str, value: float) -> str:
    return typed(with_unit(value, VALUE_UNITS[designator.rstrip("0123456789")], 15))


def _actual_text(value: ActualValue) -> str:
    designed, actual = (_value_text(value.designator, each) for each in value[1:])
    return f"{value.designator}: {designed} -> {actual}"


BUILT = {
    "permittivity_change": _one("permittivity_change", *_signed(_percent, "%", 0.01, -50, 100)),
    "height_change": _one("height_change", *_signed(_percent, "%", 0.01, -90, 900)),
    "width_change": _one("width_change_m", *_signed(quantities.length, "um", 1e-6, -500, 500)),
    "esl_change": _one("esl_change", *_signed(_percent, "%", 0.01, -100, 900)),
    "gain_change": several_texts(
        "gain_change_db", *_signed(quantities.decibels, "dB", 1, -40, 40), _FORMAT
    ),
    "gm_change": several_texts(
        "gm_change_db", *_signed(quantities.decibels, "dB", 1, -40, 40), _FORMAT
    ),
    "input_capacitance_change": several_texts(
        "input_capacitance_change", *_signed(_percent, "%", 0.01, -90, 900), _FORMAT
    ),
    "ground_inductance_change": several_texts(
        "ground_inductance_change_h",
        *_signed(quantities.inductance, "pH", 1e-12, -1e6, 1e6),
        _FORMAT,
    ),
    "connector_delay": several_texts(
        "connector_delay_s", *_signed(quantities.delay, "ps", 1e-12, -1e6, 1e6), _FORMAT
    ),
    "connector_loss": several_texts(
        "connector_loss_db", *_signed(quantities.decibels, "dB", 1, 0, 40), _FORMAT
    ),
    "values": several_texts("values", _actual, _actual_text, _FORMAT),
    "in_doubt": several_texts("in_doubt", str.strip, str, _FORMAT),
}
_BY_STAGE = ("gain_change", "gm_change", "input_capacitance_change", "ground_inductance_change")


def require_fitting(built: AsBuilt, design: Design) -> None:
    """Refuse differences that are not those of this circuit, as after an edit of its ladder."""
    for name, most, things in (
        *((key, len(design.stages), "stage") for key in _BY_STAGE),
        *((key, 2, "connector") for key in ("connector_delay", "connector_loss")),
    ):
        if (count := len(getattr(built, BUILT[name].field))) > most:
            raise InputError(f"{name} has {count} values, for {counted(most, things)}.")
    if design.substrate.permittivity * (1 + built.permittivity_change) < 1.01:
        raise InputError("permittivity_change would leave a permittivity of under 1.01.")
    parts, seen = dict(zip(design.designators, design.parts, strict=True)), set()
    for designator, designed, _ in built.values:
        if designator in seen:
            raise InputError(f"[built] gives the value of {designator} twice.")
        seen.add(designator)
        part = parts.get(designator)
        at = measurable_dimension(part) if part else None
        if not part or at is None or abs(part.values[at] / designed - 1) > 1e-9:
            raise InputError(
                f"[built] says that {designator} was designed as "
                f"{_value_text(designator, designed)}, but the circuit now has another or none. "
                "If you have replaced that part, delete its line under [built]."
            )
