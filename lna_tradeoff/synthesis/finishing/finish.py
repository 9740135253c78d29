"""Steps 4 to 6 for one circuit: centre and round it, verify it, and retune it where it is weak."""

from dataclasses import replace
from typing import NamedTuple

from lna_tradeoff.synthesis import settings
from lna_tradeoff.synthesis.candidate import Candidate, Verified, best_first
from lna_tradeoff.synthesis.centring import yield_cost_db
from lna_tradeoff.synthesis.finishing.rounding import rounded
from lna_tradeoff.synthesis.finishing.verification import has_yield, verify
from lna_tradeoff.synthesis.screening import Screened
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.synthesis.tuning.constraints import Tuning
from lna_tradeoff.synthesis.tuning.optimiser import Optimiser
from lna_tradeoff.synthesis.tuning.ranges import feeds_are_within_limits
from lna_tradeoff.twoport.arrays import quiet


class Job(NamedTuple):
    spec: Specification
    candidate: Candidate
    #: The most that design centring may raise the objective to, or None for no centring.
    ceiling_db: float | None
    #: The seed of the Monte Carlo trials.
    seed: int


@quiet
def finished(job: Job) -> Verified | None:
    """Return the best rounding of a circuit that is verified as stable, or None if none is."""
    spec, candidate, ceiling_db, seed = job
    can_centre = ceiling_db is not None and candidate.spec_cost < ceiling_db
    samples = candidate.samples if isinstance(candidate, Screened) else ()
    # Near a transistor's limit, the last of the gain can cost more noise than the search would pay.
    insists = bool(spec.stock.blank.board)
    tuning = Tuning(ceiling_db if can_centre else None, insists=insists, samples=samples)
    found: list[Verified] = []
    tried = set()
    for _ in range(settings.MOST_VERIFICATIONS):
        draft = rounded(Optimiser(candidate.design, spec, tuning))
        if draft.design in tried:  # the last verification changed nothing
            break
        tried.add(draft.design)

        design, reports = spec.stock.whole(draft.design), verify(draft.design, spec, seed)
        yields = all(has_yield(report, spec) for report in reports)
        is_stable = all(report.stable for report in reports)
        if is_stable and feeds_are_within_limits(design, spec.stock):
            meets = yields and all(report.within_limits for report in reports)
            found.append(
                Verified(
                    design,
                    draft.cost + yield_cost_db(spec, min(r.passing_share for r in reports)),
                    meets,
                    tuple(report.figures for report in reports),
                    min(report.k_min for report in reports),
                    all(report.quiet_enough for report in reports),
                    tuple(report.stable_trials for report in reports),
                )
            )
            if meets or not draft.meets:  # if the optimiser knew of the miss, it cannot mend it
                break

        weak_hz = (freq_hz for report in reports for freq_hz in report.weak_hz)
        draws = (draw for report in reports for draw in report.unstable_draws)
        spec = replace(spec, extra_hz=(*spec.extra_hz, *weak_hz))
        tuning = tuning._replace(
            unstable_draws=(*tuning.unstable_draws, *draws),
            tail_divisor=tuning.tail_divisor
            * (settings.TAIL_DIVISOR_STEP if is_stable and not yields else 1),
        )
    return best_first(found)[0] if found else None
