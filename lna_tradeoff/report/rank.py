"""The view of `rank`."""

import os
from collections.abc import Iterator, Sequence
from itertools import takewhile

import numpy as np

from lna_tradeoff.api.rank import Ranking
from lna_tradeoff.api.selection import Selection
from lna_tradeoff.api.standing import UNSTABLE_PASS, Entry
from lna_tradeoff.limits import DEFAULT_BAND_HZ
from lna_tradeoff.report.layout import Block, Column, Line, Prose, Row, Table, legend
from lna_tradeoff.report.records import Columns
from lna_tradeoff.report.wording import (
    conditions,
    fixed,
    spec_words,
)
from lna_tradeoff.text import ghz_list, ghz_range

_COLUMNS = [
    Column("#"),
    Column("Result", left=True),
    Column("Noise", "dB"),
    Column("Gain", "dB"),
    Column("Worst", "GHz"),
    Column("File", left=True),
]
_MARKS = {
    "!": UNSTABLE_PASS,
    "?": "the file drew a note or a warning, which `info` and the CSV show",
}


def records(result: Ranking) -> Iterator[Columns]:
    entries = result.entries
    yield {
        "rank": [None if e.skip_reason else place for place, e in enumerate(entries, 1)],
        "file": [entry.file for entry in entries],
        "verdict": [entry.verdict for entry in entries],
        "nf_margin_db": np.array([entry.nf_margin_db for entry in entries]),
        "gain_margin_db": np.array([entry.gain_margin_db for entry in entries]),
        "worst_freq_ghz": np.array([entry.worst_freq_hz for entry in entries]) / 1e9,
        "note": [entry.note or None for entry in entries],
    }


def page(results: Sequence[Ranking]) -> Iterator[Block]:
    (result,) = results
    asked = result.question
    judged = [entry for entry in result.entries if not entry.skip_reason]
    shown = judged[: result.top]
    spec = spec_words(asked.gain_db, asked.nf_db)
    yield Prose(f"Ranked for {spec}, {_band_words(asked.selection)}", "bold")
    if sentences := conditions(asked.stage, asked.rules):
        yield Prose(sentences)
    if shown:
        folder = _common_folder([entry.file for entry in judged])
        if folder not in ("", os.curdir):
            yield Line(f"Files are under {folder}")
        start = len(folder) + 1 if folder else 0
        rows = (_row(place, entry, start) for place, entry in enumerate(shown, 1))
        yield from (Prose(), Table(_COLUMNS, rows))
    hidden = f" The best {len(shown)} are shown; see --top." if len(shown) < len(judged) else ""
    yield from (Prose(), Prose(result.tally + hidden, "bold"))
    if shown:
        yield Prose(
            "Noise and Gain are the worst margins; - means that the spec's gain, or its noise "
            "figure, is out of reach.",
            "dim",
        )
    yield from legend(_MARKS, "".join(map(_marks, shown)))


def _band_words(selection: Selection) -> str:
    if selection.freq_hz:
        return ghz_list(sorted(selection.freq_hz))
    band = selection.band
    return "each file's whole range" if band == "all" else ghz_range(*(band or DEFAULT_BAND_HZ))


def _common_folder(files: Sequence[str]) -> str:
    """The folder that starts every name as written; `os.path.commonpath` would respell it."""
    levels = zip(*(file.split(os.sep)[:-1] for file in files), strict=False)
    return os.sep.join(level[0] for level in takewhile(lambda names: len(set(names)) == 1, levels))


def _marks(entry: Entry) -> str:
    return "!" * entry.unstable_input + "?" * entry.doubtful


def _row(place: int, entry: Entry, name_start: int) -> Row:
    figures = [
        str(place),
        entry.verdict + _marks(entry),
        fixed(entry.nf_margin_db, 3, "+"),
        fixed(entry.gain_margin_db, 2, "+"),
        f"{entry.worst_freq_hz / 1e9:.5g}",
        entry.file[name_start:],
    ]
    return Row(figures, "green" if entry.verdict == "pass" else "")
