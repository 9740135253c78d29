"""The other files that a design file names: how each is found and read, and named again."""

import os
import re
from contextlib import suppress
from pathlib import PurePath

from lna_tradeoff import defaults
from lna_tradeoff.circuit.linked import Block, Link, OnePort
from lna_tradeoff.circuit.makers.kit import Kit
from lna_tradeoff.circuit.makers.part_data import PartKind
from lna_tradeoff.circuit.pcb.rules import Footprint
from lna_tradeoff.circuit.pcb.transistor_packages import built_in_footprint
from lna_tradeoff.errors import FileError, InputError
from lna_tradeoff.formats.decoding import decode, file_of, plain, read_bytes, read_text, too_large
from lna_tradeoff.formats.kicad.footprint import read_footprint
from lna_tradeoff.formats.kits import read_kit
from lna_tradeoff.formats.reading import read
from lna_tradeoff.formats.touchstone.one_port import read_one_port
from lna_tradeoff.limits import MAX_BLOCK_FILES, MAX_FOOTPRINT_BYTES, MAX_LINKED_BYTES
from lna_tradeoff.text import excerpt

BACKSLASH_ADVICE = (
    "in double quotes a backslash starts an escape code, so this path is misread. Write it with / "
    "between its folders, or put it in single quotes."
)


class Folder:
    """Reads the files that are named relative to one folder."""

    def __init__(self, path: str = "") -> None:
        self._path = path
        self._blocks: dict[Link, Block] = {}

    def link(self, typed: str) -> Link:
        """Return the link to a file that is not read now, and so need not exist."""
        return self._link(typed)[0]

    def _link(self, typed: str) -> tuple[Link, str]:
        """The link, and what messages call it."""
        if not typed.strip() or "\0" in typed:
            raise InputError(f"{excerpt(typed)} is not a file's name.")
        typed = self._spelling(typed)
        shown = os.path.join(self._path, typed)
        # Only the folders are resolved, so that a link to a file keeps its own name.
        folder, name = os.path.split(shown.rstrip("/") or shown)
        path = os.path.normpath(os.path.join(os.path.realpath(folder), name))
        return Link(path, os.path.basename(path), not os.path.isabs(typed)), shown

    def _spelling(self, typed: str) -> str:
        """The name as it was typed; or, if there is no such file, as it was probably meant.

        So Windows' backslashes work everywhere, and so does a hyphen that became an en dash.
        """
        slashed = os.path.expanduser(typed.replace("\\", "/"))
        for spelling in (typed, slashed, plain(slashed)):
            if os.path.lexists(file_of(os.path.join(self._path, spelling))):
                return spelling
        if re.search(
            r"[\b\t\n\f\r\x1b]", typed
        ):  # what TOML makes of \t in "C:\temp", and its like
            raise InputError(BACKSLASH_ADVICE)
        return slashed

    def _file(self, typed: str) -> tuple[Link, str]:
        link, shown = self._link(typed)
        if not os.path.isfile(file := file_of(link.path)):  # a pipe could be waited on for ever
            raise FileError(shown, "not a plain file." if os.path.exists(file) else "no such file.")
        if file == link.path and os.path.getsize(file) > MAX_LINKED_BYTES:
            raise too_large(shown, MAX_LINKED_BYTES)
        return link, shown

    def has(self, typed: str) -> bool:
        return os.path.isfile(os.path.join(self._path, typed))

    def block(self, typed: str) -> Block:
        link, shown = self._file(typed)
        if link not in self._blocks:
            if len(self._blocks) == MAX_BLOCK_FILES:
                raise InputError(
                    f"a design's S-parameter blocks come from at most {MAX_BLOCK_FILES} files."
                )
            self._blocks[link] = Block(link, read(link.path, name=shown))
        return self._blocks[link]

    def one_port(self, typed: str) -> OnePort:
        link, shown = self._file(typed)
        return OnePort(link, *read_one_port(read_text(link.path, shown), shown))

    def footprint(self, typed: str) -> Footprint:
        """Return the footprint in a file, or else that of a package with this name."""
        if not self.has(typed):
            names = {_letters(name): name for name in defaults.TRANSISTOR_PACKAGES}
            if name := names.get(_letters(typed)):
                return built_in_footprint(name)
            if re.fullmatch(r"[\w-]+", typed):
                known = ", ".join(defaults.TRANSISTOR_PACKAGES)
                raise FileError(typed, f"no such file, and not one of the packages {known}.")
        link, shown = self._file(typed)
        text = decode(read_bytes(link.path, shown, MAX_FOOTPRINT_BYTES), shown)
        return read_footprint(text, link, shown)

    def kit(self, typed: str, kind: PartKind) -> Kit:
        return read_kit(*self._link(typed), kind)


def _letters(name: str) -> str:
    return re.sub(r"[- _]", "", plain(name)).lower()


def link_text(link: Link, folder: str) -> str:
    """Return a link as a design file in `folder` gives it."""
    with suppress(ValueError):  # on another drive there is no relative path
        if link.relative:
            return PurePath(os.path.relpath(link.path, os.path.realpath(folder))).as_posix()
    return link.path
