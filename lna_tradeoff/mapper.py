"""How the mathematics is handed a way to spread its work, without knowing of processes."""

import pickle
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache
from typing import Protocol, TypeVar

_T = TypeVar("_T")
_R = TypeVar("_R")


class Mapper(Protocol):
    """A `map` that may run on several cores, and keeps order."""

    def __call__(self, function: Callable[[_T], _R], items: Sequence[_T], /) -> Iterator[_R]: ...


@dataclass(frozen=True, eq=False)
class Resent:
    """A value that workers are sent again and again.

    It is pickled once, and each process restores it once, and so keeps what it has cached.
    """

    def __reduce__(self) -> tuple[object, tuple[object, bytes]]:
        return _restored, (type(self), self._pickled)

    @cached_property
    def _pickled(self) -> bytes:
        return pickle.dumps({each.name: getattr(self, each.name) for each in fields(self)})


@lru_cache(maxsize=256)
def _restored(kind: type[Resent], pickled: bytes) -> Resent:
    value = kind(**pickle.loads(pickled))
    vars(value)["_pickled"] = pickled
    return value
