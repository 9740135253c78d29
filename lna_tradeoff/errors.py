"""The errors that bad input raises."""

from lna_tradeoff.text import printable


class InputError(ValueError):
    """The input cannot be used. The message says why, and what to do."""


class FileError(InputError):
    """A fault in one file. `reason` is a short label by which such faults are counted.

    `options` are the command-line options that would mend it, any one of them being enough.
    """

    def __init__(
        self,
        name: str,
        problem: str,
        line: int | None = None,
        reason: str = "unreadable",
        options: tuple[str, ...] = (),
    ) -> None:
        super().__init__(name, problem, line, reason, options)
        self.options = options
        self.name = name
        self.line = line
        self.reason = reason
        self.detail = printable(problem if line is None else f"line {line}: {problem}")

    def __str__(self) -> str:
        return f"{printable(self.name)}{':' if self.line is None else ','} {self.detail}"
