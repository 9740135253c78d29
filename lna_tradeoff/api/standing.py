"""One file's standing in a ranking, and the order of them all."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lna_tradeoff.errors import FileError
from lna_tradeoff.text import ghz
from lna_tradeoff.tradeoff.spec import Verdict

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
    holds_noise = not np.isnan(gain_margin).any()
    notes = []
    if not np.isnan(nf_margin).any():
        group, margin = 0, nf_margin
    else:
        spare = np.nan_to_num(verdict.gain_limit_db - verdict.gain_db, nan=-np.inf)
        group, margin = (1, gain_margin) if holds_noise else (2, spare)
        where = f"at {ghz(verdict.freq_hz[spare.argmin()])} GHz"
        notes.append(
            f"{-spare.min():.2f} dB short of {verdict.gain_db:g} dB {where}, at any noise figure."
            if -np.inf < spare.min() < 0
            else f"no allowed source gives {verdict.gain_db:g} dB {where}."
        )
    if not holds_noise:
        notes.append(f"cannot hold {verdict.nf_db:g} dB of noise figure at any gain.")
    unstable = verdict.passed and bool(verdict.unstable_input.any())
    if unstable:
        notes.append(f"{UNSTABLE_PASS}.")
    return Entry(
        name,
        "pass" if verdict.passed else "fail",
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
