"""The report and the records of `frontier`. The report has a table for each frequency."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from lna_tradeoff.api.frontier import Frontier
from lna_tradeoff.report.estimates import estimate_words
from lna_tradeoff.report.page import Block, Heading, Prose, Row, Table
from lna_tradeoff.report.records import Columns
from lna_tradeoff.report.sources import Footnotes, SourceTable, opening, source_fields
from lna_tradeoff.report.wording import conditions, freq_places
from lna_tradeoff.text import ghz


class _Point(NamedTuple):
    freq_hz: float
    row: Row
    remark: str


def records(result: Frontier) -> Iterator[Columns]:
    for block in result.blocks:
        yield source_fields(
            result.name,
            block.solution,
            noise_measure=block.solution.noise_measure,
            least_noise_measure=block.least_noise_measure,
        )


def page(results: Sequence[Frontier]) -> Iterator[Block]:
    footnotes = Footnotes()
    for result in results:
        table = SourceTable(freq_places(result.freq_hz), footnotes)
        rules = conditions(result.device_points.stage, result.rules)
        for freq_hz, curve in groupby(_points(result, table), lambda point: point.freq_hz):
            remarks: list[str] = []
            yield from opening(Heading(result.name, f"the trade-off at {ghz(freq_hz)} GHz"), rules)
            yield from (Table(table.columns, _rows(curve, remarks)), Prose())
            for remark in remarks:
                yield from (Prose(remark, "bold"), Prose())
    yield from footnotes.blocks()


def _rows(curve: Iterable[_Point], remarks: list[str]) -> Iterator[Row]:
    for point in curve:
        if point.remark:
            remarks.append(point.remark)
        yield point.row


def _points(result: Frontier, table: SourceTable) -> Iterator[_Point]:
    for block in result.blocks:
        found, best = block.solution, block.least_noise_measure
        remarks = [""] * best.size
        for at in np.flatnonzero(~found.solved).tolist():
            remarks[at] = f"There is no curve: {found.obstacles[at].value}."
        for at in np.flatnonzero(best).tolist():
            remarks[at] = (
                f"Least noise measure: {found.noise_measure[at]:.4f}, at Ga "
                f"{found.gain_db[at]:.2f} dB and NF {found.nf_db[at]:.3f} dB"
                f"{estimate_words(found.nf_db[at], found.nf_uncertainty_db[at])}."
            )
        rows = table.rows(found, more_marks=["M" * flag for flag in best.tolist()])
        yield from map(_Point, found.freq_hz.tolist(), rows, remarks)
