"""A checksum in a board's title block, which tells whether the board has been edited since."""

import hashlib
import re

from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.decoding import read_bytes

#: What stands in a board's text until `with_checksum` fills it in.
BLANK_CHECKSUM = '(comment 2 "Checksum ")'
_CHECKSUM = re.compile(r'\(comment 2 "Checksum \w*"\)')
#: Release 0.3.0 wrote no checksum. KiCad puts its own name in the first line whenever it saves.
_FROM_0_3_0 = re.compile(
    r"\(kicad_pcb \(version 20211014\) \(generator lna_tradeoff\)\n.*\n.*\n"
    r'  \(title_block \(comment 1 "Written by lna-tradeoff 0\.3\.0"\)\)\n'
)


def with_checksum(text: str) -> str:
    """Return a board's text with the checksum of all the rest of it."""
    blank = _CHECKSUM.sub(BLANK_CHECKSUM, text, count=1)
    digest = hashlib.sha256(blank.encode()).hexdigest()[:16]
    return blank.replace(BLANK_CHECKSUM, f'(comment 2 "Checksum {digest}")', 1)


def is_as_written(path: str) -> bool:
    """Whether a board is still as we wrote it, but for line ends, which git may have changed."""
    try:
        text = read_bytes(path, path).decode("utf-8", "replace").replace("\r\n", "\n")
    except FileError:
        return False
    if _CHECKSUM.search(text):
        return with_checksum(text) == text
    return bool(_FROM_0_3_0.match(text))
