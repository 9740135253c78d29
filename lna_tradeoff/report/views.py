"""Which module shows which result, and a result in each format.

A view is a module with `page(results)`, which yields prose and tables, and `records(result)`, which
yields the CSV's fields. It may also have these, for each of which `page` otherwise serves:

- `summary(results)` goes to standard error beside CSV.
- `details(results)` is the whole of a report whose page is short.
- `headline(results)` opens an HTML page.

A view is imported when needed, so no command waits for another's.
"""

from collections.abc import Iterable, Iterator, Sequence
from importlib import import_module
from typing import Protocol, cast

from lna_tradeoff import report
from lna_tradeoff.formats.files import write_text
from lna_tradeoff.formats.targets import format_for, is_picture, require_picture
from lna_tradeoff.report.page import Block
from lna_tradeoff.report.records import Columns, csv_text, json_text
from lna_tradeoff.report.render import Screen, lines
from lna_tradeoff.result import Result

_VIEWS = {
    "Analysis": "analysis",
    "Bom": "bom",
    "Cascade": "cascade",
    "Check": "check",
    "Diagnosis": "diagnosis",
    "Rework": "rework",
    "Frontier": "frontier",
    "Info": "info",
    "NoiseModel": "model",
    "PartsList": "parts",
    "Ranking": "rank",
    "Smith": "solution",
    "Solution": "solution",
    "Stabilization": "stabilize",
    "Synthesis": "synthesis",
    "Sweep": "sweep",
}


class View(Protocol):
    def page(self, results: Sequence[Result]) -> Iterable[Block]: ...
    def records(self, result: Result) -> Iterable[Columns]: ...


def view(result: Result) -> View:
    return cast(View, import_module(f"{__package__}.{_VIEWS[type(result).__name__]}"))


def shown(
    results: Sequence[Result],
    form: str,
    width: int | None = None,
    encoding: str | None = None,
    colour: bool = False,
) -> Iterator[str]:
    """Yield results of one kind as "table", "summary", "details", "csv", "json" or "html"."""
    if form == "html":
        name = type(results[0]).__name__.lower()
        return iter([import_module(f"{__package__}.web.{name}").html(results[0])])
    if form in ("table", "summary", "details"):
        screen = Screen(width or Screen.width, encoding, colour)
        return (
            f"{line}\n" for line in lines(blocks_of(results, form.replace("table", "page")), screen)
        )
    blocks = (block for result in results for block in view(result).records(result))
    return csv_text(blocks) if form == "csv" else json_text(blocks)


def blocks_of(results: Sequence[Result], form: str) -> Iterable[Block]:
    """Return what the function of that name in the results' view yields, or else their page."""
    chosen = view(results[0])
    return getattr(chosen, form, chosen.page)(results)


def save(results: Sequence[Result], path: str) -> None:
    """Write results in the format that the extension names."""
    if is_picture(path):
        require_picture(path)
        report.draw(results, path)
    else:
        write_text(path, shown(results, format_for(path)))
