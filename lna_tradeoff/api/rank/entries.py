"""One file's result in a ranking, and the order of the results."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

import numpy as np

from lna_tradeoff.circuit.power import Bias
from lna_tradeoff.errors import FileError
from lna_tradeoff.quantities import NoiseTemperature
from lna_tradeoff.text import ghz
from lna_tradeoff.tradeoff.spec import Verdict
from lna_tradeoff.twoport.arrays import FloatArray, to_kelvin
from lna_tradeoff.twoport.estimate import uncertainty_of_worst

UNSTABLE_PASS = "passes with an unstable input; --return-loss 0dB demands a stable one"
REGENERATIVE = (
    "the gain is regenerative, and no stable stage without feedback has it; "
    "--msg-backoff 0dB rules it out"
)
#: What a file can fail on. With "trade-off" it has the gain or the noise figure, but not both. With
#: "uncertainty" its estimated noise meets the spec, but by less than the estimate's uncertainty.
Limit = Literal["gain", "noise", "trade-off", "return loss", "uncertainty"]
# Margins equal to this many decimals are a tie, as among bias points that share noise data.
_TIE_PLACES = 9


class Group(IntEnum):
    """The classes of result, best first."""

    PASSES = 0
    PASSES_ABOVE_MSG = 1
    TOO_NOISY = 2
    TOO_WEAK = 3
    FAILS_BOTH = 4
    SKIPPED = 5


@dataclass(frozen=True)
class RankedFile:
    """One file's place in a ranking: a few numbers, and none of its data."""

    file: str
    verdict: Literal["pass", "fail", "skipped"]
    #: Sorts best first: the group, a shortfall in dB within it, and the gain's shortfall for ties.
    key: tuple[Group, float, float]
    nf_margin_db: float = math.nan
    gain_margin_db: float = math.nan
    worst_freq_hz: float = math.nan
    note: str = ""
    skip_reason: str = ""
    unstable_input: bool = False
    doubtful: bool = False
    potentially_unstable: bool = False
    above_msg: bool = False
    nf_margin_needs_unstable_input: bool = False
    gain_margin_needs_unstable_input: bool = False
    #: For `--design`: a hash of the file's data, and the bound on the noise of any circuit.
    fingerprint: bytes = b""
    bound_nf_db: float = math.nan
    extrapolated: bool = False
    #: The limits that the file cannot meet. There are none if it passes or was skipped.
    fails_on: tuple[Limit, ...] = ()
    estimated: bool = False
    #: The uncertainty of `nf_margin_db`, if any of the noise in the band is estimated.
    nf_uncertainty_db: float = math.nan
    #: For a skipped file, the options of which any one would let it be judged.
    options_to_try: tuple[str, ...] = ()
    #: The worst noise figure and the least gain in the band, with the quietest sources that reach
    #: the gain. Both are NaN if that is out of reach anywhere.
    nf_db: float = math.nan
    gain_db: float = math.nan
    #: The most gain that it has across the band, at any noise figure.
    gain_limit_db: float = math.nan
    #: The bias that its header states, if it states one.
    bias: Bias | None = None


def judged(
    name: str, verdict: Verdict, remarks: Sequence[str], any_return_loss: Verdict | None = None
) -> RankedFile:
    """Sum up a verdict. A margin is NaN if it does not exist at some frequency.

    `any_return_loss` is the verdict without the limit on input return loss, if there is one.
    """
    nf_margin, gain_margin = verdict.nf_margin_db, verdict.gain_margin_db
    least_nf_db, least_gain_db = float(nf_margin.min()), float(gain_margin.min())
    # The noise margin is taken at the gain asked, so it exists only where that gain is in reach.
    has_gain, holds_noise = not math.isnan(least_nf_db), not math.isnan(least_gain_db)
    above_msg, has_limit = bool(verdict.above_msg.any()), math.isfinite(verdict.nf_db)
    if not has_limit:  # the files are then in order of their noise figures, and have no margins
        nf_margin, least_nf_db, least_gain_db, holds_noise = (
            -verdict.least_nf_db,
            *[math.nan] * 2,
            False,
        )
    notes = []
    if verdict.passed:
        group, margin = Group.PASSES_ABOVE_MSG if above_msg else Group.PASSES, nf_margin
        if above_msg:
            msg_db = np.nanmin(verdict.msg_db)
            notes.append(f"{verdict.gain_db:g} dB is above MSG ({msg_db:.2f} dB): {REGENERATIVE}.")
    elif has_gain:
        group, margin = Group.TOO_NOISY, nf_margin
    else:
        spare = np.nan_to_num(verdict.gain_limit_db - verdict.gain_db, nan=-np.inf)
        group, margin = (Group.TOO_WEAK, gain_margin) if holds_noise else (Group.FAILS_BOTH, spare)
        where = f"at {ghz(verdict.freq_hz[spare.argmin()])} GHz"
        notes.append(
            f"{-spare.min():.2f} dB short of {verdict.gain_db:g} dB {where}, at any noise figure."
            if -np.inf < spare.min() < 0
            else f"no allowed source gives {verdict.gain_db:g} dB {where}."
        )
    if has_limit and not holds_noise:
        noise = f"{verdict.nf_db:g} dB of noise figure"
        if isinstance(verdict.nf_db, NoiseTemperature):
            noise = f"{to_kelvin(verdict.nf_db):g} K of noise"
        notes.append(f"cannot hold {noise} at any gain.")
    fails_on = _fails_on(verdict, any_return_loss or verdict)
    if fails_on == ("return loss",):
        notes.append("it would pass without the limit on input return loss.")
    if fails_on == ("uncertainty",):
        notes.append("its noise margin is less than the uncertainty of its estimated noise.")
    unstable = verdict.passed and bool(verdict.unstable_input.any())
    if unstable:
        notes.append(f"{UNSTABLE_PASS}.")
    shortfall_db = round(-float(margin.min()), _TIE_PLACES)
    return RankedFile(
        name,
        "pass" if verdict.passed else "fail",
        (group, shortfall_db, -least_gain_db if holds_noise else math.inf),
        least_nf_db,
        least_gain_db,
        float(verdict.freq_hz[margin.argmin()]),
        " ".join([*notes, *remarks]),
        unstable_input=unstable,
        doubtful=bool(remarks),
        potentially_unstable=bool(verdict.potentially_unstable.any()),
        above_msg=above_msg,
        nf_margin_needs_unstable_input=has_gain and verdict.nf_margin_needs_unstable_input,
        gain_margin_needs_unstable_input=holds_noise and verdict.gain_margin_needs_unstable_input,
        fails_on=fails_on,
        estimated=bool(verdict.estimated.any()),
        nf_uncertainty_db=uncertainty_of_worst(verdict.least_nf_db, verdict.nf_uncertainty_db),
        nf_db=float(verdict.least_nf_db.max()),
        gain_db=float(verdict.gain_at_least_nf_db.min()),
        gain_limit_db=float(verdict.gain_limit_db.min()),
    )


def _fails_on(verdict: Verdict, any_return_loss: Verdict) -> tuple[Limit, ...]:
    """Return the limits that the transistor misses, and the return loss if that adds a miss."""
    if verdict.passed:
        return ()
    if (verdict.met | verdict.too_close).all():
        return ("uncertainty",)
    if any_return_loss.passed:
        return ("return loss",)
    own = _out_of_reach(any_return_loss)
    also_match: list[Limit] = ["return loss"] if _out_of_reach(verdict) != own else []
    return (*(own or ["trade-off"]), *also_match)


def _out_of_reach(verdict: Verdict) -> list[Limit]:
    """Return which of gain and noise is out of reach at some frequency, even on its own."""
    margins: dict[Limit, FloatArray] = {
        "gain": verdict.nf_margin_db,  # there is no noise margin where the gain is out of reach
        "noise": verdict.gain_margin_db,
    }
    asked = margins.items() if math.isfinite(verdict.nf_db) else list(margins.items())[:1]
    return [limit for limit, margin_db in asked if np.isnan(margin_db).any()]


def skipped(error: FileError) -> RankedFile:
    key = (Group.SKIPPED, 0.0, 0.0)
    return RankedFile(
        error.name,
        "skipped",
        key,
        note=error.detail,
        skip_reason=error.reason,
        options_to_try=error.options,
    )


def best_first(entries: Iterable[RankedFile]) -> list[RankedFile]:
    return sorted(entries, key=lambda entry: (entry.key, entry.file))
