"""The table of `rank`."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import takewhile

from rich.cells import cell_len, chop_cells

from lna_tradeoff.api.ranking import UNSTABLE_PASS, Entry
from lna_tradeoff.report.layout import WIDTH, Block, Column, Prose, Row, Table, legend
from lna_tradeoff.report.wording import fixed
from lna_tradeoff.text import counted, printable

_COLUMNS = [
    Column("#"),
    Column("Result", left=True),
    Column("Noise", "dB"),
    Column("Gain", "dB"),
    Column("Worst", "GHz"),
]
_MARKS = {
    "!": UNSTABLE_PASS,
    "?": "the file drew a note or a warning, which `info` and the CSV show",
}


def rank_page(entries: Sequence[Entry], top: int, heading: str, conditions: str) -> Iterator[Block]:
    judged = [entry for entry in entries if not entry.skip_reason]
    shown = judged[:top]
    yield Prose(heading, "bold")
    if conditions:
        yield Prose(conditions)
    if shown:
        folder = _common_folder([entry.file for entry in judged])
        if folder not in ("", os.curdir):
            yield Prose(f"Files are under {folder}")
        names = [printable(entry.file[len(folder) + 1 if folder else 0 :]) for entry in judged]
        yield from (Prose(), _table(shown, names))
    yield from (Prose(), Prose(tally(entries, len(shown)), "bold"))
    if shown:
        yield Prose(
            "Noise and Gain are the worst margins; - means that the spec's gain, or its noise "
            "figure, is out of reach.",
            "dim",
        )
    yield from legend(_MARKS, "".join(map(_marks, shown)))


def tally(entries: Sequence[Entry], shown: int | None = None) -> str:
    verdicts = Counter(entry.verdict for entry in entries)
    text = f"{counted(len(entries), 'file')}: {verdicts['pass']:,} pass, {verdicts['fail']:,} fail"
    if reasons := Counter(entry.skip_reason for entry in entries if entry.skip_reason):
        why = ", ".join(f"{count:,} {reason}" for reason, count in reasons.most_common())
        text += f", {verdicts['skipped']:,} skipped ({why})"
    hidden = shown is not None and shown < len(entries) - verdicts["skipped"]
    return f"{text}. The best {shown} are shown; see --top." if hidden else f"{text}."


def _common_folder(files: Sequence[str]) -> str:
    """The folder that starts every name as written; `os.path.commonpath` would respell it."""
    levels = zip(*(file.split(os.sep)[:-1] for file in files), strict=False)
    return os.sep.join(level[0] for level in takewhile(lambda names: len(set(names)) == 1, levels))


def _marks(entry: Entry) -> str:
    return "!" * entry.unstable_input + "?" * entry.doubtful


def _table(shown: Sequence[Entry], names: Sequence[str]) -> Table:
    cells = [
        [
            str(place),
            entry.verdict + _marks(entry),
            fixed(entry.nf_margin_db, 3, "+"),
            fixed(entry.gain_margin_db, 2, "+"),
            f"{entry.worst_freq_hz / 1e9:.5g}",
        ]
        for place, entry in enumerate(shown, 1)
    ]
    columns = zip([column.title for column in _COLUMNS], *cells, strict=True)
    room = WIDTH - sum(max(map(len, column)) + 2 for column in columns)
    # A long name loses its start if its end tells it from every other; if not, it is folded.
    ends = Counter(name[3 - room :] for name in names)
    rows = []
    for entry, row, name in zip(shown, cells, names, strict=False):
        if cell_len(name) > room and name.isascii() and ends[name[3 - room :]] == 1:
            name = "…" + name[3 - room :]
        style = "green" if entry.verdict == "pass" else ""
        for index, piece in enumerate(chop_cells(name, room)):
            rows.append(Row([*([""] * len(row) if index else row), piece], style))
    return Table([*_COLUMNS, Column("File", left=True)], rows)
