"""`rank`: order a library of devices by how well each meets a spec."""

import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain

from lna_tradeoff.api.devices import DeviceLike, finite, listed, named
from lna_tradeoff.api.selection import BandLike, Selection
from lna_tradeoff.api.standing import Entry, best_first, judged, skipped
from lna_tradeoff.api.subject import NO_PARTS, Subject, selection_for
from lna_tradeoff.api.workers import Progress, cores, workers
from lna_tradeoff.errors import FileError, InputError
from lna_tradeoff.formats.files import descriptor
from lna_tradeoff.formats.find import find_files
from lna_tradeoff.formats.reading import read
from lna_tradeoff.formats.source import STDIN
from lna_tradeoff.result import Result
from lna_tradeoff.text import counted, first_few
from lna_tradeoff.tradeoff.spec import judge
from lna_tradeoff.tradeoff.window import MethodName, Rules
from lna_tradeoff.twoport.plausibility import doubts
from lna_tradeoff.twoport.stage import Stage

# With fewer files than this for each worker, starting the workers costs more than it saves.
_FILES_PER_WORKER = 100


@dataclass(frozen=True)
class Question:
    """What is asked of every file."""

    gain_db: float
    nf_db: float
    selection: Selection
    stage: Stage
    rules: Rules
    rn_ohms: bool

    def answer(self, device: DeviceLike) -> Entry:
        try:
            if isinstance(device, str):
                device = read(device, rn_ohms=self.rn_ohms, require_noise=True)
            subject = Subject.gated(device, self.selection, self.stage, self.rules)
            verdict = judge(subject.sound_device(), self.gain_db, self.nf_db, self.rules)
        except FileError as error:
            return skipped(error)
        data = subject.data
        return judged(data.name, verdict, [*data.origin.notes, *doubts(data, subject.freq_hz)])


@dataclass(frozen=True, eq=False)
class Ranking(Result):
    """Every file's entry, best first. The table shows the `top` ones."""

    question: Question
    entries: tuple[Entry, ...]
    top: int

    @property
    def passed(self) -> bool:
        """Whether any file meets the spec."""
        return self.entries[0].verdict == "pass"

    @property
    def tally(self) -> str:
        """How many files pass, fail and were skipped, as a sentence."""
        count = Counter(entry.verdict for entry in self.entries)
        text = (
            f"{counted(len(self.entries), 'file')}: {count['pass']:,} pass, {count['fail']:,} fail"
        )
        if reasons := Counter(entry.skip_reason for entry in self.entries if entry.skip_reason):
            why = ", ".join(f"{files:,} {reason}" for reason, files in reasons.most_common())
            text += f", {count['skipped']:,} skipped ({why})"
        return f"{text}."


def rank(
    devices: DeviceLike | Iterable[DeviceLike],
    gain_db: float,
    nf_db: float,
    *,
    band: BandLike = None,
    stage: Stage = NO_PARTS,
    msg_backoff_db: float | None = None,
    return_loss_db: float | None = None,
    method: MethodName = "closed-form",
    rn_ohms: bool = False,
    top: int = 20,
    jobs: int | None = 1,
    progress: Progress | None = None,
) -> Ranking:
    """Give each device, file, or file under a folder the verdict of `check`, and order them.

    A file that cannot be judged is an entry too, with its reason. `jobs` is the number of worker
    processes; None takes every core for a large run.
    """
    given = listed(devices)
    paths = [os.fspath(each) for each in given if isinstance(each, str | os.PathLike)]
    loaded = named([each for each in given if not isinstance(each, str | os.PathLike)])
    files = find_files(paths)
    if not files and not loaded:
        raise InputError(f"found no Touchstone files in {first_few(paths) or 'an empty list'}.")
    question = Question(
        finite("gain_db", gain_db),
        finite("nf_db", nf_db),
        selection_for(given[0], band),
        stage,
        Rules(msg_backoff_db, return_loss_db, method),
        rn_ohms,
    )
    ours = set(filter(_only_ours, files))
    here: list[DeviceLike] = [*loaded, *(file for file in files if file in ours)]
    sent = [file for file in files if file not in ours]
    count = min(jobs, len(sent)) if jobs else min(cores(), len(sent) // _FILES_PER_WORKER)
    entries = []
    with workers(count) as spread:
        for entry in chain(map(question.answer, here), spread(question.answer, sent)):
            entries.append(entry)
            if progress:
                progress(len(entries), len(here) + len(sent))
    return Ranking(question, tuple(best_first(entries)), top)


def _only_ours(path: str) -> bool:
    """A worker that is not forked has neither our standard input nor a shell's `<(...)`."""
    return path == STDIN or descriptor(path) is not None
