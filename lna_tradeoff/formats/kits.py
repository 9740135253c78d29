"""Read a kit: a folder or a zip with a maker's S-parameters of each inductor or capacitor."""

import os
import re
from collections.abc import Iterator
from itertools import count

from lna_tradeoff.circuit.kit import Kit, MakersPart
from lna_tradeoff.circuit.linked import Link
from lna_tradeoff.circuit.part_data import PartData, PartKind
from lna_tradeoff.errors import FileError, InputError
from lna_tradeoff.formats.assemble import Reading
from lna_tradeoff.formats.find import files_under
from lna_tradeoff.formats.members import Member, members_or_fault
from lna_tradeoff.formats.targets import extension
from lna_tradeoff.limits import MAX_KIT_BYTES, MAX_KIT_FILES, MAX_MEMBERS
from lna_tradeoff.text import counted, first_few

# What Murata's tools put after the part number.
_CONDITIONS = re.compile(r"(?i)(?:_(?:DC[\d.]+V|-?\d+degC|series))+$")


def read_kit(link: Link, name: str, kind: PartKind) -> Kit:
    """Return a kit's parts of one kind. Raises `FileError`, under `name`, if there are none."""
    files = _files(link.path, name)
    found, unusable = [], []
    for member in list(_members(files, name)):
        own = re.split(r"[:/\\]", member.name)[-1]
        try:
            found.append(_part(member, own))
        except InputError as error:
            cause = error.detail.rstrip(".") if isinstance(error, FileError) else error
            unusable.append(f"{own} ({cause})")
    if parts := tuple(part for part in found if part.data.kind == kind):
        return Kit(link, kind, parts, tuple(unusable), tuple(files))
    if found:
        other = found[0].data.kind
        problem = f"it holds {counted(len(found), other)} and no {kind}. Give it as {other}s."
    elif unusable:
        problem = f"it has no usable part: {first_few(unusable, 2)}."
    else:
        problem = "it has no usable part, as it holds no .s2p file."
    raise FileError(name, problem)


def _files(path: str, name: str) -> list[str]:
    if os.path.isfile(path):
        return [path]
    if not os.path.isdir(path):
        raise FileError(name, "no such folder or zip.")
    seen = count(1)

    def wanted(file: str) -> bool:
        if next(seen) > MAX_MEMBERS:
            raise FileError(name, f"it has over {MAX_MEMBERS:,} files. Name the kit's own folder.")
        # A Mac adds a "._" twin of every file, which holds none of its data.
        hidden = os.path.basename(file).startswith("._")
        return extension(file) in (".s2p", ".ts", ".zip") and os.path.isfile(file) and not hidden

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


def _part(member: Member, file: str) -> MakersPart:
    data = member.read(Reading())
    stem, stated = _CONDITIONS.sub("", os.path.splitext(file)[0]), data.origin.part_number
    # The comment often adds the grade. Where it differs otherwise, it may be another file's.
    numbers = (stated, stem) if stated.startswith(stem) else (stem, stated)
    return MakersPart.of(PartData.of(data.s_freq_hz, data.s), *numbers)
