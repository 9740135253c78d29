"""`rank --design`: design a circuit for the best few files, and order them by its noise."""

import hashlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

from lna_tradeoff.api.design.result import Synthesis
from lna_tradeoff.api.rank.entries import RankedFile
from lna_tradeoff.errors import FileError
from lna_tradeoff.synthesis.bounds import NF_SLACK_DB
from lna_tradeoff.twoport.arrays import SLACK_DB
from lna_tradeoff.twoport.data import DeviceData

Outcome = Literal[
    "meets", "too-noisy", "misses", "no-circuit", "ruled-out", "cannot-win", "duplicate", "bad-data"
]


@dataclass(frozen=True, eq=False)
class Attempt:
    """The outcome of designing for one file. docs/reference/fields.md explains each one."""

    file: str
    outcome: Outcome
    synthesis: Synthesis | None = None

    @property
    def nf_db(self) -> float:
        """The circuit's simulated noise figure, or infinity if it misses any other limit."""
        counts = self.outcome in ("meets", "too-noisy")
        return self.synthesis.nf_db if self.synthesis and counts else math.inf


@dataclass(frozen=True, eq=False)
class DesignAttempts:
    """The attempts, best first, and how many distinct files further down could still do better."""

    attempts: tuple[Attempt, ...]
    could_win: int


def design_for_best(
    entries: Sequence[RankedFile], count: int, run_design: Callable[[RankedFile, int], Synthesis]
) -> DesignAttempts:
    """Design for the first `count` distinct files of a ranking.

    `run_design` receives a file's entry and its position among those files.
    """
    attempts: list[Attempt] = []
    tried: set[bytes] = set()
    untried: dict[bytes, float] = {}
    for entry in (entry for entry in entries if not entry.skip_reason):
        if len(tried) == count:
            untried[entry.fingerprint] = entry.bound_nf_db
        elif entry.fingerprint in tried:
            attempts.append(Attempt(entry.file, "duplicate"))
        else:
            best_db = min((attempt.nf_db for attempt in attempts), default=math.inf)
            hopeless = best_db <= entry.bound_nf_db - NF_SLACK_DB and best_db < math.inf
            place = len(tried)
            attempts.append(
                Attempt(entry.file, "cannot-win")
                if hopeless
                else _attempt(entry, partial(run_design, entry, place))
            )
            tried.add(entry.fingerprint)
    attempts.sort(key=lambda attempt: attempt.nf_db)
    best_db = attempts[0].nf_db if attempts else math.inf
    hopeful = (key for key, bound_db in untried.items() if bound_db - NF_SLACK_DB < best_db)
    return DesignAttempts(tuple(attempts), len(set(hopeful) - tried))


def _attempt(entry: RankedFile, run_design: Callable[[], Synthesis]) -> Attempt:
    try:
        found = run_design()
    except FileError:
        return Attempt(entry.file, "bad-data")
    if not found.design:
        return Attempt(entry.file, "ruled-out" if found.ruled_out else "no-circuit", found)
    missed = {name for name, db in found.margins_db.items() if db < -SLACK_DB}
    noisy = missed == {"nf_db"} and found.supplied_k_min >= found.spec.min_k
    return Attempt(
        entry.file, "meets" if found.passed else "too-noisy" if noisy else "misses", found
    )


def fingerprint(data: DeviceData) -> bytes:
    """Return a hash that two files share only if they hold the same numbers."""
    tables = data.s_freq_hz, data.s, data.noise_freq_hz, data.nf_min_db, data.gamma_opt, data.rn
    return hashlib.sha256(b"".join(table.tobytes() for table in tables)).digest()
