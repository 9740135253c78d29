"""What is shown during long work: a progress bar on a terminal, and why there is a wait."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from lna_tradeoff.cli import console


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None] | None]:
    """Give a function of the work done and the work in all; or None, if nobody is watching."""
    with log_as_notes():
        if sys.stderr is None or not sys.stderr.isatty():
            yield None
            return
        from rich.console import Console  # --help loads this module, and should not wait for rich
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(title, total=None)
            yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def log_as_notes() -> Iterator[None]:
    """Show what the library logs, such as why it is about to take long."""
    import logging  # nor for this

    class Notes(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            console.announce([record.getMessage()], [])

    log, notes = logging.getLogger("lna_tradeoff"), Notes()
    log.setLevel(logging.INFO)
    log.addHandler(notes)
    try:
        yield
    finally:
        log.removeHandler(notes)
