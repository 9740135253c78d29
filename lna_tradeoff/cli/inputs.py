"""How a command reads its files, and what it says about them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

import lna_tradeoff as lt
from lna_tradeoff.errors import InputError
from lna_tradeoff.limits import require_rows

if TYPE_CHECKING:
    from lna_tradeoff.api.subject import FileResult

_R = TypeVar("_R", bound="FileResult")


@dataclass(frozen=True)
class Reader:
    rn_ohms: bool

    def one(self, path: str, require_noise: bool = True) -> lt.DeviceData:
        return lt.read(path, rn_ohms=self.rn_ohms, require_noise=require_noise)

    def every(self, paths: Sequence[str], require_noise: bool = True) -> list[lt.DeviceData]:
        """Read every file, so that any error comes before any output."""
        require_one_stdin(paths)
        return [self.one(path, require_noise) for path in paths]


def require_one_stdin(paths: Sequence[str]) -> None:
    if paths.count("-") > 1:
        raise InputError("standard input (-) can be read only once.")


def each(devices: Sequence[lt.DeviceData], answer: Callable[[lt.DeviceData], _R]) -> list[_R]:
    """Return each device's result. The limit on rows holds for all of them together."""
    results, rows = [], 0
    for device in devices:
        results.append(answer(device))
        require_rows(rows := rows + results[-1].row_count)
    return results
