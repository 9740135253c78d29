"""The report and the records of a `Solution`, whose targets may have any shape, or a `Smith`."""

from collections.abc import Iterator, Sequence

import numpy as np

from lna_tradeoff.api.smith import Smith
from lna_tradeoff.report.page import Block, Column, Heading, Prose, Table
from lna_tradeoff.report.records import Columns
from lna_tradeoff.report.sources import Footnotes, Gaps, SourceTable, opening, source_fields
from lna_tradeoff.report.sweep import answers, question
from lna_tradeoff.report.wording import NoiseUnit, cells, conditions, freq_places
from lna_tradeoff.tradeoff.solution import Solution
from lna_tradeoff.twoport.stage import Stage


def records(result: Solution | Smith) -> Iterator[Columns]:
    for name, _, solution in map(_parts, _each([result])):
        yield source_fields(name or None, solution)


def _each(results: Sequence[Solution | Smith]) -> Iterator[Solution | Smith]:
    for result in results:
        yield from (result, *result.more) if isinstance(result, Smith) else [result]


def page(results: Sequence[Solution | Smith]) -> Iterator[Block]:
    footnotes = Footnotes()
    for result in _each(results):
        name, stage, solution = _parts(result)
        for_gain, exact = not solution.target.is_noise, solution.target.exact
        places, targets_db = freq_places(np.unique(solution.freq_hz)), solution.target_db
        rules = conditions(stage, solution.rules)
        if (targets_db == targets_db[0]).all():
            target_db = result.target_db if isinstance(result, Smith) else targets_db[0]
            table = SourceTable(places, footnotes, noise=NoiseUnit.of(target_db))
            yield from opening(Heading(name, question(for_gain, exact, target_db)), rules)
            yield from answers(table, [solution], for_gain)
            continue
        table, gaps = SourceTable(places, footnotes, (Column("Target", "dB"),)), Gaps()
        title = "least noise figure for each gain" if for_gain else "most gain for each NF"
        yield from opening(Heading(name, title), rules)
        yield from (Table(table.columns, table.rows(solution, cells(targets_db, 2))), Prose())
        gaps.add(solution.freq_hz, solution.obstacles)
        yield from gaps.blocks()
    yield from footnotes.blocks()


def _parts(result: Solution | Smith) -> tuple[str, Stage, Solution]:
    if isinstance(result, Smith):
        return result.name, result.device_points.stage, result.solution
    return "", Stage(), result.flat()
