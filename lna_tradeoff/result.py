"""What every result can do: give its rows, and show itself.

Showing is the job of `report/`, which lies above every result. This is the one place that reaches
up to it, and only when a result is asked to show itself.
"""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from lna_tradeoff import report

if TYPE_CHECKING:
    from pandas import DataFrame
    from rich.console import Console, ConsoleOptions, RenderableType


class Result:
    """A frozen answer, which prints as its command's table."""

    @property
    def notes(self) -> Sequence[str]:
        """What was assumed on the way to this answer."""
        return ()

    @property
    def warnings(self) -> Sequence[str]:
        """What is doubtful in the data behind this answer."""
        return ()

    def to_dataframe(self) -> "DataFrame":
        """Return the rows and the columns of the command's CSV."""
        return report.dataframe(self)

    def details(self) -> str:
        """Return the whole report, as `--details` gives it. `print` gives the short one."""
        return self._text("details")

    def _save(self, path: str) -> None:
        report.save([self], path)

    def _text(self, form: str) -> str:
        return "".join(report.shown([self], form))

    def __str__(self) -> str:
        return report.text(self)

    def __rich_console__(
        self, console: "Console", options: "ConsoleOptions"
    ) -> Iterator["RenderableType"]:
        return report.renderables(self, options.max_width, options.encoding)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(report.preview(self))

    def _repr_html_(self) -> str:
        return report.html(self)
