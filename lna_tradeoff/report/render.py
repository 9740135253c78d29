"""Fit a report to a screen. The command line and Python both draw their tables here, with rich.

No number is cut and no name is broken. A table that is too wide closes its gaps, and then continues
in a second table that repeats the first column. What is still too wide runs past the screen's edge.
"""

import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from textwrap import wrap

import rich.table
from rich.box import Box
from rich.cells import cell_len
from rich.console import Console, RenderableType
from rich.style import Style
from rich.text import Text

from lna_tradeoff.report.page import Block, Column, Heading, Labelled, Line, Prose, Row, Table
from lna_tradeoff.text import encodable, printable

#: rich measures a whole table before it draws any of it, so a longer one streams as plain text.
_MOST_RICH_ROWS = 3000
_LABEL_WIDTH = 16


@dataclass(frozen=True)
class Screen:
    width: int = 80
    encoding: str | None = None
    colour: bool = False

    def safe(self, text: str) -> str:
        """Return `text` in characters that the screen has, and that no terminal acts on."""
        return encodable(printable(text), self.encoding)


def lines(blocks: Iterable[Block], screen: Screen) -> Iterator[str]:
    """Yield the report's lines, with escape codes for their styles if the screen has colour."""
    for piece in _arranged(blocks, screen):
        if isinstance(piece, Line):
            yield _styled(piece.text, Style.parse(piece.style), screen.colour)
        else:
            yield from _table_lines(piece, screen.colour)


def renderables(blocks: Iterable[Block], screen: Screen) -> Iterator[RenderableType]:
    """Yield the report for a rich console to print."""
    for piece in _arranged(blocks, screen):
        if isinstance(piece, Line):
            yield Text(piece.text, piece.style, overflow="fold")
        elif _width_of(piece) <= screen.width:
            yield piece
        else:  # the console would cut it at the screen's edge
            yield from (Text(line, overflow="fold") for line in _table_lines(piece, colour=False))


def _table_lines(table: rich.table.Table, colour: bool) -> Iterator[str]:
    console = Console(
        file=io.StringIO(),
        width=_width_of(table),
        height=1,  # without one, rich takes a dumb terminal's width in place of ours
        force_jupyter=False,
        legacy_windows=False,
    )
    for segments in console.render_lines(table, pad=False):
        yield "".join(_styled(text, style, colour) for text, style, _ in segments).rstrip()


def _styled(text: str, style: Style | None, colour: bool) -> str:
    return style.render(text) if colour and style and text.strip() else text


def _width_of(table: rich.table.Table) -> int:
    return _span((column.width or 0 for column in table.columns), gap=1)


def _arranged(blocks: Iterable[Block], screen: Screen) -> Iterator[Line | rich.table.Table]:
    """Yield the report as lines and rich tables, which fit the screen if they can."""
    for block in blocks:
        if isinstance(block, Table):
            rows = (Row(list(map(screen.safe, row.cells)), row.style) for row in block.rows)
            first = list(islice(rows, _MOST_RICH_ROWS + 1))
            columns = [
                c._replace(title=screen.safe(c.title), unit=screen.safe(c.unit))
                for c in block.columns
            ]
            if len(first) > _MOST_RICH_ROWS:
                yield from _streamed(columns, first, rows, screen)
            else:
                yield from _fitted(columns, first, screen)
        elif isinstance(block, Heading):
            whole = screen.safe(f"{block.name}: {block.title}" if block.name else block.title)
            if cell_len(whole) <= screen.width or not block.name:
                yield from _folded(Prose(whole, "bold"), screen)
            else:
                yield Line(screen.safe(f"{block.name}:"), "bold")
                yield from _folded(Prose(block.title, "bold"), screen)
        elif isinstance(block, Labelled):
            text = f"  {block.label}".ljust(_LABEL_WIDTH) + block.text
            yield from _folded(Prose(text, indent=_LABEL_WIDTH), screen)
        elif isinstance(block, Prose):
            yield from _folded(block, screen)
        else:
            yield Line(screen.safe(block.text), block.style)


def _folded(prose: Prose, screen: Screen) -> Iterator[Line]:
    text = screen.safe(prose.text)
    if cell_len(text) > screen.width:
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
    columns: Sequence[Column], rows: Sequence[Row], screen: Screen
) -> Iterator[Line | rich.table.Table]:
    """Yield a table, in as many parts as the screen's width calls for."""
    widths = _measured(columns, rows)
    names_below = columns[-1].may_go_below and _span(widths, gap=1) > screen.width
    groups = _column_groups(columns, widths[:-1] if names_below else widths, screen.width)
    for group in groups:
        if group is not groups[0]:
            yield Line()
        part, sizes = [columns[at] for at in group], [widths[at] for at in group]
        cut = [Row([row.cells[at] for at in group], row.style) for row in rows]
        if names_below and group is groups[0]:
            names = [row.cells[-1] for row in rows]
            yield from _with_names_below(part, sizes, cut, columns[-1].title, names, screen)
        else:
            yield _rich_table(part, sizes, cut, screen)


def _with_names_below(
    columns: Sequence[Column],
    widths: Sequence[int],
    rows: Sequence[Row],
    title: str,
    names: Sequence[str],
    screen: Screen,
) -> Iterator[Line | rich.table.Table]:
    """Yield each row and then its name. The names and their title go under a column of words."""
    at = next(at for at, column in enumerate(columns) if column.left)
    columns = [*columns[:at], columns[at]._replace(unit=title), *columns[at + 1 :]]
    indent = " " * (sum(widths[:at]) + at * _gap(widths, screen))
    for number, (row, name) in enumerate(zip(rows, names, strict=True)):
        yield _rich_table(columns, widths, [row], screen, show_header=number == 0)
        yield Line(indent + name, row.style)


def _column_groups(
    columns: Sequence[Column], widths: Sequence[int], screen_width: int
) -> list[list[int]]:
    """Return the column indices of each part of a split table. Each part repeats the first."""
    first, *others = (at for at, width in enumerate(widths) if width)
    groups = [[first]]
    for at in others:
        if len(groups[-1]) > 1 and _span((widths[i] for i in (*groups[-1], at)), 1) > screen_width:
            # A column of marks has no title, and stays with the column before it.
            moved = [] if columns[at].title or len(groups[-1]) < 3 else [groups[-1].pop()]
            groups.append([first, *moved])
        groups[-1].append(at)
    return groups


def _gap(widths: Sequence[int], screen: Screen) -> int:
    """Return the spaces between columns: two if there is room, and otherwise one."""
    return 2 if _span(widths, gap=2) <= screen.width else 1


def _rich_table(
    columns: Sequence[Column],
    widths: Sequence[int],
    rows: Iterable[Row],
    screen: Screen,
    show_header: bool = True,
) -> rich.table.Table:
    rule = screen.safe("─")
    table = rich.table.Table(
        box=Box(f"    \n    \n {rule}{rule} \n" + "    \n" * 5, ascii=rule.isascii()),
        show_header=show_header,
        show_edge=False,
        padding=0,
        border_style="dim",
        header_style="",
    )
    has_units = any(column.unit for column in columns)
    # The gaps go in the cells, since versions of rich differ on how wide a padded column is.
    pads = ["", *[" " * (_gap(widths, screen) - 1)] * (len(columns) - 1)]
    for column, width, pad in zip(columns, widths, pads, strict=True):
        head = Text.assemble((pad + column.title, "bold"), f"\n{pad}{column.unit}" * has_units)
        table.add_column(
            head, justify="left" if column.left else "right", width=len(pad) + width, no_wrap=True
        )
    for row in rows:
        cells = (Text(pad + cell) for pad, cell in zip(pads, row.cells, strict=True))
        table.add_row(*cells, style=row.style)
    return table


def _streamed(
    columns: Sequence[Column], first: Sequence[Row], rest: Iterable[Row], screen: Screen
) -> Iterator[Line]:
    """Yield a long table as plain text, in columns that are sized by its `first` rows."""
    widths = [max(w, c.room) for w, c in zip(_measured(columns, first), columns, strict=True)]
    gap = _gap(widths, screen)

    def line(cells: Iterable[str]) -> str:
        """A column that has been empty so far takes no room until it has a cell."""
        padded = (
            cell.ljust(room) if column.left else cell.rjust(room)
            for column, width, cell in zip(columns, widths, cells, strict=True)
            if (room := width if cell.isascii() else width + len(cell) - cell_len(cell)) or cell
        )
        return (" " * gap).join(padded).rstrip()

    yield Line(line(column.title for column in columns), "bold")
    if any(column.unit for column in columns):
        yield Line(line(column.unit for column in columns))
    yield Line(screen.safe("─" * min(_span(widths, gap), screen.width)), "dim")
    yield from (Line(line(row.cells), row.style) for row in chain(first, rest))
