"""Standard output and standard error, whatever they are connected to."""

import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from textwrap import fill
from typing import TextIO

from lna_tradeoff.text import encodable, printable


@contextmanager
def reader_may_leave(stream: TextIO) -> Iterator[None]:
    """Stop writing quietly when the pipe closes, so that the command keeps its own exit code."""
    try:
        yield
        stream.flush()
    except OSError as error:
        with suppress(OSError):  # or the interpreter fails again as it flushes at exit
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if not isinstance(error, BrokenPipeError):
            raise


def say(text: str) -> None:
    """Write a message to standard error: one line for a log, folded at words on a terminal."""
    if sys.stderr is None:
        return
    text = encodable(printable(text), sys.stderr.encoding)
    if sys.stderr.isatty():
        width = max(shutil.get_terminal_size().columns, 80)
        text = fill(
            text, width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
        )
    with reader_may_leave(sys.stderr):
        sys.stderr.write(text + "\n")


def write(pieces: Iterable[str]) -> None:
    with reader_may_leave(sys.stdout):
        for piece in pieces:
            sys.stdout.write(encodable(piece, sys.stdout.encoding))


def write_styled(lines: Iterable[tuple[str, str]]) -> None:
    """Write lines with their rich styles on a terminal, unless NO_COLOR is set."""
    if not sys.stdout.isatty() or os.environ.get("NO_COLOR"):
        write(f"{text}\n" for text, _ in lines)
        return
    from rich.console import Console

    console = Console()
    for text, style in lines:
        console.out(text, style=style or None, highlight=False)
