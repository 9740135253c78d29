"""The devices in a file: one, or the members of an archive or an MDIF file.

Each form but Touchstone is imported when it is met, which keeps the main job quick.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple, NoReturn

from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.assemble import Reading
from lna_tradeoff.formats.decoding import (
    JOINT,
    STDIN,
    Source,
    decode,
    file_of,
    read_bytes,
    source_name,
)
from lna_tradeoff.formats.kinds import is_archive, kind_of
from lna_tradeoff.formats.touchstone.reader import read_touchstone
from lna_tradeoff.twoport.data import DeviceData


class Member(NamedTuple):
    """A device that is found but not yet parsed. It can be sent to a worker."""

    name: str
    parse: Callable[[str, Reading], DeviceData]
    #: The file that holds it among others, if any does.
    container: str = ""
    #: About how many characters it holds.
    size: int = 0

    def read(self, reading: Reading) -> DeviceData:
        # An estimate has its own, more exact, words for a device that has no noise data.
        lenient = replace(reading, require_noise=False) if reading.estimate_noise else reading
        data = reading.finished(self.parse(self.name, lenient))
        return (
            replace(data, origin=replace(data.origin, container=self.container))
            if self.container
            else data
        )


def members(source: Source, name: str | None = None) -> Iterator[Member]:
    """Yield the devices in a path or a stream, or those that a member's own name picks out.

    A member that cannot be read is yielded too, and raises later. A file that cannot raises now.
    """
    if not isinstance(source, str | os.PathLike) or (
        file := file_of(os.fspath(source))
    ) == os.fspath(source):
        yield from _in_file(source, source_name(source) if name is None else name, lambda _: True)
        return
    asked = os.fspath(source)

    def within(member: str) -> bool:
        return f"{member}{JOINT}".startswith(f"{asked}{JOINT}")

    found = False
    for member in _in_file(
        file, file, lambda member: within(member) or asked.startswith(member + JOINT)
    ):
        if member.name == asked:
            yield member._replace(name=name or asked, container="")
        elif within(member.name):
            yield member
        found = found or within(member.name)
    if not found:
        raise FileError(asked, f"{file} has no such member. `info` lists those that it has.")


def members_or_fault(file: str) -> Iterator[Member]:
    """Yield a file's devices. A file that cannot be read is one member, which raises later."""
    try:
        yield from members(file)
    except FileError as error:
        yield failed(error)


def failed(error: FileError, container: str = "") -> Member:
    return Member(error.name, partial(_raise, error), container)


def _raise(error: FileError, name: str, reading: Reading) -> NoReturn:
    raise error


def _in_file(source: Source, name: str, wanted: Callable[[str], bool]) -> Iterator[Member]:
    # An archive on disk is read in place, so the limit on a file's size is for each member alone.
    path = os.fspath(source) if isinstance(source, str | os.PathLike) and source != STDIN else None
    raw = path if path and _is_large_archive(path) else read_bytes(source, name)
    if isinstance(raw, bytes) and not is_archive(raw):
        yield from _in_text(raw, name, "")
        return
    from lna_tradeoff.formats.archive import archived, nested

    for member, content in archived(raw, name, wanted):
        try:
            if isinstance(content, FileError):
                raise content
            if is_archive(content):
                raise nested(member)
            yield from _in_text(content, member, name)
        except FileError as error:
            yield failed(error, name)


def _is_large_archive(path: str) -> bool:
    with suppress(OSError):
        if os.path.getsize(path) > 2**20 and os.path.isfile(path):
            with open(path, "rb") as stream:
                return is_archive(stream.read(4))
    return False


def _in_text(raw: bytes, name: str, container: str) -> list[Member]:
    text = decode(raw, name)
    kind = kind_of(text, name)
    if kind == "touchstone":
        return [Member(name, partial(read_touchstone, text), container, len(text))]
    if kind == "table":
        from lna_tradeoff.formats.tables.reader import read_table

        return [Member(name, partial(read_table, text), container, len(text))]
    from lna_tradeoff.formats.mdif import read_mdif
    from lna_tradeoff.formats.mdif_blocks import split_mdif

    devices = split_mdif(text, name)
    return [
        Member(
            f"{name}{JOINT}{label}" if label else name,
            partial(read_mdif, pieces),
            container or name * (len(devices) > 1),
            sum(len(piece.text) for piece in pieces),
        )
        for label, pieces in devices.items()
    ]
