"""Make a sized circuit buildable, and have `analyze`'s own code certify what is then written."""

import math
import random
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.performance import InBand, across, in_band
from lna_tradeoff.amplifier.stability import builds_stable, stability
from lna_tradeoff.amplifier.tolerance import builds, trial_points
from lna_tradeoff.circuit.bias import faults, feed_ohms
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.synthesis.moves import Moves
from lna_tradeoff.synthesis.rounding import rounded
from lna_tradeoff.synthesis.sizing import Sized, Sizer
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.twoport.arrays import TOLERANCE, FloatArray, quiet

BUILDS = 1000
#: 99% of builds must stay stable. A circuit at just that would pass this once in 400 tries.
_MOST_UNSTABLE = 2
_MOST_LESSONS = 3
# The share of builds that meets the limits must pass its target by this many standard errors.
_YIELD_ERRORS = 1.5


class Job(NamedTuple):
    spec: Specification
    design: Design
    seed: int
    beam: int
    tries: int


@dataclass(frozen=True, eq=False)
class Built(Sized):
    """A stable, sturdy circuit of stock parts, with its figures on each corner."""

    figures: tuple[InBand, ...]
    k_min: float


class _Trial(NamedTuple):
    """What the judges found, and what sizing should look at if it tries again."""

    sturdy: bool
    within_limits: bool
    yields: bool
    k_min: float
    figures: tuple[InBand, ...]
    worst_hz: list[float]
    failures: list[FloatArray]


@quiet
def finish(job: Job) -> Built | None:
    """Return the best rounding of a design that is stable and sturdy, or None if none is."""
    spec, design, caution = job.spec, job.design, 1.0
    failures: list[FloatArray] = []
    best, last = None, None
    for _ in range(job.tries):
        whole = rounded(Sizer(design, spec, failures, caution), job.beam)
        sized = whole if spec.start else _stripped(whole, spec)
        if sized.design == last:  # it has learnt nothing
            break
        last = sized.design
        trial = _tried(sized.design, spec, job.seed)
        meets = trial.within_limits and trial.yields
        if trial.sturdy:
            built = Built(sized.design, sized.cost, meets, trial.figures, trial.k_min)
            best = min(built, best or built, key=order)
            if meets or not sized.meets:
                break
        if sized is not whole:
            design, failures = sized.design, []
        spec = replace(spec, extra_hz=(*spec.extra_hz, *trial.worst_hz))
        failures += trial.failures
        caution *= 1 if trial.yields else 1.8
    return best


def order(built: Built) -> tuple[bool, float]:
    """Sorts the best first."""
    return not built.meets, built.merit


def _stripped(sized: Sized, spec: Specification) -> Sized:
    """The circuit without any part that it can simply lose."""
    for design in Moves(spec.stock, random.Random(0)).smaller(sized.design):
        sizer = Sizer(design, spec)
        tuned = sizer.survey(sizer.topology.logs(design.values))
        smaller = Sized(design, tuned.cost, tuned.meets)
        if smaller.merit < sized.merit and smaller.meets >= sized.meets:
            return _stripped(smaller, spec)
    return sized


def _tried(design: Design, spec: Specification, seed: int) -> _Trial:
    limits = spec.limits if spec.for_gain else replace(spec.limits, nf_db=None)
    values = builds(design, spec.tolerances, BUILDS, seed)
    draws = np.nan_to_num(
        (values - design.values) / spec.tolerances.spreads_for(design)(design.values)
    )
    sturdy = feed_ohms(design.output) <= spec.stock.feed_ohm * (1 + TOLERANCE) or bool(
        spec.start and faults(design.output)
    )
    within_limits = yields = True
    k_min, found, worst_hz, failures = math.inf, [], [], []
    for data in spec.corners:
        lineup = Lineup(design, data)
        nominal, (freq_hz, figures) = stability(lineup), across(lineup, design.band_hz)
        k_min = min(k_min, nominal.k_min)
        found.append(figures)
        within_limits &= bool(limits.met(figures)) and nominal.k_min >= spec.min_k
        worst_hz += [
            *nominal.dips_hz[:_MOST_LESSONS],
            *(freq_hz[merit.argmin()] for merit in figures.merits),
        ]
        if not (sturdy := sturdy and nominal.stable):
            continue
        stable, builds_k = builds_stable(lineup, values, nominal)
        if np.count_nonzero(~stable) > _MOST_UNSTABLE:
            sturdy = False
            failures += [draws[at] for at in np.argsort(builds_k)[:_MOST_LESSONS] if not stable[at]]
        if (share := spec.yield_share) is not None:
            points_hz = trial_points(lineup, freq_hz, figures)
            passing = stable & limits.met(in_band(lineup, points_hz, values))
            spare = _YIELD_ERRORS * math.sqrt(share * (1 - share) / BUILDS)
            yields &= bool(passing.mean() >= min(share + spare, 1))
    return _Trial(sturdy, within_limits, yields, k_min, tuple(found), worst_hz, failures)
