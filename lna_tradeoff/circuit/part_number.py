"""What a maker's part number says: its value, and its tolerance."""

import re
from collections.abc import Iterator
from typing import NamedTuple

# Values are in nH or pF here.
_UNIT = {"inductor": 1e-9, "capacitor": 1e-12}
_SPELLED = {"inductor": {"nh": 1.0, "uh": 1e3}, "capacitor": {"pf": 1.0, "nf": 1e3, "uf": 1e6}}
#: The letter that stands for the decimal point, and its scale: 3N9, R10, 1R0, 4p7.
_POINTS = {"inductor": {"N": 1.0, "R": 1e3}, "capacitor": {"R": 1.0, "P": 1.0}}
_PERCENT = {"F": 1, "G": 2, "H": 3, "J": 5, "K": 10, "M": 20}
_AMOUNT = {
    "inductor": {"W": 0.05, "B": 0.1, "C": 0.2, "S": 0.3, "D": 0.5},
    "capacitor": {"A": 0.05, "W": 0.05, "B": 0.1, "C": 0.25, "D": 0.5},
}
# A small part's data can be far from its name: Murata's 1.1 nH reads 0.74 nH, and ATC's 0.1 pF
# reads 0.18 pF with its pads.
_NEAR_FRACTION, _NEAR_AMOUNT = 0.3, {"inductor": 0.3, "capacitor": 0.1}


class Marking(NamedTuple):
    """A value in SI units, and its tolerance as a fraction and an amount, if that is given."""

    value: float
    tolerance: tuple[float, float] | None


def marking(number: str, kind: str, measured: float) -> Marking | None:
    """Return what the number codes, if that agrees with the value that its data show.

    A number has other digits too, for its series, size and voltage, so the data choose.
    """
    size = measured / _UNIT[kind]
    for codes in (_spelled, _pointed, _three_digits):
        near = [
            (value, letter)
            for value, letter in codes(number, kind)
            if value and abs(value - size) <= _NEAR_FRACTION * value + _NEAR_AMOUNT[kind]
        ]
        if near:
            value, letter = min(near, key=lambda code: abs(code[0] - size))
            return Marking(float(f"{value * _UNIT[kind]:.6g}"), _tolerance(letter, kind))
    return None


def _spelled(number: str, kind: str) -> Iterator[tuple[float, str]]:
    """Such as 4.7nH or 4p7nH."""
    for whole, rest, unit in re.findall(r"(\d+)(?:[.,p](\d+))? ?([pnu][fh])", number.lower()):
        yield float(f"{whole}.{rest}") * _SPELLED[kind].get(unit, 0), ""


def _pointed(number: str, kind: str) -> Iterator[tuple[float, str]]:
    """Three characters, of which a letter is the decimal point; and the letter after them."""
    for point, scale in _POINTS[kind].items():
        pattern = rf"(?=(\d{point}\d|\d\d{point}|{point}\d\d)(.?))"
        for code, letter in re.findall(pattern, number.upper()):
            yield float(code.replace(point, ".")) * scale, letter


def _three_digits(number: str, kind: str) -> Iterator[tuple[float, str]]:
    """Two digits and a count of zeros. At the very start they are the series, as in 600S."""
    for digits, zeros, letter in re.findall(r"(?<=\D)(\d\d)(\d)(?!\d)(?=(.?))", number.upper()):
        yield int(digits) * 10.0 ** int(zeros), letter


def _tolerance(letter: str, kind: str) -> tuple[float, float] | None:
    if letter in _PERCENT:
        return _PERCENT[letter] / 100, 0.0
    return (0.0, _AMOUNT[kind][letter] * _UNIT[kind]) if letter in _AMOUNT[kind] else None
