"""Help for a command that has too many options for one list."""

from collections.abc import Mapping
from typing import Any

import click


class Sectioned(click.Command):
    """A command whose help groups its options. `sections` maps each heading to its flags.

    Options that are in no section come last, under "Other".
    """

    def __init__(self, *args: Any, sections: Mapping[str, str], **attributes: Any) -> None:
        super().__init__(*args, **attributes)
        self.sections = {title: flags.split() for title, flags in sections.items()}

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = (each for each in self.get_params(ctx) if isinstance(each, click.Option))
        rest = {each.opts[0]: row for each in options if (row := each.get_help_record(ctx))}
        listed = {title: [rest.pop(flag) for flag in own] for title, own in self.sections.items()}
        for title, rows in (listed | {"Other": list(rest.values())}).items():
            with formatter.section(title):
                formatter.write_dl(rows)
