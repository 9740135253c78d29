"""What a key of a design file is, and how its value goes to and from TOML."""

import json
import os
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from lna_tradeoff.errors import InputError
from lna_tradeoff.formats.decoding import plain
from lna_tradeoff.formats.design.links import Folder


class Key(NamedTuple):
    """A key's field, its reading from a TOML value, and its writing for a file in some folder."""

    field: str
    parse: Callable[[Any, Folder], Any]
    text: Callable[[Any, str], str]
    #: The first format that has it.
    format: int = 1
    #: The least and the most that a number may be.
    span: tuple[float, float] | None = None


def plain_text(value: object) -> str:
    return plain(as_typed(value))


def as_typed(value: object) -> str:
    """The text of a value that may hold a path."""
    if isinstance(value, os.PathLike):
        return str(os.fspath(value))
    if isinstance(value, bool) or not isinstance(value, str | int | float | complex):
        raise InputError("it must be text in quotes, or a number.")
    return str(value)


def quoted(text: str) -> str:
    """Marks such as an en dash are escaped, since older releases would take them for plain ones."""
    quoted = json.dumps(text, ensure_ascii=False)
    return re.sub(r"[^ -~\w]", lambda mark: f"\\U{ord(mark[0]):08x}", quoted)


def flag(value: object, _: Folder) -> bool:
    if not isinstance(value, bool):
        raise InputError("it must be true or false, without quotes.")
    return value
