"""Where a command's results go, checked before any work is done."""

import os
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec

from lna_tradeoff.cli import console
from lna_tradeoff.errors import FileError, InputError
from lna_tradeoff.formats.files import whole_file
from lna_tradeoff.report.fields import Columns
from lna_tradeoff.report.layout import Block, render
from lna_tradeoff.report.records import csv_text, json_text

_FORMATS = {".csv": "csv", ".json": "json", ".txt": "table"}
_PICTURES = (".png", ".svg", ".pdf")
_MOST_PANELS = 12
_MOST_CURVES = 48


@dataclass(frozen=True)
class Output:
    """A format, a file (None for standard output), and a file for a picture."""

    format: str
    path: str | None
    plot_path: str | None

    def write(self, page: Iterable[Block], records: Iterable[Columns]) -> None:
        """Write the page or the records. Both may be lazy, and only one is consumed."""
        if self.format != "table":
            self.write_text(csv_text(records) if self.format == "csv" else json_text(records))
        elif self.path is None:
            console.write_styled(render(page, sys.stdout.encoding))
        else:
            self.write_text(f"{line}\n" for line, _ in render(page, "utf-8"))

    def write_text(self, pieces: Iterable[str]) -> None:
        if self.path is None:
            console.write(pieces)
            return
        with whole_file(self.path) as stream:
            for piece in pieces:
                stream.write(piece.encode())

    @property
    def shows_table(self) -> bool:
        return self.format == "table" and self.path is None

    def require_legible(self, files: int = 1, curves: int = 1) -> None:
        """Refuse a picture too crowded to read."""
        if self.plot_path and (files > _MOST_PANELS or curves > _MOST_CURVES):
            raise InputError(
                f"--plot draws at most {_MOST_PANELS} files, with {_MOST_CURVES} curves each."
            )


def plan_output(
    inputs: Sequence[str], chosen: str | None, path: str | None, plot_path: str | None
) -> Output:
    """Return the output, having refused any that could not be written or would destroy an input."""
    path = None if path in ("-", "/dev/stdout") else path
    targets = [target for target in (path, plot_path) if target is not None]
    for target in targets:
        _refuse_target(target, inputs)
    if len(set(map(os.path.realpath, targets))) < len(targets):
        raise InputError("-o and --plot name the same file.")
    if path is None and sys.stdout is None:
        raise InputError("standard output is closed. Give -o FILE.")
    if plot_path is not None:
        if _extension(plot_path) not in _PICTURES:
            raise FileError(plot_path, "a picture's name must end in .png, .svg or .pdf.")
        if find_spec("matplotlib") is None:
            raise InputError(
                "pictures need matplotlib, the 'plot' extra. Install it with: "
                f"{sys.executable} -m pip install matplotlib"
            )
    if chosen is None and path is not None:
        chosen = _FORMATS.get(_extension(path))
        if chosen is None:
            raise FileError(path, "end the name in .csv, .json or .txt, or give --format.")
    return Output(chosen or "table", path, plot_path)


def _extension(path: str) -> str:
    return os.path.splitext(path)[1].lower()


def _refuse_target(target: str, inputs: Sequence[str]) -> None:
    if not target or os.path.isdir(target):
        raise FileError(target or "''", "cannot be written: give a file's name, not a directory's.")
    if not os.path.isdir(os.path.dirname(target) or "."):
        raise FileError(target, "cannot be written: its directory does not exist.")
    if not os.path.isfile(target):
        return
    existing = os.stat(target)
    for source in inputs:
        with suppress(OSError):  # a missing input has its own error later
            if os.path.samestat(existing, os.stat(0 if source == "-" else source)):
                raise FileError(target, "this is an input, and will not be overwritten.")
    if not os.access(target, os.W_OK):
        raise FileError(target, "cannot be written: it is read-only.")
