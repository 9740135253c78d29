"""Find the device files and archives in folders."""

import os
from collections.abc import Callable, Iterable, Iterator

from lna_tradeoff.formats.kinds import SNIFFED_BYTES, may_be_device
from lna_tradeoff.formats.targets import extension


def find_files(paths: Iterable[str]) -> list[str]:
    """Return each named file, and the device files under each named folder, once each.

    A folder that cannot be listed is returned as it is, so that reading it reports the fault.
    """
    found: dict[str, str] = {}
    visited: set[str] = set()
    for path in paths:
        for file in (
            files_under(path, _is_worth_reading, visited) if os.path.isdir(path) else [path]
        ):
            found.setdefault(os.path.abspath(file), file)
    return list(found.values())


def files_under(top: str, wanted: Callable[[str], bool], visited: set[str]) -> Iterator[str]:
    """Yield the `wanted` files by name, passing over the folders that were `visited` before."""
    unlisted: list[OSError] = []
    for folder, folders, names in os.walk(top, onerror=unlisted.append, followlinks=True):
        real = os.path.realpath(folder)
        if real in visited:
            folders.clear()
            continue
        visited.add(real)
        folders.sort()
        yield from filter(wanted, (os.path.join(folder, name) for name in sorted(names)))
    yield from (error.filename for error in unlisted)


def _is_worth_reading(path: str) -> bool:
    def start() -> bytes:
        if not os.path.isfile(path):
            return b""
        with open(path, "rb") as stream:
            return stream.read(SNIFFED_BYTES)

    if not os.path.isfile(path) and os.path.exists(path):  # never wait on a pipe
        return False
    try:
        return extension(path) == ".zip" or may_be_device(path, start)
    except OSError:
        return True
