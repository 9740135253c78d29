"""Prose and tables as lines of a given width.

The columns are padded here, since a rich table cuts numbers to fit, cannot span cells, and takes
minutes over a long sweep. Nothing is ever cut: a row too wide for the terminal runs over.
"""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from textwrap import wrap
from typing import NamedTuple

from rich.cells import cell_len

from lna_tradeoff.text import encodable, printable

WIDTH = 80


class Prose(NamedTuple):
    """A paragraph. `style` is a rich style, and `indent` hangs the lines after the first."""

    text: str = ""
    style: str = ""
    indent: int = 0


class Column(NamedTuple):
    title: str
    unit: str = ""
    left: bool = False


class Span(NamedTuple):
    """Text in place of several cells."""

    text: str
    columns: int


class Row(NamedTuple):
    cells: Sequence[str | Span]
    style: str = ""


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Sequence[Row]


Block = Prose | Table


def title(name: str, subject: str) -> list[Block]:
    """Return a heading about a file: one line if it fits, else the name on a line of its own."""
    lines = (
        [f"{name}: {subject}"] if len(name) + len(subject) + 2 <= WIDTH else [f"{name}:", subject]
    )
    return [Prose(line, "bold") for line in lines]


def legend(meanings: Mapping[str, str], used: Container[str]) -> list[Block]:
    """Return a line for each mark that a table used."""
    return [Prose(f"{mark} {text}", "dim", 2) for mark, text in meanings.items() if mark in used]


def render(blocks: Iterable[Block], encoding: str | None) -> Iterator[tuple[str, str]]:
    """Yield each line with its style, in characters that `encoding` has and no terminal acts on."""
    for block in blocks:
        if isinstance(block, Table):
            yield from _table(block, encoding)
        else:
            for line in _fold(encodable(printable(block.text), encoding), block.indent):
                yield line, block.style


def _fold(text: str, indent: int) -> list[str]:
    width = WIDTH
    while True:  # wide characters take two columns, which textwrap does not know
        lines = wrap(text, width, subsequent_indent=" " * indent, break_on_hyphens=False) or [""]
        if max(map(cell_len, lines)) <= WIDTH:
            return lines
        width -= 4


def _table(table: Table, encoding: str | None) -> Iterator[tuple[str, str]]:
    def shown(cell: str | Span) -> str | Span:
        if isinstance(cell, Span):
            return Span(encodable(printable(cell.text), encoding), cell.columns)
        return encodable(printable(cell), encoding)

    columns = table.columns
    head = [Row([c.title for c in columns], "bold"), Row([c.unit for c in columns])]
    rows = [Row(list(map(shown, row.cells)), row.style) for row in (*head, *table.rows)]
    for gap in (2, 1):
        widths = _widths(rows, len(columns), gap)
        total = sum(width + gap for width in widths if width) - gap
        if total <= WIDTH:
            break
    for number, row in enumerate(rows):
        if number == len(head):
            yield encodable("─" * total, encoding), "dim"
        pieces = []
        for at, cell in _placed(row):
            if isinstance(cell, Span):
                pieces.append(cell.text.ljust(_room(widths, at, cell, gap)))
            elif widths[at]:
                pad = widths[at] + len(cell) - _length(cell)
                pieces.append(cell.ljust(pad) if columns[at].left else cell.rjust(pad))
        yield (" " * gap).join(pieces).rstrip(), row.style


def _placed(row: Row) -> Iterator[tuple[int, str | Span]]:
    at = 0
    for cell in row.cells:
        yield at, cell
        at += cell.columns if isinstance(cell, Span) else 1


def _widths(rows: Sequence[Row], count: int, gap: int) -> list[int]:
    widths, spans = [0] * count, set()
    for row in rows:
        for at, cell in _placed(row):
            if isinstance(cell, Span):
                spans.add((at, cell))
            else:
                widths[at] = max(widths[at], _length(cell))
    for at, span in sorted(spans):
        widths[at + span.columns - 1] += max(0, len(span.text) - _room(widths, at, span, gap))
    return widths


def _room(widths: list[int], at: int, span: Span, gap: int) -> int:
    return sum(widths[at : at + span.columns]) + gap * (span.columns - 1)


def _length(text: str) -> int:
    return len(text) if text.isascii() else cell_len(text)
