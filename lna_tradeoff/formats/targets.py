"""What a file's name says is to be written in it, and whether it can be."""

import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib.util import find_spec

from lna_tradeoff.errors import FileError, InputError
from lna_tradeoff.formats.decoding import file_of
from lna_tradeoff.formats.files import require_room_for

TEXT_FORMATS = {".csv": "csv", ".json": "json", ".txt": "table"}
TOUCHSTONE_EXTENSIONS = (".s2p", ".ts")


def extension(path: str) -> str:
    return os.path.splitext(path)[1].lower()


def format_for(path: str) -> str:
    if extension(path) not in TEXT_FORMATS:
        raise FileError(path, "end the name in .csv, .json or .txt, or give --format.")
    return TEXT_FORMATS[extension(path)]


def is_picture(path: str) -> bool:
    return extension(path) in (".png", ".svg", ".pdf")


def is_touchstone(path: str) -> bool:
    return extension(path) in TOUCHSTONE_EXTENSIONS


def require_picture(path: str, library: str = "matplotlib") -> None:
    """Refuse a picture of an unknown kind, or one whose `library` is not installed."""
    if not is_picture(path):
        raise FileError(path, "a picture's name must end in .png, .svg or .pdf.")
    _require_extra("pictures", "plot", "matplotlib", library)


def require_html(path: str | None = None) -> None:
    """Refuse a page that a browser would not open, or one whose libraries are not installed."""
    if path is not None and extension(path) not in (".html", ".htm"):
        raise FileError(path, "a page's name must end in .html.")
    _require_extra("pages", "html", "bokeh", "matplotlib", "schemdraw")


def require_board(path: str) -> None:
    """Refuse a board of an unknown kind, or one whose libraries are not installed."""
    if is_picture(path):
        require_picture(path)
    elif extension(path) == ".dxf":
        _require_extra("DXF files", "dxf", "ezdxf", "shapely")
    elif extension(path) != ".kicad_pcb":
        raise FileError(path, "a board's name must end in .kicad_pcb, .dxf, .png, .svg or .pdf.")


def _require_extra(what: str, extra: str, *libraries: str) -> None:
    if missing := [name for name in dict.fromkeys(libraries) if not find_spec(name)]:
        raise InputError(
            f"{what} need {' and '.join(missing)}, from the '{extra}' extra. Install it with: "
            f"{sys.executable} -m pip install {' '.join(missing)}"
        )


def require_writable(target: str, inputs: Sequence[str]) -> None:
    """Refuse a file that could not be written, or that is one of the `inputs`."""
    if not target or os.path.isdir(target):
        raise FileError(target or "''", "cannot be written: give a file's name, not a directory's.")
    if not os.path.isdir(os.path.dirname(target) or "."):
        raise FileError(target, "cannot be written: its directory does not exist.")
    require_room_for(target)
    if not os.path.isfile(target):
        return
    existing = os.stat(target)
    for source in inputs:
        with suppress(OSError):  # a missing input has its own error later
            if os.path.samestat(existing, os.stat(0 if source == "-" else file_of(source))):
                raise FileError(target, "this is an input, and will not be overwritten.")
    if not os.access(target, os.W_OK):
        raise FileError(target, "cannot be written: it is read-only.")
