"""Write a file whole, or not at all."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from lna_tradeoff.errors import FileError


@contextmanager
def whole_file(path: str) -> Iterator[BinaryIO]:
    """Give a stream whose content replaces `path` only if the block ends without an error."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe
            with open(path, "wb") as stream:
                yield stream
            return
        target = os.path.realpath(path)
        draft = os.path.join(os.path.dirname(target), f".{os.urandom(8).hex()}.part")
        try:
            with open(draft, "xb") as stream:
                yield stream
            if os.path.exists(target):
                shutil.copymode(target, draft)
            os.replace(draft, target)
        finally:
            with suppress(FileNotFoundError):
                os.remove(draft)
    except BrokenPipeError:
        return
    except OSError as error:
        raise FileError(path, f"cannot be written: {error.strerror or error}.") from None


def write_text(path: str, pieces: Iterable[str]) -> None:
    """Write text as UTF-8, whole or not at all."""
    with whole_file(path) as stream:
        for piece in pieces:
            stream.write(piece.encode())
