"""Prose and tables, fitted to a screen.

No number is cut and no name is broken. A table that is too wide closes its gaps, and then continues
in a second table that repeats the first column. What is still too wide runs over.
"""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from textwrap import wrap
from typing import NamedTuple, TypeVar

from rich.cells import cell_len
from rich.style import Style

from lna_tradeoff.text import encodable, printable

#: A longer table is streamed, in columns that are sized by this many of its rows.
_MOST_MEASURED_ROWS = 3000
_LABEL_WIDTH = 16


@dataclass(frozen=True)
class Screen:
    width: int = 80
    encoding: str | None = None
    colour: bool = False

    def safe(self, text: str) -> str:
        """Return `text` in characters that the screen has, and that no terminal acts on."""
        return encodable(printable(text), self.encoding)


class Prose(NamedTuple):
    """A paragraph. `style` is a rich style, and `indent` hangs the lines after the first."""

    text: str = ""
    style: str = ""
    indent: int = 0


class Line(NamedTuple):
    """A line that is never folded, such as one with a file's name."""

    text: str = ""
    style: str = ""


class Heading(NamedTuple):
    """A heading about a file: one line if it fits, else with the name on a line of its own."""

    name: str
    subject: str


class Column(NamedTuple):
    """`room` is the width kept for rows that are streamed, and so not measured beforehand."""

    title: str
    unit: str = ""
    left: bool = False
    room: int = 0


class Row(NamedTuple):
    cells: Sequence[str]
    style: str = ""


class Table(NamedTuple):
    """The rows may be lazy: they are all read before the page's next block is."""

    columns: Sequence[Column]
    rows: Iterable[Row]


Block = Prose | Line | Heading | Table


_T = TypeVar("_T")
#: Makes a table of some columns, their widths, the gap between them and the rows.
Draw = Callable[[Sequence[Column], Sequence[int], int, Iterable[Row], Screen], Iterable[_T]]


def pass_or_fail(name: str, passed: bool) -> Line:
    return Line(f"PASS  {name}", "bold green") if passed else Line(f"FAIL  {name}", "bold red")


def legend(meanings: Mapping[str, str], used: Container[str]) -> list[Block]:
    """Return a line for each mark that a table used."""
    return [Prose(f"{mark} {text}", "dim", 2) for mark, text in meanings.items() if mark in used]


def findings(labelled: Mapping[str, Sequence[str]]) -> Iterator[Block]:
    """Yield each label with its lines beside it. Empty lines are left out."""
    for label, texts in labelled.items():
        for index, text in enumerate(filter(None, texts)):
            start = f"  {'' if index else label}".ljust(_LABEL_WIDTH)
            yield Prose(start + text, indent=_LABEL_WIDTH)


def lines(blocks: Iterable[Block], screen: Screen) -> Iterator[str]:
    """Yield the page's lines, with escape codes for their styles if the screen has colour."""
    for line in arranged(blocks, screen, _ruled):
        styled = screen.colour and line.style and line.text.strip()
        yield Style.parse(line.style).render(line.text) if styled else line.text


def arranged(blocks: Iterable[Block], screen: Screen, draw: Draw[_T]) -> Iterator[Line | _T]:
    """Yield the page as lines, which fit the screen if they can. A table that fits is `draw`'s."""
    for block in blocks:
        if isinstance(block, Table):
            rows = (Row(list(map(screen.safe, row.cells)), row.style) for row in block.rows)
            first = list(islice(rows, _MOST_MEASURED_ROWS + 1))
            columns = [
                c._replace(title=screen.safe(c.title), unit=screen.safe(c.unit))
                for c in block.columns
            ]
            if len(first) > _MOST_MEASURED_ROWS:
                yield from _streamed(columns, first, rows, screen)
            else:
                yield from _fitted(columns, first, screen, draw)
        elif isinstance(block, Heading):
            whole = screen.safe(f"{block.name}: {block.subject}" if block.name else block.subject)
            if cell_len(whole) <= screen.width or not block.name:
                yield from _folded(Prose(whole, "bold"), screen)
            else:
                yield Line(screen.safe(f"{block.name}:"), "bold")
                yield from _folded(Prose(block.subject, "bold"), screen)
        elif isinstance(block, Prose):
            yield from _folded(block, screen)
        else:
            yield Line(screen.safe(block.text), block.style)


def _folded(prose: Prose, screen: Screen) -> Iterator[Line]:
    text = screen.safe(prose.text)
    if len(text) > screen.width:
        pieces = wrap(
            text,
            screen.width,
            subsequent_indent=" " * prose.indent,
            break_long_words=False,
            break_on_hyphens=False,
        )
        yield from (Line(piece, prose.style) for piece in pieces)
    else:
        yield Line(text, prose.style)


def _measured(columns: Sequence[Column], rows: Sequence[Row]) -> list[int]:
    heads = ([c.title for c in columns], [c.unit for c in columns])
    cells = zip(*heads, *(row.cells for row in rows), strict=True)
    return [max(map(cell_len, set(column))) for column in cells]


def _span(widths: Iterable[int], gap: int) -> int:
    return sum(width + gap for width in widths if width) - gap


def _fitted(
    columns: Sequence[Column], rows: Sequence[Row], screen: Screen, draw: Draw[_T]
) -> Iterator[Line | _T]:
    widths = _measured(columns, rows)
    first, *others = (at for at, width in enumerate(widths) if width)
    groups = [[first]]
    for at in others:
        if len(groups[-1]) > 1 and _span((widths[i] for i in (*groups[-1], at)), 1) > screen.width:
            # A column of marks has no title, and stays with the column before it.
            moved = [] if columns[at].title or len(groups[-1]) < 3 else [groups[-1].pop()]
            groups.append([first, *moved])
        groups[-1].append(at)
    for group in groups:
        if group is not groups[0]:
            yield Line()
        part, sizes = [columns[at] for at in group], [widths[at] for at in group]
        cut = [Row([row.cells[at] for at in group], row.style) for row in rows]
        gap = 2 if _span(sizes, 2) <= screen.width else 1
        fits = _span(sizes, gap) <= screen.width
        yield from (draw if fits else _ruled)(part, sizes, gap, cut, screen)


def _streamed(
    columns: Sequence[Column], first: Sequence[Row], rest: Iterable[Row], screen: Screen
) -> Iterator[Line]:
    widths = [max(w, c.room) for w, c in zip(_measured(columns, first), columns, strict=True)]
    gap = 2 if _span(widths, 2) <= screen.width else 1
    return _ruled(columns, widths, gap, chain(first, rest), screen)


def _ruled(
    columns: Sequence[Column], widths: Sequence[int], gap: int, rows: Iterable[Row], screen: Screen
) -> Iterator[Line]:
    """A table's head and rows. rich's own tables would add a twentieth to the main job."""
    fields = (f"{{:{'<' if c.left else '>'}{w}}}" for c, w in zip(columns, widths, strict=True))
    form = (" " * gap).join(fields)
    yield Line(form.format(*(c.title for c in columns)).rstrip(), "bold")
    if any(column.unit for column in columns):
        yield Line(form.format(*(c.unit for c in columns)).rstrip())
    yield Line(screen.safe("─" * min(_span(widths, gap), screen.width)), "dim")
    names = [at for at, column in enumerate(columns[:-1]) if column.left]
    for row in rows:
        if all(row.cells[at].isascii() for at in names):
            yield Line(form.format(*row.cells).rstrip(), row.style)
            continue
        pads = [" " * (w - cell_len(cell)) for w, cell in zip(widths, row.cells, strict=True)]
        each = zip(columns, row.cells, pads, strict=True)
        cells = (cell + pad if column.left else pad + cell for column, cell, pad in each)
        yield Line((" " * gap).join(cells).rstrip(), row.style)
