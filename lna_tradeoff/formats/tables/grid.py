"""Cut a table's text into titled columns of cells. A title above, and notes below, are dropped."""

import csv
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import zip_longest

from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.tables.titles import (
    COMPLEX_NAMES,
    NOISE_NAMES,
    S_NAMES,
    Title,
    merged,
    split_header,
    title_of,
    with_names,
    with_units,
)
from lna_tradeoff.text import excerpt

_MOST_TITLE_LINES = 200
_LONGEST_HEADER = 20_000
_RULE = re.compile(r"[-=_:+|`~\s,;\"]*|\s*(?:```|~~~)\w*\s*")
_STARTS_NUMBER = re.compile(r"[\s\"'(]*[-+]?[.,]?\d")
_PORTS = re.compile(r"(?i)(?<=s)[(\[] ?(\d) ?[,; ] ?(\d) ?[)\]]")
# Such a cell must not start a comment, and so hide its row.
_SPREADSHEET_ERROR = re.compile(r"#(N/A|DIV/0|VALUE|REF|NUM|NAME|NULL|SPILL)\b[!?]?")
_BARS = re.compile(r"(?<!\S)\\?\|([^|\s\\]+)\\?\|(?!\S)")
# With only spaces between cells, those inside one must go: in 0.55 / 70, 0.2 + j0.5 and 5 GHz.
_INNER_SPACE = re.compile(
    r"(?i)\s+(?=[/∠@<°])|(?<=[/∠@<])\s+|\s+(?=[-+]\s*(?:[ji]\s*\d|[\d.,]+(?:e[-+]?\d+)?[ji]\b))"
    r"|(?<=\d)\s+(?=(?:[kmg]?hz|db|ohms?|ω|deg)\b)"
)
_AFTER_SIGN = re.compile(r"(?i)(?<=\d[-+])\s+|(?<=[-+][ji])\s+")
_COMPLEX_CELL = re.compile(r"(?i)\d\s*(?:db\s*)?[/∠@<]|[-+]\s*[ji]\s*[\d.]|\d[ji]\)?$")


@dataclass
class Grid:
    """The rows under one header, each with its line."""

    line: int
    headings: list[str]
    titles: list[Title]
    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)


def has_header(text: str, needed: str | None = None) -> bool:
    """Whether a line near the top names the frequency, and `needed` or any other known column."""
    lines = text.split("\n", _MOST_TITLE_LINES)[:_MOST_TITLE_LINES]
    headers = filter(None, map(_header, lines))
    return any(needed in (None, *(title_of(cell).name for cell in cells)) for _, cells in headers)


def grids(text: str, name: str) -> list[Grid]:
    """Return the table's parts: one, or one of S-parameters and one of noise."""
    found: list[Grid] = []
    grid, gap, footer, has_units = None, "", None, False
    for number, whole in enumerate(text.split("\n"), 1):
        line = _SPREADSHEET_ERROR.sub(r"\1", whole).partition("!")[0]
        if _RULE.fullmatch(line):
            continue
        if not _STARTS_NUMBER.match(line) and (header := _header(line)):
            (gap, cells), footer, has_units = header, None, False
            if not grid or cells != grid.headings:  # else it is repeated on a new page
                found.append(grid := Grid(number, cells, list(map(title_of, cells))))
        elif grid and not re.match(r"\s*#(?!#+[,;\t])", line):
            cells = _cells(line, gap, name, number)
            if 2 * sum(map(bool, map(_STARTS_NUMBER.match, cells))) >= min(
                len([*filter(None, cells)]), 6
            ):
                if footer:
                    raise FileError(
                        name, f"{excerpt(footer[1])} is not a row of numbers.", footer[0]
                    )
                grid.rows.append(cells)
                grid.lines.append(number)
            elif has_units or not _take_units(grid, cells, gap):
                footer = footer or (number, line.strip())
            has_units = True
    found = [grid for grid in found if grid.rows]
    if not found:
        raise FileError(name, "the table has a header and no rows of numbers.")
    for grid in found:
        _fit(grid, name)
    return found


def _header(line: str) -> tuple[str, list[str]] | None:
    """A header's separator and cells, if the line is one."""
    line = line.partition("!")[0].lstrip("#% ")
    if len(line) > _LONGEST_HEADER or "f" not in line.lower():
        return None
    # The comma of S(1,1) and the bars of |S11| must not be taken for separators.
    line = _BARS.sub(r"\1(mag)", _PORTS.sub(r"\1\2", line))
    for gap in ("\t", ";", "|", ",", ""):
        if gap in line and (gap != "|" or " | " in line or line.startswith("|")):
            with suppress(FileError):
                cells = _cells(line, gap, "", 0) if gap else split_header(line)
                names = Counter(title_of(cell).name for cell in cells)
                if names["freq"] and len(names.keys() & {*S_NAMES, *NOISE_NAMES}) >= 2:
                    return gap, cells
    return None


def _cells(line: str, gap: str, name: str, number: int) -> list[str]:
    if not gap:
        return [cell.strip('"') for cell in _AFTER_SIGN.sub("", _INNER_SPACE.sub("", line)).split()]
    try:
        cells = next(
            csv.reader(
                [line.strip().strip("|") if gap == "|" else line],
                delimiter=gap,
                skipinitialspace=True,
            )
        )
    except csv.Error as error:
        raise FileError(name, f"the row cannot be cut into cells: {error}.", number) from None
    return [cell.strip() for cell in cells]


def _take_units(grid: Grid, cells: list[str], gap: str) -> bool:
    """Take a second header row of units and parts, if this is one."""
    below = list(map(title_of, cells))
    if not any(title.only_qualifies for title in below) or any(
        t.name not in ("", "z0") for t in below
    ):
        return False
    if grid.rows:
        return True
    if gap and len(below) >= len(grid.titles):
        grid.titles = [merged(*pair) for pair in zip_longest(grid.titles, below, fillvalue=Title())]
        return True
    joined = with_units(
        [t for t in grid.titles if t != Title()], [t for t in below if t != Title()]
    )
    grid.titles = joined or grid.titles
    return joined is not None


def _fit(grid: Grid, name: str) -> None:
    """Give every column of the rows a title, and refuse a row that does not have them all."""
    titles = with_names(grid.titles)
    if not any(_COMPLEX_CELL.search(cell) for row in grid.rows[:50] for cell in row):
        spread: list[Title] = []
        for at, title in enumerate(titles):
            whole = title.name in COMPLEX_NAMES and not title.part
            if whole:  # it stands over two columns, and may leave the second's heading blank
                spread += [title._replace(part="first"), title._replace(part="second")]
            elif title != Title() or not (
                at and titles[at - 1].name in COMPLEX_NAMES and not titles[at - 1].part
            ):
                spread.append(title)
        titles = spread
    while titles and titles[-1] == Title():
        titles.pop()
    grid.titles = titles
    for row, line in zip(grid.rows, grid.lines, strict=True):
        if len(row) < len(titles) or any(row[len(titles) :]):
            problem = f"line {grid.line} names {len(titles)} columns, and this row has {len(row)}."
            raise FileError(
                name,
                f"{problem} Put a tab or a comma between columns, and none inside a number.",
                line,
            )
