"""Write a file whole or not at all, and several files together or not at all."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import BinaryIO, NamedTuple

from lna_tradeoff.errors import FileError, InputError

_MOST_LINKS = 40


class _Draft(NamedTuple):
    """A finished file that waits under a hidden name, beside the `path` that it is to replace."""

    hidden_path: str
    path: str


#: Inside `all_or_none`, the drafts so far, and the folders that were made for them.
_waiting: ContextVar[list[_Draft] | None] = ContextVar("waiting", default=None)
_new_folders: ContextVar[list[str]] = ContextVar("new_folders")


@contextmanager
def all_or_none() -> Iterator[list[_Draft]]:
    """Put the files that are written in the block in place only if it ends without an error.

    So a failure never leaves a new design file beside an old board.
    """
    if (outer := _waiting.get()) is not None:
        yield outer
        return
    drafts: list[_Draft] = []
    folders: list[str] = []
    token, folders_token = _waiting.set(drafts), _new_folders.set(folders)
    try:
        yield drafts
        _put_all_in_place(drafts)
    finally:
        _waiting.reset(token)
        _new_folders.reset(folders_token)
        for draft in drafts:
            with suppress(OSError):
                os.remove(draft.hidden_path)
        for folder in folders:
            with suppress(OSError):  # it goes only if it has stayed empty
                os.rmdir(folder)


def make_folder(path: str) -> None:
    """Inside `all_or_none`, make a folder for some of its files, unless that is there."""
    if not os.path.isdir(path):
        try:
            os.mkdir(path)
        except OSError as error:
            raise _unwritable(path, error) from None
        _new_folders.get().append(path)


def _put_all_in_place(drafts: list[_Draft]) -> None:
    """Renaming seldom fails, but on Windows it does for a file that another program has open."""
    for count, draft in enumerate(drafts):
        try:
            _put_in_place(draft.hidden_path, os.path.realpath(draft.path))
        except OSError as error:
            failure = _unwritable(draft.path, error)
            if not count:
                raise failure from None
            new, old = (
                ", ".join(d.path for d in some) for some in (drafts[:count], drafts[count:])
            )
            raise InputError(
                f"{failure} The outputs now disagree. Written: {new}. Not written: {old}."
            ) from None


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
        with all_or_none() as drafts:
            drafts.append(draft := _Draft(_hidden_path(path), path))
            try:
                with open(draft.hidden_path, "xb") as stream:
                    yield stream
            except BaseException:  # an outer block that goes on must not put half a file in place
                drafts.remove(draft)
                with suppress(OSError):
                    os.remove(draft.hidden_path)
                raise
    except BrokenPipeError:
        return
    except OSError as error:
        raise _unwritable(path, error) from None


def require_room_for(path: str) -> None:
    """Refuse a file whose folder takes no new file. Only a try tells that on every system."""
    if descriptor(path) is not None or (os.path.exists(path) and not os.path.isfile(path)):
        return
    try:
        with suppress(FileNotFoundError):
            os.stat(path)  # which fails for a name that is too long
        with open(trial := _hidden_path(path), "xb"):
            pass
        os.remove(trial)
    except OSError as error:
        cause = error.strerror or error
        raise FileError(path, f"cannot be written: no such file can be made ({cause}).") from None


def _hidden_path(path: str) -> str:
    return os.path.join(os.path.dirname(os.path.realpath(path)), f".{os.urandom(8).hex()}.part")


def _unwritable(path: str, error: OSError) -> FileError:
    return FileError(path, f"cannot be written: {error.strerror or error}.")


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
