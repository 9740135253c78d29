"""The groups of options that `design` takes: layout rules, surroundings and architecture."""

import os
from collections.abc import Sequence
from dataclasses import dataclass

from lna_tradeoff.api.devices import DeviceLike

_Path = str | os.PathLike[str]


@dataclass(frozen=True)
class BoardRules:
    """Layout rules, written as in a design file's `[board]` table. None means the default."""

    package: str | None = None
    via: str | None = None
    gap: str | None = None
    fixture_inductance: str | None = None
    footprint: _Path | None = None
    pins: str | tuple[str, ...] | None = None
    connector: str | None = None
    stackup: str | None = None


@dataclass(frozen=True)
class Surroundings:
    """The port impedances, the temperature and the kits, written as in a design file."""

    source: complex | _Path | None = None
    load: complex | _Path | None = None
    temperature: str | None = None
    inductors: _Path | Sequence[_Path] | None = None
    capacitors: _Path | Sequence[_Path] | None = None


@dataclass(frozen=True)
class Architecture:
    """The number of stages, the later stages' transistor, and whether feedback is allowed.

    Only lumped circuits use feedback.
    """

    stages: int | None = None
    second: DeviceLike | None = None
    feedback: bool = True
