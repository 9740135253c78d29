"""A command's help: `-h` has the options that most people need, and `--help` has all, in groups."""

from collections.abc import Callable
from functools import partial
from typing import Any

import click

POWER_FLAGS = "--supply --protection --transistor --bias"
BOARD_FLAGS = """--layout --connector --footprint --pins --package --via --gap --fixture-inductance
    --min-width --max-width"""
SUBSTRATE_FLAGS = "--stackup --permittivity --height --copper --loss-tangent --roughness"
#: The group of every option of every command, by its first flag.
_GROUPS = {
    "Spec": """--spec --gain --nf --next-nf --exact --return-loss --vswr --output-return-loss
        --output-vswr --ripple --stopband --min-k --yield --msg-backoff --mu --stable-over""",
    "Frequencies": "--band --freq --step --points",
    "Measurement": "--measured --attenuator",
    "The transistor's data": """--second --estimate-noise --nfmin --noise --extrapolate --rn-ohms
        --reverse-ports""",
    "Around the transistor": """--source --source-impedance --load-impedance --temperature
        --source-inductance --input-series --input-shunt --output-series --output-shunt""",
    "Circuit and parts": """--design --stages --no-feedback --technology --inductors --capacitors
        --series --inductor-q --max-parts --feed-resistance --tolerance""",
    "Power": POWER_FLAGS,
    "Board": BOARD_FLAGS,
    "Substrate": SUBSTRATE_FLAGS,
    "Search and trials": """--start --keep-copper --lock --fewer-parts --effort --trials --seed
        --method --jobs""",
    "Outputs": """-o --format --details --top --html --plot --board --schematic --bom --assembly
        --part-number --parts --touchstone --netlist --force""",
}
_SHORT = "lna_tradeoff.short_help"


class Command(click.Command):
    """`usual` names the options that -h lists. Without it, -h lists them all."""

    def __init__(self, *args: Any, usual: str = "", **attributes: Any) -> None:
        attributes["context_settings"] = {"help_option_names": ["--help"]}
        super().__init__(*args, **attributes)
        self.usual = usual.split()
        self._short_help = click.Option(
            ["-h"], is_flag=True, is_eager=True, expose_value=False, callback=_show_short_help
        )

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        return [*super().get_params(ctx), self._short_help]

    @property
    def groups(self) -> dict[str, list[click.Option]]:
        """Its options, under each heading that has any."""
        own = {each.opts[0]: each for each in self.params if isinstance(each, click.Option)}
        found = {
            title: [own.pop(flag) for flag in flags.split() if flag in own]
            for title, flags in _GROUPS.items()
        }
        assert not own, f"these options have no group: {list(own)}"
        return {title: options for title, options in found.items() if options}

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        groups, is_short = self.groups, bool(ctx.meta.get(_SHORT) and self.usual)
        every = {each.opts[0]: each for options in groups.values() for each in options}
        if is_short:
            groups = {"The usual options": [every[flag] for flag in self.usual]}
        for title, options in groups.items():
            with formatter.section(title):
                formatter.write_dl([row for each in options if (row := each.get_help_record(ctx))])
        with formatter.section("Help"):
            formatter.write_dl(
                [("-h", "List the usual options."), ("--help", f"List all {len(every)} options.")]
            )


def _show_short_help(ctx: click.Context, _: click.Parameter, is_given: bool) -> None:
    if is_given and not ctx.resilient_parsing:
        ctx.meta[_SHORT] = True
        click.echo(ctx.get_help(), color=ctx.color)
        ctx.exit()


#: Declares a command, as `click.command` does. It also takes `usual`.
command: Callable[..., Callable[[Callable[..., Any]], Command]] = partial(
    click.command, cls=Command
)
