"""Where a command's results go, checked before any work is done."""

import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from lna_tradeoff import report
from lna_tradeoff.cli import console
from lna_tradeoff.errors import InputError
from lna_tradeoff.formats.files import descriptor, write_text
from lna_tradeoff.formats.targets import format_for, require_picture, require_writable
from lna_tradeoff.result import Result


@dataclass(frozen=True)
class Output:
    """A "table", "csv" or "json"; its file, or None for standard output; and a picture's file."""

    format: str
    path: str | None
    plot_path: str | None

    @classmethod
    def chosen(
        cls, output_format: str | None, output_path: str | None = None, plot_path: str | None = None
    ) -> "Output":
        path = file_or_stdout(output_path)
        if path is not None:
            require_writable(path, ())
        if plot_path is not None:
            require_picture(plot_path)
        named = path is not None and descriptor(path) is None
        return cls(
            output_format or (format_for(path) if path and named else "table"), path, plot_path
        )

    def spare(self, inputs: Sequence[str], others: Mapping[str, str | None] | None = None) -> None:
        """Refuse an output, here or among `others`, that would destroy one of the `inputs`."""
        require_targets({"-o": self.path, "--plot": self.plot_path, **(others or {})}, inputs)

    @property
    def shows_table(self) -> bool:
        return self.format == "table" and self.path is None

    def show(self, results: Sequence[Result]) -> None:
        """Say what was assumed or doubted, then draw and write the results."""
        console.announce(
            dict.fromkeys(note for result in results for note in result.notes),
            dict.fromkeys(warning for result in results for warning in result.warnings),
        )
        if self.plot_path:
            report.draw(results, self.plot_path)
        if self.path is not None:
            write_text(self.path, report.shown(results, self.format))
        else:
            out = sys.stdout
            screen = console.width(out), out.encoding, console.has_colour(out)
            console.write(report.shown(results, self.format, *screen))

    def explain(self, results: Sequence[Result]) -> None:
        """Put a verdict on standard error if it is not on show, so that a CI log still says why."""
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


def require_targets(targets: Mapping[str, str | None], inputs: Sequence[str]) -> None:
    """Refuse a file, by its option, that could not be written, is an input, or is named twice."""
    seen: dict[str, str] = {}
    for flag, target in targets.items():
        if target is not None:
            require_writable(target, inputs)
            if (first := seen.setdefault(os.path.realpath(target), flag)) != flag:
                raise InputError(f"{first} and {flag} name the same file.")
