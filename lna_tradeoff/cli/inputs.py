"""Read a command's device files, and report any that are skipped."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import lna_tradeoff as lt
from lna_tradeoff.cli import console
from lna_tradeoff.cli.progress import tracked
from lna_tradeoff.errors import InputError
from lna_tradeoff.limits import require_rows

if TYPE_CHECKING:
    from lna_tradeoff.api.device_points import FileResult

_MOST_SKIPS = 10
_R = TypeVar("_R", bound="FileResult")


@dataclass(frozen=True)
class Reader:
    rn_ohms: bool
    noise_path: str | None = None
    extrapolate: bool = False
    estimate_noise: bool | tuple[float, float] = False
    nf_min_db: Mapping[float, float] | None = None
    reverse_ports: bool = False

    def over(self, band: lt.Selection, default: tuple[float, float] | None = None) -> Reader:
        """Return a reader that estimates a file's noise only if the band needs it."""
        return replace(self, estimate_noise=self.estimate_noise and band.needs_noise_over(default))

    def for_design(self, design: lt.Design) -> Reader:
        """Return a reader that also has the options with which a design's own files were read."""
        from lna_tradeoff.api.purpose import path_of  # late, to keep start-up fast

        stored = design.transistors
        return Reader(
            self.rn_ohms or stored.rn_ohms,
            self.noise_path or (path_of(stored.noise) if stored.noise else None),
            self.extrapolate or stored.extrapolate,
            self.estimate_noise or stored.estimate_noise,
            self.nf_min_db or dict(stored.nf_min_db),
            self.reverse_ports or stored.reverse_ports,
        )

    def second(self, path: str | None, require_noise: bool) -> lt.DeviceData | None:
        """Read the later stages' transistor, if any, without the options that mend one file."""
        plain = replace(self, noise_path=None, nf_min_db=None, reverse_ports=False)
        return plain.one(path, require_noise) if path else None

    def inputs(self, paths: Sequence[str]) -> list[str]:
        """Return all the files that reading `paths` touches."""
        inputs = [*paths, *filter(None, [self.noise_path])]
        if inputs.count("-") > 1:
            raise InputError("standard input (-) can be read only once.")
        return inputs

    def one(self, path: str, require_noise: bool = True) -> lt.DeviceData:
        return lt.read(
            path,
            rn_ohms=self.rn_ohms,
            require_noise=require_noise,
            noise=self.noise_path,
            extrapolate=self.extrapolate,
            estimate_noise=self.estimate_noise,
            nf_min_db=self.nf_min_db,
            reverse_ports=self.reverse_ports,
        )

    def every(
        self, paths: Sequence[str], require_noise: bool = True, strict: bool = False
    ) -> list[lt.DeviceData]:
        """Read every device, so that any error comes before any output.

        An unreadable member of an archive or MDIF file is skipped with a warning. With `strict` it
        is an error, because a command that gives a verdict must not pass a device it never read.
        """
        if self.noise_path or self.nf_min_db:
            if len(paths) > 1:
                flag = "--noise" if self.noise_path else "--nfmin"
                raise InputError(f"{flag} is one device's noise data, so give one file.")
            return [self.one(paths[0])]
        skipped: list[InputError] = []
        read_all = partial(
            lt.read_all,
            rn_ohms=self.rn_ohms,
            require_noise=require_noise,
            skipped=skipped.append,
            extrapolate=self.extrapolate,
            estimate_noise=self.estimate_noise,
            reverse_ports=self.reverse_ports,
        )
        found = (device for path in paths for device in read_all(path))
        devices = list(tracked(found, "Reading"))
        if strict and skipped:
            raise InputError(
                f"{skipped[0]} This command cannot skip a member: name the members to check, or "
                "use `rank`."
            )
        console.announce([], (f"skipped {error}" for error in skipped[:_MOST_SKIPS]))
        if len(skipped) > _MOST_SKIPS:
            console.announce(
                [], [f"skipped {len(skipped) - _MOST_SKIPS:,} more members, which `rank` lists."]
            )
        return devices


class Transistors(NamedTuple):
    """An amplifier's transistors: the files of the first, and any file for the later stages."""

    paths: Sequence[str]
    reader: Reader
    second_path: str | None
    second_reader: Reader

    @classmethod
    def chosen(
        cls, paths: Sequence[str], second_path: str | None, reader: Reader, design: lt.Design | None
    ) -> Transistors:
        """Take from `design` each transistor that the command line does not give."""
        from lna_tradeoff.api.purpose import path_of, stored_paths  # late, to keep start-up fast

        found = cls(paths, reader, second_path, reader)
        if not (paths or design):
            raise InputError("give a transistor's FILE, or a --start design that names it.")
        if design and not paths:
            found = found._replace(paths=stored_paths(design), reader=reader.for_design(design))
        if (
            design
            and design.later_stages
            and not second_path
            and (own := design.transistors.second)
        ):
            found = found._replace(
                second_path=path_of(own), second_reader=reader.for_design(design)
            )
        return found

    @property
    def inputs(self) -> list[str]:
        return self.reader.inputs([*self.paths, *filter(None, [self.second_path])])

    def read(
        self, band: lt.Selection, default: tuple[float, float], require_noise: bool
    ) -> tuple[list[lt.DeviceData], lt.DeviceData | None]:
        """Return the first transistor's corners, and the second transistor if there is one."""
        corners = self.reader.over(band, default).every(self.paths, require_noise, strict=True)
        second_reader = self.second_reader.over(band, default)
        return corners, second_reader.second(self.second_path, require_noise)


def only_device(devices: Sequence[lt.DeviceData]) -> lt.DeviceData:
    if len(devices) > 1:
        raise InputError(
            f"a built board has one transistor at one bias, but there are data for {len(devices)}. "
            "Give the FILE that is nearest to it."
        )
    return devices[0]


def each(devices: Sequence[lt.DeviceData], answer: Callable[[lt.DeviceData], _R]) -> list[_R]:
    """Return each device's result. The limit on result rows applies to their total."""
    results, rows = [], 0
    with closing(tracked(devices, "Working", len(devices))) as each_device:
        for device in each_device:
            results.append(answer(device))
            require_rows(rows := rows + results[-1].row_count)
    return results
