"""Cut a table's text into titled columns of cells. A title above, and notes below, are dropped."""

import csv
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import takewhile, zip_longest

from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.tables.listings import ngspice_names, with_one_line_header
from lna_tradeoff.formats.tables.titles import (
    COMPLEX_NAMES,
    NF_MIN_NAMES,
    NOISE_NAMES,
    READING_NAMES,
    S_NAMES,
    Title,
    merged,
    split_header,
    title_of,
    titles_of,
    with_derived_columns_named,
    with_names,
    with_units,
)
from lna_tradeoff.text import excerpt

_MOST_TITLE_LINES = 200
_SINGLE_FIGURES = {*NF_MIN_NAMES, *READING_NAMES, *S_NAMES}
_LONGEST_HEADER, _LONGEST_CELL = 20_000, 30
_RULE = re.compile(r"[-=_:+|`~\s,;\"]*|\s*(?:```|~~~)\w*\s*")
# "NFmin versus frequency" is a title, though it names two columns.
_TITLE_WORDS = re.compile(r"(?i)\s(?:vs\.?|versus|against|over|by|of|and)\s+freq")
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
class HeadedTable:
    """The rows under one header, each with its line."""

    line: int
    headings: list[str]
    titles: list[Title]
    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    #: Whether a complex quantity may be given by its magnitude alone.
    may_be_magnitudes: bool = False


def has_header(text: str, needed: str | None = None) -> bool:
    """Whether a line near the top names the frequency, and `needed` or any other known column."""
    lines = text.split("\n", _MOST_TITLE_LINES)[:_MOST_TITLE_LINES]
    if vectors := ngspice_names(lines):
        return needed is None or any(title_of(each).name in S_NAMES for each in vectors)
    lines = with_one_line_header(lines)
    lines += _stacked_header(lines)[1][:1]
    headers = filter(None, map(_header, lines))
    return any(needed in (None, *(title_of(cell).name for cell in cells)) for _, cells in headers)


def has_figure_header(text: str) -> bool:
    """Whether a line near the top names the frequency, and a noise figure or an S-parameter."""
    lines = text.split("\n", _MOST_TITLE_LINES)[:_MOST_TITLE_LINES]
    return any(_header(line, single_figures=True) for line in with_one_line_header(lines))


def grids(text: str, name: str, single_figures: bool = False) -> list[HeadedTable]:
    """Return the table's parts: one, or one of S-parameters and one of noise.

    With `single_figures`, a header need name only the frequency and one other quantity.
    """
    found: list[HeadedTable] = []
    grid, gap, footer, has_units = None, "", None, False
    for number, whole in enumerate(_unstacked(text.split("\n"), name), 1):
        line = _SPREADSHEET_ERROR.sub(r"\1", whole).partition("!")[0]
        if _RULE.fullmatch(line):
            continue
        if not _STARTS_NUMBER.match(line) and (header := _header(line, single_figures)):
            (gap, cells), footer, has_units = header, None, False
            if not grid or cells != grid.headings:  # else it is repeated on a new page
                grid = HeadedTable(number, cells, titles_of(cells), [], [], single_figures)
                found.append(grid)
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


def _stacked_header(lines: list[str]) -> tuple[range, list[str]]:
    """The places and the rows of a header that has a cell on each line, as a PDF pastes."""
    top = lines[:_MOST_TITLE_LINES]
    short = [at for at, line in enumerate(top) if 0 < len(line.strip()) <= _LONGEST_CELL]
    first = next((at for at in short if title_of(top[at]).name == "freq"), len(top))
    end = next((at for at in range(first, len(top)) if _STARTS_NUMBER.match(top[at])), first)
    cells = [line.strip() for line in top[first:end] if line.strip()]
    if not cells or any(map(_header, top[:end])) or len(_cells(top[end], "", "", 0)) > 1:
        return range(0), []
    names = 1 + max(at for at, cell in enumerate(cells) if not title_of(cell).only_qualifies)
    apart = names < len(cells) and not any(title_of(x).only_qualifies for x in cells[:names])
    rows = [cells[:names], cells[names:]] if apart else [cells]
    return range(first, end), [" ".join(row) for row in rows]


def _unstacked(lines: list[str], name: str) -> list[str]:
    """The lines, with each row of a table that has a cell on each line joined on its first."""
    places, header = _stacked_header(lines)
    if not (header and (found := _header(header[0]))):
        return lines
    grid = HeadedTable(places.start + 1, found[1], titles_of(found[1]))
    if header[1:]:
        _take_units(grid, _cells(header[1], "", name, grid.line), "")
    filled = (at for at in range(places.stop, len(lines)) if lines[at].strip())
    cells = list(takewhile(lambda at: _STARTS_NUMBER.match(lines[at]), filled))
    grid.rows = [[lines[at] for at in cells[:50]]]
    if len(cells) % (width := len(_spread(grid))):
        problem = f"it names {width} columns, and {len(cells):,} cells do not fill whole rows."
        raise FileError(name, f"{problem} Is one missing, or blank?", grid.line)
    joined = [*lines[: places.start], *header]
    joined += [""] * (cells[-1] + 1 - len(joined)) + lines[cells[-1] + 1 :]
    for start in range(0, len(cells), width):
        joined[cells[start]] = " ".join(lines[at] for at in cells[start : start + width])
    return joined


def _header(line: str, single_figures: bool = False) -> tuple[str, list[str]] | None:
    """A header's separator and cells, if the line is one."""
    line = line.partition("!")[0].lstrip("#% ")
    if len(line) > _LONGEST_HEADER or "f" not in line.lower():
        return None
    # The comma of S(1,1) and the bars of |S11| must not be taken for separators.
    line = _BARS.sub(r"\1(mag)", with_derived_columns_named(_PORTS.sub(r"\1\2", line)))
    for gap in ("\t", ";", "|", ",", ""):
        if gap in line and (gap != "|" or " | " in line or line.startswith("|")):
            with suppress(FileError):
                cells = _cells(line, gap, "", 0) if gap else split_header(line)
                names = Counter(title_of(cell).name for cell in cells)
                has_data = len(names.keys() & {*S_NAMES, *NOISE_NAMES}) >= 2
                has_figure = single_figures and names.keys() & _SINGLE_FIGURES
                if names["freq"] and (has_data or (has_figure and not _TITLE_WORDS.search(line))):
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


def _take_units(grid: HeadedTable, cells: list[str], gap: str) -> bool:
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


def _spread(grid: HeadedTable) -> list[Title]:
    """A title for every column of the rows."""
    titles = with_names(grid.titles)
    # If each cell has a heading of its own, no heading stands over a pair.
    has_pairs = Title() in titles or any(map(any, (row[len(titles) :] for row in grid.rows[:50])))
    if (has_pairs or not grid.may_be_magnitudes) and not any(
        _COMPLEX_CELL.search(cell) for row in grid.rows[:50] for cell in row
    ):
        expanded: list[Title] = []
        for at, title in enumerate(titles):
            whole = title.name in COMPLEX_NAMES and not title.part
            if whole:  # it stands over two columns, and may leave the second's heading blank
                expanded += [title._replace(part="first"), title._replace(part="second")]
            elif title != Title() or not (
                at and titles[at - 1].name in COMPLEX_NAMES and not titles[at - 1].part
            ):
                expanded.append(title)
        titles = expanded
    while titles and titles[-1] == Title():
        titles.pop()
    return titles


def _fit(grid: HeadedTable, name: str) -> None:
    """Give the columns their titles, and refuse a row that does not have them all."""
    grid.titles = titles = _spread(grid)
    for row, line in zip(grid.rows, grid.lines, strict=True):
        if len(row) < len(titles) or any(row[len(titles) :]):
            problem = f"line {grid.line} names {len(titles)} columns, and this row has {len(row)}."
            advice = "Put a tab or a comma between columns, and none inside a number."
            if len(row) < len(titles):
                pairs = " A complex value takes two." * any(t.part == "second" for t in titles)
                advice = f"Is a column missing?{pairs}"
            raise FileError(name, f"{problem} {advice}", line)
