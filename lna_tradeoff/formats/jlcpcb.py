"""The folder of files for an assembler: a BOM and a placement file with JLCPCB's columns.

Those have no room for a checksum, so a third file of notes holds theirs.
"""

import csv
import io
import os
from collections.abc import Iterable, Sequence

from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.checksum import (
    BLANK_CHECKSUM,
    digest,
    is_as_written,
    text_to_check,
    with_checksum,
)
from lna_tradeoff.formats.files import all_or_none, make_folder, require_room_for, write_text
from lna_tradeoff.formats.targets import require_writable

BOM, PLACEMENT, NOTES = "jlcpcb_bom.csv", "jlcpcb_placement.csv", "jlcpcb_notes.txt"
_COLUMNS = {
    BOM: ("Comment", "Designator", "Footprint", "LCSC Part #"),
    PLACEMENT: ("Designator", "Mid X", "Mid Y", "Rotation", "Layer"),
}
_Rows = Iterable[Sequence[str]]


def paths_in(folder: str) -> list[str]:
    return [os.path.join(folder, name) for name in (BOM, PLACEMENT, NOTES)]


def require_usable(folder: str, force: bool) -> None:
    """Refuse a folder that cannot be made or filled, or one whose files have been edited."""
    if not os.path.isdir(folder):
        if folder in ("", "-") or os.path.lexists(folder):
            raise FileError(folder or "''", "the assembler's files need the name of a folder.")
        if not os.path.isdir(os.path.dirname(os.path.normpath(folder)) or "."):
            raise FileError(folder, "cannot be made: the folder above it does not exist.")
        require_room_for(os.path.normpath(folder))
        return
    *tables, notes = paths = paths_in(folder)
    for path in paths:
        require_writable(path, ())
    if force:
        return
    has_notes = os.path.isfile(notes) and is_as_written(notes)
    known = text_to_check(notes) if has_notes else ""
    edited = [p for p in tables if os.path.exists(p) and digest(text_to_check(p)) not in known]
    edited += [notes] * (os.path.exists(notes) and not has_notes)
    if edited:
        raise FileError(
            edited[0],
            "this file is not as lna-tradeoff wrote it, so it may hold your own edits. Give "
            "another folder, or add --force to replace it.",
        )


def write_folder(folder: str, bom: _Rows, placement: _Rows, notes: Sequence[str]) -> None:
    """Write the three files, and make the folder if it is not there."""
    tables = {name: _csv(name, rows) for name, rows in ((BOM, bom), (PLACEMENT, placement))}
    sums = ", ".join(f"{name} {digest(text)}" for name, text in tables.items())
    last = f"{BLANK_CHECKSUM}; {sums}. A later run replaces an edited file only with --force."
    texts = tables | {NOTES: with_checksum("".join(f"{line}\n" for line in (*notes, "", last)))}
    with all_or_none():
        make_folder(folder)
        for name, text in texts.items():
            write_text(os.path.join(folder, name), [text])


def _csv(name: str, rows: _Rows) -> str:
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows([_COLUMNS[name], *rows])
    return stream.getvalue()
