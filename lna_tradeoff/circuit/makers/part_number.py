"""Read an inductor's or a capacitor's value and tolerance from its maker's part number."""

import re
from collections.abc import Iterator
from typing import NamedTuple

# Values are in nH or pF here.
_UNIT = {"inductor": 1e-9, "capacitor": 1e-12}
_SPELLED = {"inductor": {"nh": 1.0, "uh": 1e3}, "capacitor": {"pf": 1.0, "nf": 1e3, "uf": 1e6}}
#: Each letter that stands for a decimal point, with its scale: 3N9, R10, 1R0, 4p7. An inductor's R
#: marks microhenries for most makers, and nanohenries for Kyocera AVX.
_POINTS = {"inductor": (("N", 1.0), ("R", 1e3), ("R", 1.0)), "capacitor": (("R", 1.0), ("P", 1.0))}
#: In a three-digit code, the last digit is the number of zeros. For KEMET an 8 or a 9 divides
#: instead, so 109 is 1.0 pF.
_MULTIPLIERS = (1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 0.01, 0.1)
#: A case size at the start of a number, after any letters. It is never the value.
_CASE_SIZE = re.compile(r"^([A-Z]*)(01005|0201|0402|0603|0805|1005|1008|1206|1608|2012)(?=.{3})")
#: Above this many pF or nH, makers give a tolerance only as a percentage.
_AMOUNT_UP_TO = 10
_PERCENT = {"F": 1, "G": 2, "H": 3, "J": 5, "K": 10, "M": 20}
_AMOUNT = {
    "inductor": {"W": 0.05, "B": 0.1, "C": 0.2, "S": 0.3, "D": 0.5},
    "capacitor": {"A": 0.05, "W": 0.05, "B": 0.1, "C": 0.25, "D": 0.5},
}
# How far a coded value may be from the measured one. For small parts the two can differ widely:
# Murata's 1.1 nH measures 0.74 nH, and ATC's 0.1 pF measures 0.18 pF with its pads.
_NEAR_FRACTION, _NEAR_AMOUNT = 0.3, {"inductor": 0.3, "capacitor": 0.1}


class Marking(NamedTuple):
    """A value in SI units, and its tolerance as a fraction and an amount, if that is given."""

    value: float
    tolerance: tuple[float, float] | None


class _Reading(NamedTuple):
    """A value in nH or pF that some characters of a part number could stand for."""

    value: float
    #: The next character, which may be a tolerance code. It is "" at the end of the part number.
    after: str
    #: Whether the characters start with a zero, as TDK's thickness code does: 4R7C050BA is 4.7 pF.
    padded: bool = False


def marking(number: str, kind: str, measured: float) -> Marking | None:
    """Return the value and tolerance in a part number, or None if no value is near `measured`.

    A part number has other digits too, for its series, size and voltage: Johanson's 251R14S390JV4T
    could be read as 51 pF, 1.1 pF, 0.14 pF or 39 pF. So only readings near the measured value are
    kept. One that is followed by a tolerance letter or ends the number is preferred, and then the
    nearest.
    """
    size, codes = measured / _UNIT[kind], _CASE_SIZE.sub(r"\1_", number.upper())
    readings = [*_spelled(number, kind), *_pointed(codes, kind), *_three_digits(codes, kind)]
    near = [
        each
        for each in readings
        if each.value and abs(each.value - size) <= _NEAR_FRACTION * each.value + _NEAR_AMOUNT[kind]
    ]
    if not near:
        return None
    best = min(near, key=lambda x: (not _is_closed(x, kind), x.padded, abs(x.value - size)))
    tolerance = _tolerance(best.after, kind) if _is_graded(best, kind) else None
    return Marking(float(f"{best.value * _UNIT[kind]:.6g}"), tolerance)


def _is_graded(reading: _Reading, kind: str) -> bool:
    """Return whether a reading is followed by a tolerance letter that suits its value."""
    small = reading.value <= _AMOUNT_UP_TO
    return reading.after in _PERCENT or (small and reading.after in _AMOUNT[kind])


def _is_closed(reading: _Reading, kind: str) -> bool:
    """Return whether a reading is followed by a tolerance letter, a separator or nothing."""
    return _is_graded(reading, kind) or not reading.after.isalnum()


def _spelled(number: str, kind: str) -> Iterator[_Reading]:
    """Yield the values that are written with their unit, such as 4.7nH or 4p7nH."""
    pattern = r"(\d+)(?:[.,p](\d+))? ?([pnu][fh])(?!\d)"  # Murata's 10NH02D is 10 nH, to 3%
    for whole, rest, unit in re.findall(pattern, number.lower()):
        yield _Reading(float(f"{whole}.{rest}") * _SPELLED[kind].get(unit, 0), after="")


def _pointed(codes: str, kind: str) -> Iterator[_Reading]:
    """Yield the codes that have a letter for the decimal point, such as 3N9 or Knowles's 4P70."""
    for point, scale in _POINTS[kind]:
        for form in (rf"\d{point}\d|\d\d{point}|{point}\d\d", rf"\d{point}\d\d(?=[A-D])"):
            for code, after in re.findall(rf"(?=({form})(.?))", codes):
                yield _Reading(float(code.replace(point, ".")) * scale, after)


def _three_digits(codes: str, kind: str) -> Iterator[_Reading]:
    """Yield the codes of two digits and a multiplier, such as 390 for 39 pF.

    Three digits at the very start are the series, as in 600S. Directly after other digits they
    count only if a tolerance letter follows, as in Knowles's 0603J2500390J.
    """
    for before, digits, last, after in re.findall(r"(?=(.)(\d\d)(\d)(\D|$))", codes):
        reading = _Reading(int(digits) * _MULTIPLIERS[int(last)], after, digits.startswith("0"))
        if not before.isdigit() or _is_graded(reading, kind):
            yield reading


def _tolerance(letter: str, kind: str) -> tuple[float, float]:
    if letter in _PERCENT:
        return _PERCENT[letter] / 100, 0.0
    return 0.0, _AMOUNT[kind][letter] * _UNIT[kind]
