"""The report and the CSV or JSON records of `rank`."""

import os
from collections.abc import Iterator, Sequence
from itertools import takewhile

import numpy as np

from lna_tradeoff import defaults
from lna_tradeoff.api.rank.circuits import Attempt, DesignAttempts
from lna_tradeoff.api.rank.entries import REGENERATIVE, RankedFile
from lna_tradeoff.api.rank.ranking import Ranking
from lna_tradeoff.api.selection import Selection
from lna_tradeoff.report.estimates import UNCERTAINTY, plus_or_minus
from lna_tradeoff.report.page import Block, Column, Line, Prose, Row, Table, legend
from lna_tradeoff.report.records import Columns
from lna_tradeoff.report.sources import MARKS, NEEDS_UNSTABLE_INPUT
from lna_tradeoff.report.wording import NO_VALUE, NoiseUnit, conditions, decibels, fixed, spec_words
from lna_tradeoff.text import counted, first_few, ghz_list, ghz_range
from lna_tradeoff.twoport.arrays import round_down

_MARKS = {
    "*": MARKS["*"],
    "^": f"ranked after the other passes, as the spec's gain is above MSG: {REGENERATIVE}",
    "!": NEEDS_UNSTABLE_INPUT,
    "?": "the file has a note or a warning, which `info` and the CSV show",
    ">": MARKS[">"],
    "≈": f"{MARKS['≈']}; it passes only if its NF margin exceeds that",
}
_FILE = Column("File", left=True, may_go_below=True)
_FIGURES = (
    "Each frequency has the quietest source that reaches the gain, and the table shows the worst "
    "noise and Ga in the band."
)
_MARGINS = "A margin is what one limit has to spare, in its own unit, while the other is met."
#: The reasons for skipping a file that are faults in it, and not just a matter of its range.
_FAULTS = ("unreadable", "bad data")
_FLAGS = (
    "potentially_unstable",
    "above_msg",
    "unstable_input",
    "nf_margin_needs_unstable_input",
    "gain_margin_needs_unstable_input",
)


def records(result: Ranking) -> Iterator[Columns]:
    entries = result.entries
    tried = {
        attempt.file: attempt for attempt in (result.contest.attempts if result.contest else ())
    }
    attempts = [tried.get(entry.file) for entry in entries]
    circuits = [attempt.synthesis if attempt else None for attempt in attempts]
    yield {
        "rank": [None if e.skip_reason else place for place, e in enumerate(entries, 1)],
        "file": [entry.file for entry in entries],
        "verdict": [entry.verdict for entry in entries],
        "nf_margin_db": np.array([entry.nf_margin_db for entry in entries]),
        "gain_margin_db": np.array([entry.gain_margin_db for entry in entries]),
        "worst_freq_ghz": np.array([entry.worst_freq_hz for entry in entries]) / 1e9,
        "note": [entry.note or None for entry in entries],
        **{flag: [None if e.skip_reason else getattr(e, flag) for e in entries] for flag in _FLAGS},
        "design_outcome": [attempt and attempt.outcome for attempt in attempts],
        "built_nf_db": np.array([each.nf_db if each else np.nan for each in circuits]),
        "built_gain_db": np.array([each.gain_db if each else np.nan for each in circuits]),
        "built_parts": [
            each.design.part_count if each and each.design else None for each in circuits
        ],
        "bound_nf_db": np.array([entry.bound_nf_db for entry in entries]),
        "extrapolated": [None if e.skip_reason else e.extrapolated for e in entries],
        "fails_on": ["+".join(entry.fails_on) or None for entry in entries],
        "estimated": [None if e.skip_reason else e.estimated for e in entries],
        "nf_uncertainty_db": np.array([entry.nf_uncertainty_db for entry in entries]),
        **{
            name: np.array([getattr(entry, name) for entry in entries])
            for name in ("nf_db", "gain_db", "gain_limit_db")
        },
        "bias_v": np.array([entry.bias.volts if entry.bias else np.nan for entry in entries]),
        "bias_ma": np.array([entry.bias.amps * 1e3 if entry.bias else np.nan for entry in entries]),
    }


def page(results: Sequence[Ranking]) -> Iterator[Block]:
    (result,) = results
    asked = result.question
    judged = [entry for entry in result.entries if not entry.skip_reason]
    shown = judged[: result.top]
    spec = f"the least noise at Ga ≥ {decibels(asked.gain_db)}"
    spec = spec if asked.nf_db is None else spec_words(asked.gain_db, asked.nf_db)
    yield Prose(f"Ranked for {spec}, {_band_words(asked.selection)}", "bold")
    if sentences := conditions(asked.stage, asked.rules):
        yield Prose(sentences)
    folder = _common_folder([entry.file for entry in result.entries])
    if folder not in ("", os.curdir):
        yield Line(f"Files are under {folder}")
    start = len(folder) + 1 if folder else 0
    rows = [_row(place, entry, asked.nf_db, start) for place, entry in enumerate(shown, 1)]
    if rows:
        yield from (Prose(), Table(_columns(asked.nf_db, shown), rows))
    hidden = f" The best {len(shown)} are shown; see --top." if len(shown) < len(judged) else ""
    yield from (Prose(), Prose(result.tally + hidden, "bold"))
    if faulty := [x.file[start:] for x in result.entries if x.skip_reason in _FAULTS]:
        yield Prose(
            f"These could not be used, and the CSV says why: {first_few(faulty)}.", "yellow"
        )
    yield from (Prose(sentence, "yellow") for sentence in result.ways_to_include)
    if result.advice:
        yield Prose(result.advice, "yellow")
    if rows:
        yield Prose(_FIGURES + f" {_MARGINS}" * (asked.nf_db is not None), "dim")
    yield from legend(_MARKS, "".join(cell for row in rows for cell in row.cells[:-1]))
    if result.contest and result.contest.attempts:
        yield from _designed_circuits(result, result.contest, start)


def _designed_circuits(
    result: Ranking, designed: DesignAttempts, name_start: int
) -> Iterator[Block]:
    noise = NoiseUnit.of(result.question.nf_db)
    ranked = {entry.file: (place, entry) for place, entry in enumerate(result.entries, 1)}
    columns = [Column("#"), Column("Circuit", left=True), Column(noise.symbol, noise.unit)]
    columns += [UNCERTAINTY, Column("Bound", noise.unit), Column("Parts"), _FILE]

    def row(attempt: Attempt) -> Row:
        (place, entry), found = ranked[attempt.file], attempt.synthesis
        figures = np.array([found.nf_db if found else np.nan, entry.bound_nf_db])
        parts = str(found.design.part_count) if found and found.design else NO_VALUE
        shown = noise.cells(np.where(np.isfinite(figures), figures, np.nan))
        shown.insert(1, plus_or_minus(found.nf_db, found.nf_uncertainty_db, noise) if found else "")
        style = "green" if attempt.outcome == "meets" else ""
        return Row([str(place), attempt.outcome, *shown, parts, attempt.file[name_start:]], style)

    yield from (Prose(), Prose("Designed circuits, in order of simulated noise", "bold"), Prose())
    yield from (Table(columns, map(row, designed.attempts)), Prose())
    if designed.could_win:
        files = counted(designed.could_win, "distinct file")
        yield Prose(
            f"By the bound, {files} further down could still do better; raise --design.", "bold"
        )
    else:
        yield Prose(
            "No file further down could do better: none has a bound below the best circuit.", "bold"
        )
    yield Prose(
        "Bound is the lowest noise figure of any stable circuit with that gain. No circuit is "
        "designed for a file whose bound is above the noise of the best circuit so far. To see a "
        "circuit's parts, run `design` on its file.",
        "dim",
    )


def _columns(nf_db: float | None, shown: Sequence[RankedFile]) -> list[Column]:
    """Return the columns. One with no title is not drawn, since its cells are empty too."""
    noise = NoiseUnit.of(nf_db)

    def column(title: str, unit: str, is_drawn: bool) -> Column:
        return Column(title, unit) if is_drawn else Column("")

    has_bias = any(entry.bias for entry in shown)
    return [
        Column("#"),
        Column("Result", left=True),
        Column(noise.symbol, noise.unit),
        UNCERTAINTY,
        Column("Ga", "dB"),
        column("Bias", "V", has_bias),
        column("Bias", "mA", has_bias),
        column("Margin", noise.symbol, nf_db is not None),
        column("Margin", "Ga", nf_db is not None),
        column("Worst", "GHz", nf_db is None),
        Column("Fails on" * any(entry.fails_on for entry in shown), left=True),
        _FILE,
    ]


def _band_words(selection: Selection) -> str:
    if selection.freq_hz:
        return ghz_list(sorted(selection.freq_hz))
    band = selection.band
    return "each file's whole range" if band == "all" else ghz_range(*(band or defaults.BAND_HZ))


def _common_folder(files: Sequence[str]) -> str:
    """Return the folder that starts every name, as typed. `os.path.commonpath` would respell it."""
    levels = zip(*(file.split(os.sep)[:-1] for file in files), strict=False)
    return os.sep.join(level[0] for level in takewhile(lambda names: len(set(names)) == 1, levels))


def _row(place: int, entry: RankedFile, nf_db: float | None, name_start: int) -> Row:
    noise, passed = NoiseUnit.of(nf_db), entry.verdict == "pass"
    flags = (
        entry.potentially_unstable,
        passed and entry.above_msg,
        entry.unstable_input,
        entry.doubtful,
        entry.extrapolated,
        entry.estimated,
    )
    worst_ghz = NO_VALUE if np.isnan(entry.worst_freq_hz) else f"{entry.worst_freq_hz / 1e9:.5g}"
    margins, gain = ["", "", worst_ghz], fixed(entry.gain_db, 2)
    if nf_db is not None:
        nf_margin = fixed(noise.margin(nf_db, entry.nf_margin_db), noise.places, "+")
        margins = [
            "!" * entry.nf_margin_needs_unstable_input + nf_margin,
            "!" * entry.gain_margin_needs_unstable_input + fixed(entry.gain_margin_db, 2, "+"),
            "",
        ]
    if np.isnan(entry.gain_db) and np.isfinite(entry.gain_limit_db):
        gain = f"≤ {fixed(round_down(entry.gain_limit_db), 2)}"
    bias = (entry.bias.volts, entry.bias.amps * 1e3) if entry.bias else ()
    figures = [
        str(place),
        entry.verdict + "".join(mark for mark, flag in zip(_MARKS, flags, strict=True) if flag),
        *noise.cells(np.array([entry.nf_db])),
        plus_or_minus(entry.nf_db, entry.nf_uncertainty_db, noise),
        gain,
        *([f"{each:.3g}" for each in bias] or ["", ""]),
        *margins,
        ", ".join(entry.fails_on),
        entry.file[name_start:],
    ]
    return Row(figures, "" if not passed else "yellow" if entry.above_msg else "green")
