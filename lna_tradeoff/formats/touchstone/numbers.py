"""Respell data lines as plain numbers between spaces."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain

import numpy as np

from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.touchstone.outline import Outline
from lna_tradeoff.text import counted, excerpt
from lna_tradeoff.twoport.arrays import FloatArray

_PLAIN = b"0123456789.+-eE \t\n"
_EXPONENT = r"(?:[ed][-+]?[0-9]+)?"
_NUMBER = re.compile(
    rf"[-+]?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+){_EXPONENT}|nan|inf(?:inity)?)", re.I | re.A
)
_DECIMAL_COMMA = re.compile(rf"[-+]?[0-9]*,[0-9]+{_EXPONENT}", re.I)
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")


def as_table(
    parts: Outline, width: int, wrapped: bool = False, decimal_commas: bool = False
) -> tuple[list[int], FloatArray]:
    """Return the line on which each row of `width` numbers starts, and the rows."""
    count = len(parts.lines)
    respell(parts, decimal_commas)
    if width == 1 and len(parts.lines) < count:
        raise FileError(parts.name, "a cell holds a separator and no number.")
    words = [line.split() for line in parts.lines]
    starts, filled = [], 0
    for index, line in enumerate(words):
        starts += [] if filled else [index]
        total = filled + len(line)
        if total > width or (total < width and not (wrapped and index + 1 < len(words))):
            found = filled if filled and total > width else total
            raise parts.error(starts[-1], f"expected {counted(width, 'number')}, found {found}.")
        filled = total % width
    with blaming_garbled(parts):
        table = np.array(list(map(float, chain.from_iterable(words))))
    return [parts.numbers[index] for index in starts], table.reshape(-1, width)


def respell(parts: Outline, decimal_commas: bool = False) -> None:
    """Rewrite separators, decimal commas and D exponents in place, and refuse other text.

    With `decimal_commas`, the rest of the file has already shown that its commas are those.
    """
    text = "\n".join(parts.lines)
    if text.isascii() and not text.encode().translate(None, _PLAIN):
        return
    text = text.replace(";", " ")
    if "," in text:
        parts.lines = text.split("\n")
        text = (
            re.sub(r",(?=\d)", ".", text) if decimal_commas or _has_decimal_commas(parts) else text
        )
        text = text.replace(",", " ")
    parts.lines = text.split("\n")
    _refuse_garbled(parts)
    lines = text.lower().replace("d", "e").split("\n")
    kept = [index for index, line in enumerate(lines) if line.strip()]
    parts.lines, parts.numbers = [lines[i] for i in kept], [parts.numbers[i] for i in kept]


@contextmanager
def blaming_garbled(parts: Outline) -> Iterator[None]:
    """On a failure, look first for a word such as 1.2.3, which has only a number's characters.

    Testing every word of every file would double the time of a good read.
    """
    try:
        yield
    except ValueError:
        _refuse_garbled(parts)
        raise


def _refuse_garbled(parts: Outline) -> None:
    """Raise for the first word in the data that is not a number, if there is one."""
    for index, line in enumerate(parts.lines):
        for word in line.split():
            if not _NUMBER.fullmatch(word):
                raise parts.error(
                    index, f"{excerpt(word)} is not a number. A comment starts with '!'."
                )


def _has_decimal_commas(parts: Outline) -> bool:
    """Whether commas inside words are decimal commas. Refuses a file where they could be either.

    A word such as 0,52 counts as a decimal only if no comma in the file is plainly a separator, no
    decimal point shares its line, and some such word cannot be a group of thousands.
    """
    first: tuple[int, str] | None = None
    mixed = separators = certain = False
    for index, line in enumerate(parts.lines):
        has_point = "." in line
        for word in line.split():
            word = word.rstrip(",")
            if _DECIMAL_COMMA.fullmatch(word):
                if has_point and not mixed:
                    first, mixed = (index, word), True
                first = first or (index, word)
                certain = certain or not _THOUSANDS.fullmatch(word)
            elif "," in word.lstrip(","):
                separators = True
    if first and (mixed or separators or not certain):
        raise parts.error(
            first[0],
            f"{excerpt(first[1])} is ambiguous: its comma could be a decimal comma, or could "
            "separate numbers or thousands. Use decimal points, and spaces between numbers.",
        )
    return first is not None
