"""The view of `rank`."""

import os
from collections.abc import Iterator, Sequence
from itertools import takewhile

import numpy as np

from lna_tradeoff.api.rank import Ranking
from lna_tradeoff.api.selection import Selection
from lna_tradeoff.api.standing import REGENERATIVE, Entry
from lna_tradeoff.limits import DEFAULT_BAND_HZ
from lna_tradeoff.report.layout import Block, Column, Line, Prose, Row, Table, legend
from lna_tradeoff.report.records import Columns
from lna_tradeoff.report.sources import MARKS, NEEDS_UNSTABLE_INPUT
from lna_tradeoff.report.wording import (
    NoiseUnit,
    conditions,
    fixed,
    spec_words,
)
from lna_tradeoff.text import ghz_list, ghz_range

_MARKS = {
    "*": MARKS["*"],
    "^": f"ranked after the other passes, as the spec's gain is above MSG: {REGENERATIVE}",
    "!": NEEDS_UNSTABLE_INPUT,
    "?": "the file drew a note or a warning, which `info` and the CSV show",
}
_FILE = Column("File", left=True)
_FLAGS = (
    "potentially_unstable",
    "above_msg",
    "unstable_input",
    "nf_margin_needs_unstable_input",
    "gain_margin_needs_unstable_input",
)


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
        **{flag: [None if e.skip_reason else getattr(e, flag) for e in entries] for flag in _FLAGS},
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
    skipped = [entry for entry in result.entries if entry.skip_reason]
    listed = skipped[: result.top]
    folder = _common_folder([entry.file for entry in result.entries])
    if folder not in ("", os.curdir):
        yield Line(f"Files are under {folder}")
    start = len(folder) + 1 if folder else 0
    rows = [_row(place, entry, asked.nf_db, start) for place, entry in enumerate(shown, 1)]
    if rows:
        yield from (Prose(), Table(_columns(NoiseUnit.of(asked.nf_db)), rows))
    if listed:
        reasons = (Row([entry.skip_reason, entry.file[start:]]) for entry in listed)
        yield from (Prose(), Table([Column("Skipped", left=True), _FILE], reasons))
    hidden = f" The best {len(shown)} are shown; see --top." if len(shown) < len(judged) else ""
    if len(listed) < len(skipped):
        hidden += " The CSV has every skipped file."
    yield from (Prose(), Prose(result.tally + hidden, "bold"))
    if rows:
        yield Prose(
            "Noise and Gain are the worst margins; - means that the spec's gain, or its noise "
            "figure, is out of reach.",
            "dim",
        )
    yield from legend(_MARKS, "".join(cell for row in rows for cell in row.cells[:-1]))


def _columns(noise: NoiseUnit) -> list[Column]:
    margins = Column("Noise", noise.unit), Column("Gain", "dB")
    return [Column("#"), Column("Result", left=True), *margins, Column("Worst", "GHz"), _FILE]


def _band_words(selection: Selection) -> str:
    if selection.freq_hz:
        return ghz_list(sorted(selection.freq_hz))
    band = selection.band
    return "each file's whole range" if band == "all" else ghz_range(*(band or DEFAULT_BAND_HZ))


def _common_folder(files: Sequence[str]) -> str:
    """The folder that starts every name as written; `os.path.commonpath` would respell it."""
    levels = zip(*(file.split(os.sep)[:-1] for file in files), strict=False)
    return os.sep.join(level[0] for level in takewhile(lambda names: len(set(names)) == 1, levels))


def _row(place: int, entry: Entry, nf_db: float, name_start: int) -> Row:
    noise, passed = NoiseUnit.of(nf_db), entry.verdict == "pass"
    flags = (
        entry.potentially_unstable,
        passed and entry.above_msg,
        entry.unstable_input,
        entry.doubtful,
    )
    nf_margin = fixed(noise.margin(nf_db, entry.nf_margin_db), noise.places, "+")
    figures = [
        str(place),
        entry.verdict + "".join(mark for mark, flag in zip(_MARKS, flags, strict=True) if flag),
        "!" * entry.nf_margin_needs_unstable_input + nf_margin,
        "!" * entry.gain_margin_needs_unstable_input + fixed(entry.gain_margin_db, 2, "+"),
        f"{entry.worst_freq_hz / 1e9:.5g}",
        entry.file[name_start:],
    ]
    return Row(figures, "" if not passed else "yellow" if entry.above_msg else "green")
