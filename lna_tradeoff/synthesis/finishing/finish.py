"""Finish one circuit: tune it on more trials, round it, verify it, and mend it where it is weak."""

import math
from dataclasses import replace
from typing import NamedTuple

from lna_tradeoff.errors import InputError
from lna_tradeoff.synthesis import settings
from lna_tradeoff.synthesis.candidate import Candidate, Verified, best_verified
from lna_tradeoff.synthesis.finishing.rounding import rounded
from lna_tradeoff.synthesis.finishing.verification import Report, verify
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.synthesis.topologies.sketch import with_lines_merged
from lna_tradeoff.synthesis.tuning.aim import Aim, aim_of, least_yield
from lna_tradeoff.synthesis.tuning.optimiser import Optimiser
from lna_tradeoff.synthesis.tuning.ranges import feeds_are_within_limits
from lna_tradeoff.synthesis.tuning.trials import log_odds
from lna_tradeoff.twoport.arrays import FloatArray, quiet

#: A circuit is given up once keeping its trials stable has raised its cost by this much.
_HOPELESS_DB = 1.0
#: If its yield costs less than this, the optimiser takes a circuit to have reached its aim.
_UNSEEN_DB = 0.01


class Job(NamedTuple):
    spec: Specification
    candidate: Candidate
    #: With None, a circuit takes its aim from its own best nominal values.
    aim: Aim | None
    #: The seed of the Monte Carlo trials that verify it.
    seed: int
    #: The deviations of trials that verification found unstable, which must now be stable.
    unstable: tuple[FloatArray, ...] = ()


@quiet
def on_stock_values(job: Job) -> Job:
    """Return the job with its circuit tuned on many trials, and rounded to stock values."""
    spec, candidate, aim, _, unstable = job
    try:
        optimiser = Optimiser(candidate.design, spec, aim, insists=True)
    except InputError:  # it cannot be laid out
        return job._replace(candidate=replace(candidate, cost=math.inf, meets=False))
    problem = optimiser.problem
    for deviations in unstable:
        if deviations.size == optimiser.topology.size:  # or its lines have been merged since
            problem.watch(deviations)
    tuned = optimiser.optimise(optimiser.topology.start)
    if not aim and (aim := aim_of(spec, optimiser.candidate(tuned), settings.FINAL_TRIALS)):
        problem.aim_for(aim)
        tuned = optimiser.optimise(tuned.logs)
    hopeless_db = tuned.cost + _HOPELESS_DB
    for seed in range(settings.MOST_SCANS):
        if not (tuned.cost < hopeless_db and problem.scrutinise(tuned.logs, seed)):
            break
        tuned = optimiser.optimise(tuned.logs)

    found = rounded(optimiser, tuned)
    merged = found.design if spec.start else with_lines_merged(found.design)
    job = job._replace(candidate=replace(found, design=merged), aim=aim)
    return job if merged == found.design else on_stock_values(job)


@quiet
def verified(job: Job) -> Verified | None:
    """Return a circuit of stock values once it is verified as stable, or None if it never is.

    What a verification finds wrong goes into the next tuning.
    """
    found: list[Verified] = []
    tried = set()
    while math.isfinite(job.candidate.cost) and job.candidate.design not in tried:
        spec, draft, aim = job.spec, job.candidate, job.aim
        tried.add(draft.design)
        reports = verify(draft.design, spec, job.seed)
        is_stable = all(report.stable for report in reports)
        if is_stable and feeds_are_within_limits(spec.stock.whole(draft.design), spec.stock):
            found.append(best := _as_verified(job, reports))
            # Only a fault that the optimiser did not know of can be mended by another tuning.
            share = min(each.passing_share for each in reports)
            if not best.within_limits:
                if not draft.meets:
                    break
            elif aim and draft.yield_cost < _UNSEEN_DB and share < least_yield(spec):
                aim = aim._replace(share=1 - (1 - aim.share) * 2 / 3)  # a third fewer may fail
            else:
                break
        if len(tried) == settings.MOST_VERIFICATIONS:
            break
        weak_hz = (freq_hz for report in reports for freq_hz in report.weak_hz)
        unstable = (*job.unstable, *(each for report in reports for each in report.unstable))
        spec = replace(spec, extra_hz=(*spec.extra_hz, *weak_hz))
        job = on_stock_values(job._replace(spec=spec, aim=aim, unstable=unstable))
    return best_verified(found)[0] if found else None


def _as_verified(job: Job, reports: list[Report]) -> Verified:
    """Return a stable circuit, whose cost now goes by the yield that was verified."""
    spec, draft, share = job.spec, job.candidate, min(each.passing_share for each in reports)
    within_limits, cost = all(each.within_limits for each in reports), draft.cost - draft.yield_cost
    if job.aim:
        shortfall = log_odds(least_yield(spec)) - log_odds(share)
        cost += job.aim.weight * max(shortfall, 0)
    return Verified(
        spec.stock.whole(draft.design),
        cost,
        meets=within_limits and not (spec.yield_share and share < least_yield(spec)),
        figures=tuple(each.figures for each in reports),
        k_min=min(each.k_min for each in reports),
        quiet_enough=all(each.quiet_enough for each in reports),
        stable_trials=tuple(each.stable_trials for each in reports),
        within_limits=within_limits,
    )
