"""The `lna-tradeoff` command, and its exit codes."""

import atexit
import gc
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any, NoReturn

import click

from lna_tradeoff import __version__
from lna_tradeoff.cli.console import announce, discard, say
from lna_tradeoff.errors import InputError
from lna_tradeoff.text import encodable, printable

_BAD_INPUT = 2
_INTERNAL_ERROR = 3
_SIGNALLED = 128
#: Each command's module, in the order of the help.
COMMANDS = {
    **dict.fromkeys(("min-noise", "max-gain"), "tradeoff"),
    **{name: name for name in ("check", "rank", "design", "analyze", "diagnose")},
    **{name: name for name in ("frontier", "cascade")},
    **{name: name for name in ("info", "model", "stabilize", "export", "smith")},
}


class _Stopped(BaseException):
    """Raised on SIGTERM or SIGHUP, so that unfinished files are removed as the stack unwinds."""


@contextmanager
def _stoppable() -> Iterator[None]:
    """Unwind on Ctrl-C, SIGTERM and SIGHUP, unless they are ignored, as under nohup."""
    names = ("SIGINT", "SIGTERM", "SIGHUP")
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    on_main_thread = threading.current_thread() is threading.main_thread()
    usual = signal.SIG_DFL, signal.default_int_handler
    replaced = {
        n: signal.getsignal(n) for n in numbers if on_main_thread and signal.getsignal(n) in usual
    }
    stops: list[BaseException] = []

    def stop(number: int, _: object) -> None:
        """Raise the signal as an exception, and ignore any later Ctrl-C so that clean-up ends."""
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        stops.append(KeyboardInterrupt() if number == signal.SIGINT else _Stopped(number))
        raise stops[-1]

    for number in replaced:
        signal.signal(number, stop)
    try:
        yield
    except Exception:
        if stops:  # compiled code can turn an interrupt into an error of its own
            raise stops[0] from None
        raise
    finally:
        for number, handler in replaced.items():
            if signal.getsignal(number) is stop:
                signal.signal(number, handler)


@contextmanager
def _without_numpy_warnings() -> Iterator[None]:
    """Hide NumPy's warnings about NaN, which the library uses to mark a missing value.

    The numerical code should silence them itself. LNA_TRADEOFF_DEBUG shows any that it misses.
    """
    with warnings.catch_warnings():
        if not os.environ.get("LNA_TRADEOFF_DEBUG"):
            warnings.simplefilter("ignore", RuntimeWarning)
        yield


@contextmanager
def _one_message() -> Iterator[None]:
    """End every failure with one message, and never with exit code 1, which means a failed spec."""
    try:
        with _stoppable(), _without_numpy_warnings():
            yield
    except click.UsageError as error:
        shown = encodable(printable(error.message), getattr(sys.stderr, "encoding", None))
        if not isinstance(error, click.exceptions.NoArgsIsHelpError):
            vars(error)["message"] = shown
        raise
    except click.exceptions.Exit:
        raise
    except BrokenPipeError:  # only help text gets here; `console` handles this for results
        discard(sys.stdout)
        sys.exit(0)
    except (InputError, OSError) as error:
        _leave(_BAD_INPUT, f"Error: {error}")
    except MemoryError:
        _leave(_BAD_INPUT, "Error: out of memory. Ask for fewer rows or files.")
    except KeyboardInterrupt:
        _leave(_SIGNALLED + signal.SIGINT, "Interrupted.")
    except _Stopped as stop:
        _leave(_SIGNALLED + stop.args[0], "Stopped.")
    except Exception as error:
        if os.environ.get("LNA_TRADEOFF_DEBUG"):
            sys.excepthook(type(error), error, error.__traceback__)
        _leave(
            _INTERNAL_ERROR,
            f"Error: a fault in lna-tradeoff {__version__} ({type(error).__name__}: {error}). "
            "Please report it, with the command and its files.",
        )


def _leave(code: int, message: str) -> NoReturn:
    with suppress(OSError):
        say(message)
    sys.exit(code)


def _repeated_options(ctx: click.Context, command: click.Command, args: list[str]) -> Iterator[str]:
    """Yield a warning for each option that takes one value and is given more than once."""
    with suppress(click.UsageError):  # the command itself reports that
        values, _, given = command.make_parser(click.Context(command, ctx)).parse_args(list(args))
        for option in dict.fromkeys(given):
            if isinstance(option, click.Option) and not option.multiple and given.count(option) > 1:
                value, flag = values[option.name or ""], max(option.opts, key=len)
                last = f"{flag} {value}"
                if option.secondary_opts:
                    last = flag if value else option.secondary_opts[0]
                if option.secondary_opts or not option.is_flag:
                    yield f"{flag} is given more than once, and only the last is used: {last}"


class _Commands(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _one_message():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _one_message():
            return super().invoke(ctx)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, rest = super().resolve_command(ctx, args)
        if command and not ctx.resilient_parsing:
            announce([], _repeated_options(ctx, command, rest))
        return name, command, rest

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        """Import only the named command. For an unknown name import all, to suggest a match."""
        for name in [cmd_name] if cmd_name in COMMANDS else COMMANDS:
            module = import_module(f"lna_tradeoff.cli.{COMMANDS[name]}")
            self.add_command(getattr(module, name.replace("-", "_")))
        return super().get_command(ctx, cmd_name)


@click.group(
    "lna-tradeoff",
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="lna-tradeoff")
def main() -> None:
    """Explore a transistor's gain and noise trade-off, and design a low-noise amplifier.

    \b
    Example:
      lna-tradeoff min-noise --gain 9dB dev.s2p
      lna-tradeoff max-gain --nf 1.5dB dev.s2p

    A FILE of - is standard input. The exit code is 0 for success, 1 for a failed spec, 2 for bad
    usage or input, and 3 for a fault in lna-tradeoff itself.
    """
    os.environ["MPLBACKEND"] = "agg"  # a notebook's backend would stop matplotlib loading
    atexit.register(gc.freeze)  # a final garbage collection would add a tenth to the run time
