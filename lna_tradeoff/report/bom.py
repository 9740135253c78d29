"""The table and the CSV or JSON records of a bill of materials."""

from collections.abc import Iterator, Sequence

from lna_tradeoff.api.bom import Bom, Purchase
from lna_tradeoff.report.page import Block, Prose
from lna_tradeoff.report.records import Columns
from lna_tradeoff.text import ascii_units, counted


def records(result: Bom) -> Iterator[Columns]:
    def cell(text: str) -> str | None:
        return ascii_units(text.replace("±", "")) or None

    yield {
        "designators": [",".join(names) for names in result.lines.values()],
        "quantity": [len(names) for names in result.lines.values()],
        **{name: [cell(getattr(line, name)) for line in result.lines] for name in Purchase._fields},
        "checksum": [result.checksum or None, *[None] * (len(result.lines) - 1)],
    }


def page(results: Sequence[Bom]) -> Iterator[Block]:
    (result,) = results
    count = sum(map(len, result.lines.values()))
    yield Prose(f"Bill of materials: {counted(count, 'part')}", "bold")
    for line, names in result.lines.items():
        title = f"{len(names)} × {' '.join(filter(None, (line.value, line.kind)))}"
        details = line.part_number, line.package, line.tolerance, line.rating
        yield from (Prose(), Prose(f"{title}: {', '.join(names)}", "bold", 4))
        for text in filter(None, (", ".join(filter(None, details)), line.requirement)):
            yield Prose(f"    {text}", indent=4)
    if result.checksum:
        yield from (Prose(), Prose(result.checksum))
