"""The prose and the tables that make up a report. `render` fits them to a screen."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple


class Prose(NamedTuple):
    """A paragraph. `style` is a rich style, and `indent` hangs the lines after the first."""

    text: str = ""
    style: str = ""
    indent: int = 0


class Labelled(NamedTuple):
    """A finding. Its label is empty if it belongs with the one before."""

    label: str
    text: str


class Line(NamedTuple):
    """A line that is never folded, such as one with a file's name."""

    text: str = ""
    style: str = ""


class Heading(NamedTuple):
    """A heading about a file: one line if it fits, else with the name on a line of its own."""

    name: str
    title: str


class Column(NamedTuple):
    """A table column. `room` is the width reserved when rows are streamed and not measured."""

    title: str
    unit: str = ""
    left: bool = False
    room: int = 0
    #: For a last column of names: if they do not fit beside their rows, each goes under its row.
    may_go_below: bool = False


class Row(NamedTuple):
    cells: Sequence[str]
    style: str = ""


class Table(NamedTuple):
    """A table. Its rows may be lazy, since all are read before the next block of the page."""

    columns: Sequence[Column]
    rows: Iterable[Row]


Block = Prose | Labelled | Line | Heading | Table


def pass_or_fail(name: str, passed: bool, caveats: Sequence[str] = ()) -> Line:
    text = name + f" ({'; '.join(caveats)})" * bool(caveats)
    if not passed:
        return Line(f"FAIL  {text}", "bold red")
    return Line(f"PASS  {text}", "bold yellow" if caveats else "bold green")


def legend(meanings: Mapping[str, str], used: Container[str]) -> list[Block]:
    """Return a line for each mark that a table used."""
    return [Prose(f"{mark} {text}", "dim", 2) for mark, text in meanings.items() if mark in used]


def findings(labelled: Mapping[str, Sequence[str]]) -> Iterator[Block]:
    """Yield each label with its lines beside it. Empty lines are left out."""
    for label, texts in labelled.items():
        for index, text in enumerate(filter(None, texts)):
            yield Labelled("" if index else label, text)
