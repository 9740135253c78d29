"""A library of files, cut into pieces of work that can be shared among processes."""

import os
import stat
from collections.abc import Iterable, Iterator

from lna_tradeoff.formats.decoding import STDIN, file_of
from lna_tradeoff.formats.files import descriptor
from lna_tradeoff.formats.members import Member, members_or_fault
from lna_tradeoff.limits import MAX_FILE_BYTES
from lna_tradeoff.twoport.data import DeviceData

BATCH = 400
_SMALL_FILE_BYTES = 2**17

#: A device, a member of a file, or the name of a small file.
Work = DeviceData | Member | str


def batches(work: Iterable[Work]) -> Iterator[list[Work]]:
    batch: list[Work] = []
    size = 0
    for each in work:
        batch.append(each)
        size += each.size if isinstance(each, Member) else 0
        if len(batch) == BATCH or size > MAX_FILE_BYTES:
            yield batch
            batch, size = [], 0
    yield batch


def pieces(files: Iterable[str], at_hand: dict[str, DeviceData | Member]) -> Iterator[Work]:
    """A small file goes to a worker by name. Any other is opened here, and its devices are shared.

    A worker that is not forked has neither our standard input nor a shell's `<(...)`. Those can be
    read only once, too, so they are kept `at_hand`.
    """
    for file in files:
        if _is_small(file):
            yield file
            continue
        once = file == STDIN or descriptor(file) is not None or not os.path.isfile(file_of(file))
        for member in members_or_fault(file):
            at_hand.update({member.name: member} if once else {})
            yield member


def _is_small(file: str) -> bool:
    """Whether it is a small plain file, which a link to an open pipe is not."""
    try:
        status = os.lstat(file)
    except OSError:
        return False
    plain = stat.S_ISREG(status.st_mode) and file != STDIN and not file.startswith("/dev/")
    return plain and status.st_size < _SMALL_FILE_BYTES
