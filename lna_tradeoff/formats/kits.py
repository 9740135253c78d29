"""Read a kit: a folder, a zip or an MDIF file of a maker's inductors or capacitors."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

from lna_tradeoff.circuit.linked import Link
from lna_tradeoff.circuit.makers.kit import ROOM_C, Kit, MakersPart
from lna_tradeoff.circuit.makers.part_data import PartData, PartKind
from lna_tradeoff.errors import FileError, InputError
from lna_tradeoff.formats.assemble import Reading
from lna_tradeoff.formats.find import files_under
from lna_tradeoff.formats.kit_names import (
    number_in_variables,
    stated_dc_volts,
    stated_temperature_c,
    without_conditions,
)
from lna_tradeoff.formats.members import Member, members_or_fault
from lna_tradeoff.formats.targets import extension
from lna_tradeoff.limits import MAX_KIT_BYTES, MAX_KIT_FILES, MAX_MEMBERS
from lna_tradeoff.text import counted, first_few

_EXTENSIONS = (".s2p", ".ts", ".zip", ".mdf", ".mdif")


def read_kit(link: Link, name: str, kind: PartKind) -> Kit:
    """Return a kit's parts of one kind. Raises `FileError`, under `name`, if there are none."""
    files = _files(link.path, name)
    found, unusable = [], []
    for member in list(_members(files, name)):
        *folders, own = re.split(r"[:/\\]", member.name.removeprefix(link.path))
        own = own or link.name
        try:
            found.append(_part(member, own, folders))
        except InputError as error:
            cause = error.detail.rstrip(".") if isinstance(error, FileError) else error
            unusable.append(f"{own} ({cause})")
    if parts := [part for part in found if part.data.kind == kind]:
        nearest: dict[str, tuple[float, float]] = {}
        for part in sorted(parts, key=_off_standard):
            nearest.setdefault(part.number, _off_standard(part))
        kept = tuple(part for part in parts if _off_standard(part) == nearest[part.number])
        repeats = tuple(part for part in parts if _off_standard(part) != nearest[part.number])
        return Kit(link, kind, kept, tuple(unusable), tuple(files), repeats)
    if found:
        other = found[0].data.kind
        problem = f"it holds {counted(len(found), other)} and no {kind}. Give it as {other}s."
    elif unusable:
        problem = f"it has no usable part: {first_few(unusable, 2)}."
    else:
        problem = "it has no usable part, as it holds no .s2p or MDIF file."
    raise FileError(name, problem)


def _files(path: str, name: str) -> list[str]:
    if os.path.isfile(path):
        return [path]
    if not os.path.isdir(path):
        raise FileError(name, "no such folder, zip or MDIF file.")
    seen = count(1)

    def wanted(file: str) -> bool:
        if next(seen) > MAX_MEMBERS:
            raise FileError(name, f"it has over {MAX_MEMBERS:,} files. Name the kit's own folder.")
        # A Mac adds a "._" twin of every file, which holds none of its data.
        hidden = os.path.basename(file).startswith("._")
        return extension(file) in _EXTENSIONS and os.path.isfile(file) and not hidden

    files = list(files_under(path, wanted, set()))
    _require_small(len(files), sum(map(os.path.getsize, files)), name)
    return files


def _members(files: list[str], name: str) -> Iterator[Member]:
    size = 0
    for number, member in enumerate((m for file in files for m in members_or_fault(file)), 1):
        _require_small(number, size := size + member.size, name)
        yield member


def _require_small(files: int, size: int, name: str) -> None:
    if files > MAX_KIT_FILES or size > MAX_KIT_BYTES:
        raise FileError(
            name,
            f"it is past the limit of {MAX_KIT_FILES:,} files and {MAX_KIT_BYTES // 2**20} MB "
            "for a kit. Give one series of parts.",
        )


def _part(member: Member, own_name: str, folders: Sequence[str]) -> MakersPart:
    data = member.read(Reading())
    if data.unmeasured:
        raise InputError(f"{' and '.join(data.unmeasured)} were not measured")
    if data.origin.form == "MDIF" and "=" in own_name:
        stem = number_in_variables(own_name)
    else:
        stem = without_conditions(os.path.splitext(own_name)[0])
    stated = data.origin.part_number
    # The comment often adds the grade. Where it differs otherwise, it may be another file's.
    numbers = (stated, stem) if stated.startswith(stem) else (stem, stated)
    places = own_name, data.origin.comments, *reversed(folders)
    return replace(
        MakersPart.of(PartData.of(data.s_freq_hz, data.s), *numbers),
        temperature_c=stated_temperature_c(places),
        dc_volts=stated_dc_volts(places),
    )


def _off_standard(part: MakersPart) -> tuple[float, float]:
    """How far a measurement was from room temperature, and from no DC bias."""
    temperature_c = ROOM_C if part.temperature_c is None else part.temperature_c
    return abs(temperature_c - ROOM_C), abs(part.dc_volts or 0)
