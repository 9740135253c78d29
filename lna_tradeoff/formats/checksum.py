"""A checksum in a board, a netlist or a BOM, which tells whether it has been edited since."""

import csv
import hashlib
import re

from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.decoding import read_bytes

#: What stands in a file's text until `with_checksum` fills it in.
BLANK_CHECKSUM = f"Checksum {'0' * 16}"
CHECKSUM = re.compile(r"Checksum [0-9a-f]{16}\b")

#: Release 0.3.0's boards have none. KiCad puts its own name in the first line whenever it saves.
_BOARD_OF_0_3_0 = re.compile(
    r"\(kicad_pcb \(version 20211014\) \(generator lna_tradeoff\)\n.*\n.*\n"
    r'  \(title_block \(comment 1 "Written by lna-tradeoff 0\.3\.0"\)\)\n'
)
#: Netlists and BOMs had none up to release 0.4.0, so only the usual edits of those can be seen.
_OLDER_NETLIST = re.compile(r"\* Written by lna-tradeoff 0\.[1-4]\.0")
_SUBCIRCUIT = re.compile(r"(?ms)^\.subckt lna_.*?^\.ends[^\n]*")
_OLDER_BOM = "designators,quantity,kind,value,package,tolerance,rating,part_number,requirement"


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def with_checksum(text: str) -> str:
    """Return a file's text with the checksum of all the rest of it."""
    rest = CHECKSUM.sub("Checksum ", text, count=1)
    return CHECKSUM.sub(f"Checksum {digest(rest)}", text, count=1)


def text_to_check(path: str) -> str:
    """Return a file's text with our own line ends, which git may have changed, or else ""."""
    try:
        return read_bytes(path, path).decode("utf-8", "replace").replace("\r\n", "\n")
    except FileError:
        return ""


def is_as_written(path: str) -> bool:
    """Whether a file is still as we wrote it, but for its line ends."""
    text = text_to_check(path)
    if CHECKSUM.search(text):
        return with_checksum(text) == text
    if _OLDER_NETLIST.match(text):
        return not re.search(r"(?m)^[ \t]*[^*\s]", _SUBCIRCUIT.sub("", text))
    if text.startswith(f"{_OLDER_BOM}\n"):
        return not any(map(_is_filled_in, csv.DictReader(text.split("\n"))))
    return bool(_BOARD_OF_0_3_0.match(text) or text.startswith(("Bill of materials:", "[\n{")))


def _is_filled_in(row: dict[str, str]) -> bool:
    """Whether a row has a part number where we leave a blank and state a requirement."""
    left_blank = row["requirement"] and row["kind"] not in ("dual PNP", "connector")
    return bool(None in row or (left_blank and row["part_number"]))
