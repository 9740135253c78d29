"""Find the Touchstone files in folders."""

import os
import re
from collections.abc import Iterable, Iterator

_EXTENSION = re.compile(r"\.(?:[syzgh]\d+p|ts)$", re.I)
_PLAIN_EXTENSIONS = ("", ".txt", ".dat")
_OPTION_LINE = re.compile(rb"(?:^|[\r\n])[ \t]*(?:\[version\]|#[^\r\n]{0,40}?hz\b)", re.I)


def find_files(paths: Iterable[str]) -> list[str]:
    """Return each named file, and the Touchstone files under each named folder, once each.

    A folder that cannot be listed is returned as it is, so that reading it reports the fault.
    """
    found: dict[str, str] = {}
    visited: set[str] = set()
    for path in paths:
        for file in _walk(path, visited) if os.path.isdir(path) else [path]:
            found.setdefault(os.path.abspath(file), file)
    return list(found.values())


def _walk(top: str, visited: set[str]) -> Iterator[str]:
    unlisted: list[OSError] = []
    for folder, folders, names in os.walk(top, onerror=unlisted.append, followlinks=True):
        real = os.path.realpath(folder)
        if real in visited:
            folders.clear()
            continue
        visited.add(real)
        folders.sort()
        yield from filter(_is_touchstone, (os.path.join(folder, name) for name in sorted(names)))
    yield from (error.filename for error in unlisted)


def _is_touchstone(path: str) -> bool:
    """By extension; or for plain text, as some vendors ship, by an option line near the top."""
    if _EXTENSION.search(path):
        return os.path.isfile(path) or not os.path.exists(path)  # never wait on a pipe
    if os.path.splitext(path)[1].lower() not in _PLAIN_EXTENSIONS or not os.path.isfile(path):
        return False
    try:
        with open(path, "rb") as stream:
            return _OPTION_LINE.search(stream.read(8192).replace(b"\0", b"")) is not None
    except OSError:
        return True
