"""Rewrite a simulator's listing as a plain table: ADS's CSV export, and ngspice's print and wrdata.

Each row stays on its line, so that an error can name it.
"""

import csv
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby

from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.touchstone.outline import SEVERAL_SETS

#: The units that both simulators use and do not state.
_UNITS = {"nfmin": "dB", "nf": "dB", "rn": "ohm"}

_QUOTE_LEFT_OPEN = re.compile(r'[^"]*(?:"[^"]*"[^"]*)*"[^"]*')
_ADS_PROPERTY = re.compile(r"\s*([A-Za-z][\w. ]*?)\s+:\s+(.*)")
_ADS_PREFIX = re.compile(r"(?<=\d) ?([pnumk])(?![A-Za-z])")
_EXPONENTS = {"p": "e-12", "n": "e-9", "u": "e-6", "m": "e-3", "k": "e3"}

_VECTOR = re.compile(r"(?i)(?:(real|imag|mag|db|ph)\()?(s_[12]_[12]|sopt|nfmin|nf|rn)\)?")
_PRINT_HEADER = re.compile(r"Index +frequency +(.*)")
_PRINT_ROW = re.compile(r"\d+\s+[-+]?\d")
#: A vector's words by row: the row's line, its frequency, and one number or two.
_Rows = dict[str, tuple[int, str, list[str]]]


def as_plain_table(text: str, name: str) -> str:
    """Return the text with any listing rewritten. Raises `FileError` for a broken one."""
    lines = text.split("\n")
    if ngspice_names(lines):
        return _tabulated(_printed(lines, name) or _written(lines, name), name)
    return "\n".join(with_one_line_header(lines))


def with_one_line_header(lines: list[str]) -> list[str]:
    """Return the lines with a CSV header whose quoted headings span several lines put on one."""
    start = next((at for at, line in enumerate(lines[:200]) if line.startswith('"')), None)
    if start is None or not _QUOTE_LEFT_OPEN.fullmatch(lines[start].replace('""', "")):
        return lines
    gap = found[1] if (found := re.search(r'"([,;\t])', "\n".join(lines[start:][:200]))) else ","
    reader = csv.reader((f"{line}\n" for line in lines[start:]), delimiter=gap, strict=True)
    try:
        cells = next(reader)
    except csv.Error:  # it is only a stray quotation mark
        return lines
    rows = lines[start + reader.line_num :]
    if "dependency :" in cells[0].lower():
        rows = [_ADS_PREFIX.sub(lambda m: _EXPONENTS[m[1]], row) for row in rows]
        rows = [row.replace("<invalid>", "") for row in rows]
    header = gap.join(f'"{_heading(cell)}"' for cell in cells)
    return [*lines[:start], header, *[""] * (reader.line_num - 1), *rows]


def _heading(cell: str) -> str:
    """Return a heading on one line. ADS lists a column's properties under its name."""
    lines = cell.replace('"', "").split("\n")
    properties = {x[1].title(): x[2] for x in map(_ADS_PROPERTY.fullmatch, lines) if x}
    if "Dependency" not in properties:
        return " ".join(lines)
    name = properties.get("Name", lines[0]).strip().lower().replace("nf(2)", "nf")
    unit = _UNITS.get(name.rpartition(".")[2], "")
    if polar := re.search(r"(?i)(mag|db)\w*/(deg|rad)", properties.get("Complex Format", "")):
        unit = f"{polar[2]}{' dB' * (polar[1].lower() == 'db')}"
    return f"{name} {unit}"


def ngspice_names(lines: list[str]) -> list[str]:
    """Return the names of the vectors, if the lines are from ngspice's print or wrdata."""
    printed = [found[1].split() for line in lines if (found := _PRINT_HEADER.match(line))]
    written = _wrdata_header(lines)
    return [name for names in printed for name in names] or written * any(map(_known, written))


def _known(word: str) -> bool:
    return _VECTOR.fullmatch(word) is not None


def _wrdata_header(lines: list[str]) -> list[str]:
    """Return the header of wrdata, which repeats a complex vector's name, or the frequency's."""
    filled = [line.split() for line in lines[:4] if line.strip()]
    if len(filled) < 2:
        return []
    first, second = filled[:2]
    repeats = first[:1] == ["frequency"] and len(set(first)) < len(first)
    with suppress(ValueError):
        if repeats and len(second) == len(first) and float(second[0]) >= 1e3:
            return first
    return []


def _printed(lines: list[str], name: str) -> dict[str, _Rows]:
    """Gather the vectors of print, which gives each group of them pages of its own."""
    vectors: dict[str, _Rows] = {}
    names: list[str] = []
    for number, line in enumerate(lines, 1):
        if header := _PRINT_HEADER.match(line):
            names = header[1].split()
        elif names and _PRINT_ROW.match(line):
            index, hertz, *cells = re.sub(r",\s*", ",", line).split()
            if len(cells) != len(names):
                raise FileError(name, f"expected {len(names)} values, found {len(cells)}.", number)
            for vector, cell in zip(names, cells, strict=True):
                row = number, hertz.partition(",")[0], cell.split(",")
                if vectors.setdefault(vector, {}).setdefault(index, row)[1:] != row[1:]:
                    raise FileError(name, f"{vector} is printed twice, {SEVERAL_SETS}", number)
    return vectors


def _written(lines: list[str], name: str) -> dict[str, _Rows]:
    """Gather the vectors of wrdata."""
    header = _wrdata_header(lines)
    vectors: dict[str, _Rows] = {}
    for number, words in enumerate(map(str.split, lines), 1):
        if words and words != header:
            if len(words) != len(header):
                problem = f"expected {len(header)} numbers, found {len(words)}."
                raise FileError(name, f"{problem} Is the file cut short?", number)
            for vector, own in groupby(zip(header, words, strict=True), lambda pair: pair[0]):
                row = number, words[0], [word for _, word in own]
                vectors.setdefault(vector, {})[str(number)] = row
    return vectors


def _tabulated(vectors: dict[str, _Rows], name: str) -> str:
    known = {vector: list(rows.values()) for vector, rows in vectors.items() if _known(vector)}
    if not known:
        raise FileError(name, "ngspice's listing has no rows of S_1_1 to S_2_2, NFmin, SOpt or Rn.")
    first = next(iter(known.values()))
    columns = {"Freq (Hz)": [hertz for _, hertz, _ in first]}
    angles = [row[2][0] for vector in known if vector[:3].lower() == "ph(" for row in known[vector]]
    angle_unit = _angle_unit(angles)
    for vector, rows in known.items():
        if [hertz for _, hertz, _ in rows] != columns["Freq (Hz)"]:
            problem = f"{vector} is not listed at the same frequencies as the other vectors."
            raise FileError(name, f"{problem} Is the file cut short?", rows[-1][0])
        columns |= _columns(vector, [words for _, _, words in rows], angle_unit)
    lines = [",".join(columns), *[""] * (first[-1][0] - 1)]
    for (number, _, _), cells in zip(first, zip(*columns.values(), strict=True), strict=True):
        lines[number - 1] = ",".join(cells)
    return "\n".join(lines)


def _columns(
    vector: str, rows: list[list[str]], angle_unit: str
) -> Iterator[tuple[str, list[str]]]:
    """Yield a vector's headings and cells. ngspice lists even a real quantity as complex."""
    found = _VECTOR.fullmatch(vector)
    assert found
    part, quantity, first = (found[1] or "").lower(), found[2], [row[0] for row in rows]
    if unit := _UNITS.get(quantity.lower()):
        if part in ("", "real", "mag"):
            yield f"{quantity} ({unit})", first
    elif not part:
        yield f"real({quantity})", first
        yield f"imag({quantity})", ["".join(row[1:]) for row in rows]
    else:
        yield f"{vector} {angle_unit * (part == 'ph')}", first


def _angle_unit(angles: list[str]) -> str:
    """Return the unit of a listing's angles: radians, unless the deck has `set units=degrees`."""
    with suppress(ValueError):
        if all(abs(float(angle)) < math.pi + 1e-3 for angle in angles):
            return "rad"
    return "deg"
