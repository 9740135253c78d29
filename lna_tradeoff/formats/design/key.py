"""What a key of a design file is, and how its value goes to and from TOML."""

import json
import os
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

from lna_tradeoff.errors import InputError
from lna_tradeoff.formats.decoding import plain
from lna_tradeoff.formats.design.links import Folder

_T = TypeVar("_T")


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


def one_or_list(value: object) -> Sequence[object]:
    """Return the items of a value that may be a list, one item, or "" for none."""
    return value if isinstance(value, list | tuple) else [value] * (value != "")


def list_in_lines(texts: Iterable[str]) -> str:
    """Return a TOML list with each text on a line of its own."""
    return "[\n" + "".join(f"  {quoted(text)},\n" for text in texts) + "]"


def several(
    field: str, parse: Callable[[object, Folder], _T], text: Callable[[_T, str], str], first: int
) -> Key:
    """Return a key that has one value or a list of them. `first` is the first format with it."""

    def listed(values: Sequence[_T], folder: str) -> str:
        texts = [text(value, folder) for value in values]
        return list_in_lines(texts) if texts[1:] else f"[{''.join(map(quoted, texts))}]"

    return Key(field, lambda x, at: tuple(parse(one, at) for one in one_or_list(x)), listed, first)


def several_texts(
    field: str, parse: Callable[[str], _T], text: Callable[[_T], str], first: int
) -> Key:
    """Return the same as `several`, for values that name no file."""
    return several(field, lambda x, _: parse(plain_text(x)), lambda x, _: text(x), first)
