"""Where a command's results go, checked before any work is done."""

import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import lna_tradeoff as lt
from lna_tradeoff import report
from lna_tradeoff.cli import console
from lna_tradeoff.errors import InputError
from lna_tradeoff.formats.files import all_or_none, descriptor, write_text
from lna_tradeoff.formats.overwrite import Content, require_replaceable
from lna_tradeoff.formats.targets import format_for, require_html, require_picture, require_writable
from lna_tradeoff.result import Result


class OutputFile(NamedTuple):
    """An output option: its flag, its path if one was given, and the kind of file it writes."""

    flag: str
    path: str | None
    content: Content


@dataclass(frozen=True)
class Output:
    """The report's format, its file (None for standard output) and the plot's file."""

    format: str
    path: str | None
    plot_path: str | None
    #: Whether outputs may replace files of other kinds, and edited boards.
    force: bool = False
    html_path: str | None = None
    #: Whether a table is the whole report, where a command has a short one too.
    details: bool = False

    @classmethod
    def chosen(
        cls,
        output_format: str | None,
        output_path: str | None = None,
        plot_path: str | None = None,
        force: bool = False,
        html_path: str | None = None,
        details: bool = False,
    ) -> "Output":
        path = file_or_stdout(output_path)
        if path is not None:
            require_writable(path, ())
        if plot_path is not None:
            require_picture(plot_path)
        if html_path is not None:
            require_html(html_path)
        named = path is not None and descriptor(path) is None
        form = output_format or (format_for(path) if path and named else "table")
        return cls(form, path, plot_path, force, html_path, details)

    def check_paths(self, inputs: Sequence[str], others: Sequence[OutputFile] = ()) -> None:
        """Refuse any output, here or in `others`, that cannot be written or may not be replaced."""
        own = (
            OutputFile("-o", self.path, Content.REPORT),
            OutputFile("--plot", self.plot_path, Content.PICTURE),
            OutputFile("--html", self.html_path, Content.PAGE),
        )
        require_targets([*own, *others], inputs, self.force)

    @property
    def shows_table(self) -> bool:
        return self.format == "table" and self.path is None

    def show(self, results: Sequence[Result]) -> None:
        """Print the results' notes and warnings, then draw and write the results."""
        console.announce(
            dict.fromkeys(note for result in results for note in result.notes),
            dict.fromkeys(warning for result in results for warning in result.warnings),
        )
        form = "details" if self.details and self.format == "table" else self.format
        with all_or_none():
            self.draw(results)
            if self.path is not None:
                write_text(self.path, report.shown(results, form))
        if self.path is None:
            out = sys.stdout
            screen = console.width(out), out.encoding, console.has_colour(out)
            console.write(report.shown(results, form, *screen))

    def draw(self, results: Sequence[Result]) -> None:
        """Write any plot and any page."""
        if self.plot_path:
            report.draw(results, self.plot_path)
        if self.html_path:
            lt.write(list(results), self.html_path, force=self.force)

    def explain(self, results: Sequence[Result]) -> None:
        """Print the verdict on standard error if no table is shown, so that a CI log has it."""
        if not self.shows_table:
            explain(results)


def explain(results: Sequence[Result]) -> None:
    """Put the results' summary on standard error."""
    if sys.stderr is not None:
        for line in report.shown(results, "summary", console.width(sys.stderr)):
            console.say(line.rstrip("\n"), fold=False)


def file_or_stdout(path: str | None) -> str | None:
    """Return None for a path that means standard output, which must then be open."""
    if path not in (None, "-", "/dev/stdout"):
        return path
    if sys.stdout is None:
        raise InputError("standard output is closed. Give -o FILE.")
    return None


def require_targets(targets: Sequence[OutputFile], inputs: Sequence[str], force: bool) -> None:
    """Refuse an output that cannot be written, is also an input, or is named twice.

    Unless `force` is given, also refuse to replace a file of another kind.
    """
    seen: dict[str, str] = {}
    for flag, path, content in targets:
        if path is not None:
            require_writable(path, inputs)
            if (first := seen.setdefault(os.path.realpath(path), flag)) != flag:
                raise InputError(f"{first} and {flag} name the same file.")
            if not force:
                require_replaceable(path, content)
