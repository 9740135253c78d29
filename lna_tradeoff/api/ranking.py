"""Judge many files against a spec, on every core, and put them in order."""

import math
import os
import signal
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lna_tradeoff.errors import FileError
from lna_tradeoff.text import ghz
from lna_tradeoff.tradeoff.spec import Verdict

# With fewer files than this for each worker, starting the workers costs more than it saves.
_FILES_PER_WORKER = 100
_CHUNK = 25

UNSTABLE_PASS = "passes with an unstable input; --return-loss 0dB demands a stable one"


@dataclass(frozen=True)
class Entry:
    """One file's place in a ranking: a few numbers, and none of its data."""

    file: str
    verdict: Literal["pass", "fail", "skipped"]
    #: Sorts best first: a class of result, then a shortfall in dB within it.
    key: tuple[int, float]
    nf_margin_db: float = math.nan
    gain_margin_db: float = math.nan
    worst_freq_hz: float = math.nan
    note: str = ""
    skip_reason: str = ""
    unstable_input: bool = False
    doubtful: bool = False


def judged(name: str, verdict: Verdict, remarks: Sequence[str]) -> Entry:
    """Sum up a verdict. A margin is NaN if it does not exist at some frequency."""
    nf_margin, gain_margin = verdict.nf_margin_db, verdict.gain_margin_db
    notes = []
    if verdict.min_noise.solved.all():
        group, margin = 0, nf_margin
    else:
        spare = np.nan_to_num(verdict.min_noise.gain_limit_db - verdict.gain_db, nan=-np.inf)
        group, margin = (1, gain_margin) if verdict.max_gain.solved.all() else (2, spare)
        where = f"at {ghz(verdict.freq_hz[spare.argmin()])} GHz"
        notes.append(
            f"{-spare.min():.2f} dB short of {verdict.gain_db:g} dB {where}, at any noise figure."
            if -np.inf < spare.min() < 0
            else f"no allowed source gives {verdict.gain_db:g} dB {where}."
        )
    if not verdict.max_gain.solved.all():
        notes.append(f"cannot hold {verdict.nf_db:g} dB of noise figure at any gain.")
    unstable = verdict.all_passed and bool(verdict.unstable_input.any())
    if unstable:
        notes.append(f"{UNSTABLE_PASS}.")
    return Entry(
        name,
        "pass" if verdict.all_passed else "fail",
        (group, -float(margin.min())),
        float(nf_margin.min()),
        float(gain_margin.min()),
        float(verdict.freq_hz[margin.argmin()]),
        " ".join([*notes, *remarks]),
        unstable_input=unstable,
        doubtful=bool(remarks),
    )


def skipped(error: FileError) -> Entry:
    return Entry(error.name, "skipped", (3, 0.0), note=error.detail, skip_reason=error.reason)


def best_first(entries: Iterable[Entry]) -> list[Entry]:
    return sorted(entries, key=lambda entry: (entry.key, entry.file))


@contextmanager
def judge_all(
    judge: Callable[[str], Entry], paths: Sequence[str], jobs: int | None
) -> Iterator[Iterator[Entry]]:
    """Give the entries of `paths` as they are made. Leaving the block stops the workers."""
    workers = min(jobs, len(paths)) if jobs else min(_cores(), len(paths) // _FILES_PER_WORKER)
    if workers <= 1:
        yield map(judge, paths)
        return
    # Ctrl-C reaches the whole process group; only the parent acts on it.
    pool = ProcessPoolExecutor(
        workers, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN)
    )
    try:
        yield pool.map(judge, paths, chunksize=max(1, min(_CHUNK, len(paths) // workers)))
    except BrokenExecutor:
        raise ChildProcessError("a worker was killed, perhaps for memory. Try --jobs 1.") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return min(os.cpu_count() or 1, 61)  # the most workers that Windows allows
