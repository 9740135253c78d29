"""A result in Python: as a data frame, as text, and through rich or a notebook."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from itertools import chain, islice
from typing import TYPE_CHECKING

import numpy as np
import rich.table
from rich.box import Box
from rich.console import RenderableType
from rich.text import Text

from lna_tradeoff.report.page import Block, Column, Line, Prose, Row, Screen, arranged, lines
from lna_tradeoff.report.views import view
from lna_tradeoff.result import Result

if TYPE_CHECKING:
    from pandas import DataFrame

# A browser stalls on a table of a million rows.
_PREVIEW_LINES = 500


def dataframe(result: Result) -> "DataFrame":
    import pandas as pd  # a quarter of a second, which printing need not wait for

    frames = [pd.DataFrame(block) for block in view(result).records(result)]
    frame = pd.concat([each.astype(object) for each in frames], ignore_index=True)
    return frame.where(frame.notna(), np.nan).infer_objects()


def text(result: Result) -> str:
    return "\n".join(lines(_page(result), Screen()))


def preview(result: Result) -> str:
    shown = list(islice(lines(_page(result), Screen()), _PREVIEW_LINES + 1))
    if len(shown) > _PREVIEW_LINES:
        shown[-1] = "… and more: print() it, or use to_dataframe()."
    return "\n".join(shown)


def html(result: Result) -> str:
    return f"<pre>{escape(preview(result))}</pre>"


def renderables(result: Result, width: int, encoding: str) -> Iterator[RenderableType]:
    for piece in arranged(_page(result), Screen(width, encoding), _rich_table):
        yield Text(piece.text, piece.style, overflow="fold") if isinstance(piece, Line) else piece


def _rich_table(
    columns: Sequence[Column], widths: Sequence[int], gap: int, rows: Iterable[Row], screen: Screen
) -> Iterator[rich.table.Table]:
    rule = screen.safe("─")
    table = rich.table.Table(
        box=Box(f"    \n    \n {rule}{rule} \n" + "    \n" * 5, ascii=rule.isascii()),
        show_edge=False,
        padding=0,
        border_style="dim",
        header_style="",
    )
    has_units = any(column.unit for column in columns)
    # The gaps go in the cells, since versions of rich differ on how wide a padded column is.
    pads = ["", *[" " * (gap - 1)] * (len(columns) - 1)]
    for column, width, pad in zip(columns, widths, pads, strict=True):
        head = Text.assemble((pad + column.title, "bold"), f"\n{pad}{column.unit}" * has_units)
        table.add_column(
            head, justify="left" if column.left else "right", width=len(pad) + width, no_wrap=True
        )
    for row in rows:
        table.add_row(*map(Text, map(str.__add__, pads, row.cells)), style=row.style)
    yield table


def _page(result: Result) -> Iterator[Block]:
    """The page, under what the command would say on standard error."""
    return chain(
        (Prose(f"Note: {note}", "dim", 2) for note in result.notes),
        (Prose(f"Warning: {warning}", "yellow", 2) for warning in result.warnings),
        view(result).page([result]),
    )
