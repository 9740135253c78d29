"""The `lna-tradeoff` command, and its exit codes."""

import atexit
import gc
import sys
from typing import Any

import click

from lna_tradeoff import __version__
from lna_tradeoff.cli.cascade import cascade
from lna_tradeoff.cli.check import check
from lna_tradeoff.cli.console import say
from lna_tradeoff.cli.export import export
from lna_tradeoff.cli.frontier import frontier
from lna_tradeoff.cli.info import info
from lna_tradeoff.cli.rank import rank
from lna_tradeoff.cli.smith import smith
from lna_tradeoff.cli.stabilize import stabilize
from lna_tradeoff.cli.tradeoff import max_gain, min_noise
from lna_tradeoff.errors import InputError
from lna_tradeoff.text import encodable, printable

_BAD_INPUT = 2
_INTERRUPTED = 130


class _Commands(click.Group):
    """Ends every expected failure with one message, and never with 1, which means a failed spec."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except click.UsageError as error:
            shown = encodable(printable(error.message), getattr(sys.stderr, "encoding", None))
            vars(error)["message"] = shown
            raise
        except BrokenPipeError:  # only help text gets here; results are in `console`'s care
            return None
        except (InputError, OSError) as error:
            say(f"Error: {error}")
        except MemoryError:
            say("Error: out of memory. Ask for fewer rows or files.")
        except KeyboardInterrupt:
            say("Interrupted.")
            sys.exit(_INTERRUPTED)
        sys.exit(_BAD_INPUT)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    "lna-tradeoff",
    cls=_Commands,
    commands=[min_noise, max_gain, check, rank, frontier, cascade, info, stabilize, export, smith],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="lna-tradeoff")
def main() -> None:
    """The gain and noise trade-off of a transistor, from its Touchstone file.

    \b
    Example:
      lna-tradeoff min-noise --gain 9dB dev.s2p
      lna-tradeoff max-gain --nf 1.5dB dev.s2p

    A FILE of - is standard input. The exit code is 0 for success, 1 for a failed spec, and 2 for
    bad usage or input.
    """
    atexit.register(gc.freeze)  # a last collection of NumPy's objects would add a tenth to a run
