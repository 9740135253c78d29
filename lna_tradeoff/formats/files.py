"""Write a file whole, or not at all."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from lna_tradeoff.errors import FileError

_MOST_LINKS = 40


@contextmanager
def whole_file(path: str) -> Iterator[BinaryIO]:
    """Give a stream whose content replaces `path` only if the block ends without an error."""
    try:
        if (number := descriptor(path)) is not None:  # opening it anew would empty a log
            with open(os.dup(number), "wb") as stream:
                yield stream
            return
        if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe
            with open(path, "wb") as stream:
                yield stream
            return
        target = os.path.realpath(path)
        draft = os.path.join(os.path.dirname(target), f".{os.urandom(8).hex()}.part")
        try:
            with open(draft, "xb") as stream:
                yield stream
            _put_in_place(draft, target)
        finally:
            with suppress(FileNotFoundError):
                os.remove(draft)
    except BrokenPipeError:
        return
    except OSError as error:
        raise FileError(path, f"cannot be written: {error.strerror or error}.") from None


def descriptor(path: str) -> int | None:
    """Return the open file of this process that a path such as /dev/stderr or /dev/fd/63 names."""
    for _ in range(_MOST_LINKS):
        folder, name = os.path.split(path)
        if (
            name.isascii()
            and name.isdigit()
            and os.path.realpath(folder) == os.path.realpath("/dev/fd")
        ):
            return int(name)
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return None


def _put_in_place(draft: str, target: str) -> None:
    """Replace `target`, keeping its owner and mode."""
    if os.path.exists(target):
        old, new = os.stat(target), os.stat(draft)
        if (old.st_uid, old.st_gid) != (new.st_uid, new.st_gid):
            try:
                os.chown(draft, old.st_uid, old.st_gid)
            except PermissionError:  # only root can give a file away, so fill the old one
                shutil.copyfile(draft, target)
                return
        shutil.copymode(target, draft)
    os.replace(draft, target)


def write_text(path: str, pieces: Iterable[str]) -> None:
    """Write text as UTF-8, whole or not at all."""
    with whole_file(path) as stream:
        for piece in pieces:
            stream.write(piece.encode())
