"""How the mathematics is handed a way to spread its work, without knowing of processes."""

from collections.abc import Callable, Iterator, Sequence
from typing import Protocol, TypeVar

_T = TypeVar("_T")
_R = TypeVar("_R")


class Mapper(Protocol):
    """A `map` that may run on several cores, and keeps order."""

    def __call__(self, function: Callable[[_T], _R], items: Sequence[_T], /) -> Iterator[_R]: ...
