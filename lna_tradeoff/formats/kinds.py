"""Which form a file is in. Its content decides, and its name only says where to look."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Literal

from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.targets import extension
from lna_tradeoff.formats.touchstone.header import parse_options

FileKind = Literal["touchstone", "mdif", "table"]

SNIFFED_BYTES = 8192
_HEAD_CHARACTERS = 100_000
_DEVICE_EXTENSION = re.compile(r"\.(?:[syzgh]\d+p|ts|mdif|mdf)$", re.I)
_PLAIN_EXTENSIONS = ("", ".txt", ".dat", ".csv", ".tsv")
_SURE_SIGN = re.compile(r"(?i)(?:^|[\r\n])[ \t]*(?:\[version\]|#[^\r\n]{0,40}?hz\b)")
_HASH_OR_VERSION = re.compile(r"(?im)^[ \t]*(#[^!\n]*|\[version\])")
# A lone '#' is an option line if numbers follow it, and else just a table's empty comment.
_EMPTY_OPTIONS = re.compile(r"(?m)^[ \t]*#(?:[ \t]*(?:!.*)?\n)+[ \t]*[-+.\d]")
_EXPORT = "Export its S-parameters and noise as Touchstone (.s2p), or as a CSV table."
_FOREIGN = {
    r"\A\s*<Qucs Dataset": f"this is a Qucs dataset, which is not read. {_EXPORT}",
    r"^[ \t]*CITIFILE\b": f"this is a CITIfile, which is not read. {_EXPORT}",
    r"^[ \t]*\.(?:subckt|model)\b": "this is a SPICE model, which has no bias point. "
    "Simulate it at your bias, and export its S-parameters and noise as Touchstone (.s2p).",
}


def is_archive(start: bytes) -> bool:
    return start.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def _is_mdif(head: str) -> bool:
    """Whether it has ACDATA or NDATA, or else a block whose % line names S[1,1]."""
    if re.search(r"(?im)^[ \t]*BEGIN[ \t]+(?:ACDATA|NDATA)\b", head):
        return True
    begins = re.search(r"(?im)^[ \t]*BEGIN[ \t]", head)
    return bool(begins and re.search(r"(?im)^[ \t]*%.*\bS[\[(]1, ?1[\])]", head))


def _is_table(head: str, needed: str | None = None) -> bool:
    from lna_tradeoff.formats.tables.grid import has_header  # a Touchstone file does not wait

    return has_header(head, needed)


def kind_of(text: str, name: str) -> FileKind:
    """Return the form of a decoded file. Raises `FileError` for one that is known and not read."""
    head = text[:_HEAD_CHARACTERS]
    if declared := declares_touchstone(head):
        return "mdif" if _is_mdif(head[: declared.end() + 1000]) else "touchstone"
    if _is_mdif(head):
        return "mdif"
    for sign, problem in _FOREIGN.items():
        if re.search(sign, head, re.I | re.M):
            raise FileError(name, problem)
    if re.search(r"(?im)^[ \t]*BEGIN[ \t]+[\w.]+[ \t]*$", head) and "\n%" in head:
        raise FileError(
            name, f"this MDIF file has no ACDATA block, and no column S[1,1]. {_EXPORT}"
        )
    return "table" if _is_table(head) and not _EMPTY_OPTIONS.search(head) else "touchstone"


def may_be_device(path: str, start: Callable[[], bytes]) -> bool:
    """Whether a file in a folder or an archive is worth reading, given a way to see its start."""
    if _DEVICE_EXTENSION.search(path):
        return True
    if extension(path) not in _PLAIN_EXTENSIONS:
        return False
    raw = start()
    text = raw.replace(b"\0", b"").decode("utf-8", "ignore").replace("\r", "\n").lstrip("\ufeff")
    return has_device_data(text, "s21")


def has_device_data(start: str, column: str | None = None) -> bool:
    """Whether a text starts as Touchstone, MDIF, or a table with `column` or any known column."""
    return bool(_SURE_SIGN.search(start)) or _is_mdif(start) or _is_table(start, column)


def declares_touchstone(text: str) -> re.Match[str] | None:
    """Return a text's option line or its [Version], if it has either."""
    found = _HASH_OR_VERSION.finditer(text, 0, _HEAD_CHARACTERS)
    return next((match for match in found if _is_declaration(match[1])), None)


def _is_declaration(line: str) -> bool:
    """A table's comment or header may start with '#' too."""
    if not line.startswith("#"):
        return True
    with suppress(FileError):
        parse_options(line, "", 0)
        return bool(line.strip("# \t,;"))
    return False
