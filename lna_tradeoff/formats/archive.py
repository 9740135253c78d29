"""Zip archives, read in place. Nothing is unpacked to disk."""

import io
import os
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import IO

from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.decoding import JOINT, WORKBOOK, read_bytes, too_large
from lna_tradeoff.formats.kinds import SNIFFED_BYTES, may_be_device
from lna_tradeoff.formats.targets import extension
from lna_tradeoff.limits import MAX_ARCHIVE_BYTES, MAX_FILE_BYTES, MAX_MEMBERS

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    ValueError,
    OSError,
    NotImplementedError,
    RuntimeError,
    OverflowError,
)
_NESTED = (".zip", ".7z", ".rar", ".gz", ".tgz", ".tar")
_ENCRYPTED, _UTF_8 = 0x1, 0x800


def archived(
    source: str | bytes, name: str, wanted: Callable[[str], bool]
) -> Iterator[tuple[str, bytes | FileError]]:
    """Yield the name and the bytes, or the fault, of each `wanted` member that may be a device."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(source) if isinstance(source, bytes) else source)
    except _DAMAGE as error:
        raise FileError(name, f"a damaged zip archive: {error}.", reason="damaged") from None
    with archive:
        listed = archive.infolist()
        if {"[Content_Types].xml", "mimetype"} & {info.filename for info in listed}:
            raise FileError(name, WORKBOOK)
        if len(listed) > MAX_MEMBERS:
            raise FileError(name, f"it has more than the limit of {MAX_MEMBERS:,} members.")
        # No member is inflated past the size that it declares, so this bounds the work.
        sizes = (info.file_size for info in listed if info.file_size <= MAX_FILE_BYTES)
        if sum(sizes) > MAX_ARCHIVE_BYTES:
            raise FileError(
                name, f"it inflates to more than the limit of {MAX_ARCHIVE_BYTES // 2**30} GB."
            )
        seen: Counter[str] = Counter()
        for info in sorted(listed, key=lambda info: info.filename):
            path = _spelled(info).replace("\\", "/")
            seen[path] += 1
            whole = f"{name}{JOINT}{path}" + (f"~{seen[path]}" if seen[path] > 1 else "")
            # A Mac adds a "._" twin of every file, which holds none of its data.
            if path.endswith("/") or os.path.basename(path).startswith("._") or not wanted(whole):
                continue
            try:
                if extension(path) in _NESTED:
                    raise nested(whole)
                if may_be_device(path, partial(_start, archive, info, whole)):
                    yield whole, _inflated(archive, info, whole)
            except FileError as error:
                yield whole, error


def _spelled(info: zipfile.ZipInfo) -> str:
    """A member's name. Many tools write UTF-8 and do not say so, and few other names are valid."""
    with suppress(UnicodeError):
        if not info.flag_bits & _UTF_8:
            return info.filename.encode("cp437").decode("utf-8")
    return info.filename


def nested(name: str) -> FileError:
    return FileError(
        name, "an archive inside an archive is not read. Unpack it first.", reason="nested"
    )


def _start(archive: zipfile.ZipFile, info: zipfile.ZipInfo, name: str) -> bytes:
    with _opened(archive, info, name) as stream:
        return stream.read(SNIFFED_BYTES)


def _inflated(archive: zipfile.ZipFile, info: zipfile.ZipInfo, name: str) -> bytes:
    with _opened(archive, info, name) as stream:
        return read_bytes(stream, name)


@contextmanager
def _opened(archive: zipfile.ZipFile, info: zipfile.ZipInfo, name: str) -> Iterator[IO[bytes]]:
    if info.flag_bits & _ENCRYPTED:
        raise FileError(name, "it is encrypted. Unpack it first.", reason="encrypted")
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # Python inflates the other methods with no bound on memory.
        raise FileError(name, "it is not packed by the usual Deflate method. Unpack it first.")
    if info.file_size > MAX_FILE_BYTES:
        raise too_large(name, MAX_FILE_BYTES)
    try:
        with archive.open(info) as stream:
            yield stream
    except FileError:
        raise
    except _DAMAGE as error:
        raise FileError(name, f"it is damaged: {error or 'cut short'}.", reason="damaged") from None
