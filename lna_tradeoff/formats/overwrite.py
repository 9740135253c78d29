"""Whether an output may replace the file that is in its place.

An output replaces only a file of its own kind, so that a slip on the command line loses no work.
"""

import os
import re
from contextlib import suppress
from enum import Enum

from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.decoding import decode
from lna_tradeoff.formats.files import descriptor
from lna_tradeoff.formats.kinds import SNIFFED_BYTES, has_device_data, is_archive
from lna_tradeoff.formats.targets import extension


class Content(Enum):
    """The kinds of file, as a message names them."""

    REPORT = "a report or other text"
    PICTURE = "a picture or a PDF"
    PAGE = "a page that lna-tradeoff wrote"
    DEVICE = "a device's data"
    AMPLIFIER = "an amplifier's Touchstone file"
    DESIGN = "a design file"
    NETLIST = "an amplifier's netlist"
    BOM = "a bill of materials"
    BOARD = "a KiCad board"
    DXF = "a DXF drawing"
    SPICE_MODEL = "a SPICE file that lna-tradeoff did not write"
    OTHER = "another kind of file"


#: A file whose content is not recognised is taken for what its name says.
_BY_EXTENSION = {
    **dict.fromkeys((".txt", ".csv", ".json"), Content.REPORT),
    **dict.fromkeys((".png", ".svg", ".pdf"), Content.PICTURE),
    **dict.fromkeys((".s2p", ".ts", ".s1p", ".mdf", ".mdif"), Content.DEVICE),
    **dict.fromkeys((".cir", ".sp", ".spice", ".net", ".lib"), Content.NETLIST),
    **dict.fromkeys((".html", ".htm"), Content.OTHER),
    ".toml": Content.DESIGN,
    ".kicad_pcb": Content.BOARD,
    ".dxf": Content.DXF,
}
#: Patterns in the start of a text file. The first that is found decides.
_SIGNS = {
    r"\A! Written by lna-tradeoff .*\n! Modelled amplifier": Content.AMPLIFIER,
    r"\A\* Written by lna-tradeoff": Content.NETLIST,
    r"[,;\t]\"?Checksum [0-9a-f]{16}": Content.BOM,
    r"\bdesignators?\W+quantity\b|\A\[\n\{\"designators\"|^Bill of materials:": Content.BOM,
    r"\A(file,|rank,|designators?,|\[\n\{)|^───|^\w[^!\n]*-parameters, ref": Content.REPORT,
    r"\A\s*\(kicad_pcb\b": Content.BOARD,
    r"\A\s*\((footprint|module|kicad_\w+)\s|\"net_settings\"": Content.OTHER,
    r"\A\s*0\nSECTION\n": Content.DXF,
    r"^\s*band\s*=": Content.DESIGN,
    r"\A(\s*#.*\n)*\s*\[[\w.-]+\]\n\s*[\w-]+ = ": Content.OTHER,  # some other program's settings
    r"^\s*\.(subckt|model|include|param|lib|end)\b": Content.SPICE_MODEL,
    r"^[ \t]*([-+]?[\d.]+(e[-+]?\d+)?[ \t]+){4}[-+]?[\d.]+(e[-+]?\d+)?[ \t]*$": Content.DEVICE,
}
#: These may also replace each other, as (what is there, what is to be written).
_MAY_REPLACE = {
    (Content.AMPLIFIER, Content.DEVICE),
    (Content.REPORT, Content.BOM),
    (Content.BOM, Content.REPORT),
}
#: The kinds of file that people go on to edit, as a message names them.
_EDITED_BY_HAND = {Content.BOARD: "board", Content.NETLIST: "netlist", Content.BOM: "BOM"}
_ADVICE = "Give another name, or add --force to replace it."


def require_replaceable(path: str, content: Content) -> None:
    """Refuse to write `content` over a file of another kind, or over one that has been edited."""
    if not os.path.isfile(path) or descriptor(path) is not None or not os.path.getsize(path):
        return
    recognised = _content_of(path)
    found = recognised or _BY_EXTENSION.get(extension(path), Content.REPORT)
    if found is not content and (found, content) not in _MAY_REPLACE:
        wanted = {Content.REPORT: "a report", Content.PAGE: "a page"}.get(content, content.value)
        raise FileError(path, f"this is {found.value}, and {wanted} would replace it. {_ADVICE}")
    if (kind := _EDITED_BY_HAND.get(found)) and (recognised or found is Content.BOARD):
        # Imported late, to keep start-up fast.
        from lna_tradeoff.formats.checksum import is_as_written

        if not is_as_written(path):
            problem = f"this {kind} is not as lna-tradeoff wrote it, so it may hold your own edits."
            raise FileError(path, f"{problem} {_ADVICE}")


def board_content(path: str) -> Content:
    """Return the kind of file that a board of this name is."""
    return _BY_EXTENSION.get(extension(path), Content.BOARD)


def _content_of(path: str) -> Content | None:
    """Return the kind of file that its content shows, if it shows any."""
    start = b""
    with suppress(OSError), open(path, "rb") as stream:
        start = stream.read(SNIFFED_BYTES)
    if page := re.match(rb"(?i)\s*<(?:!doctype )?html(>\s*<!-- Written by lna-tradeoff)?", start):
        return Content.PAGE if page[1] else Content.OTHER
    if start.startswith((b"\x89PNG", b"%PDF")) or b"<svg" in start:
        return Content.PICTURE
    if is_archive(start):
        return Content.OTHER
    try:
        text = decode(start, path)
    except FileError:  # it is not text
        return Content.OTHER
    for sign, content in _SIGNS.items():
        if re.search(sign, text, re.I | re.M):
            return content
    return Content.DEVICE if has_device_data(text) else None
