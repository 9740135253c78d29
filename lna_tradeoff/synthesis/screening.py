"""Retune a format 3 board until a quick Monte Carlo run finds it stable, before it is rounded.

So much varies on such a board that the search leaves up to a tenth of its trials unstable. Most
circuits are mended at little cost, but some are not, so they are ranked anew afterwards.
Verification would find the same, but only after rounding, and at twenty times the cost. These
trials use the search's own model, at the frequencies that matter, and have other random
draws than those of verification.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from lna_tradeoff.mapper import Mapper
from lna_tradeoff.synthesis import settings
from lna_tradeoff.synthesis.candidate import Candidate, best_first
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.synthesis.tuning.constraints import Sample, Tuning
from lna_tradeoff.synthesis.tuning.margins import k_floor
from lna_tradeoff.synthesis.tuning.optimiser import Optimiser
from lna_tradeoff.synthesis.tuning.topology import Topology
from lna_tradeoff.twoport.arrays import FloatArray, quiet


@dataclass(frozen=True, eq=False)
class Screened(Candidate):
    #: The trials that had been unstable, which any later tuning must keep stable.
    samples: tuple[Sample, ...] = field(default=(), repr=False)


def screen_leaders(
    spec: Specification,
    ranked: Sequence[Candidate],
    leaders: Callable[[Sequence[Candidate]], list[Candidate]],
    map_jobs: Mapper,
) -> list[Candidate]:
    """Screen the `leaders` of a ranking, and those that then take their place.

    Only the circuits that were screened are returned, best first.
    """
    found: list[Candidate] = []
    waiting = list(ranked)
    for _ in range(settings.SCREENING_ROUNDS):
        best = leaders(_by_merit([*found, *waiting]))
        least = min((each.merit for each in found if each.meets), default=math.inf)
        new = [each for each in best if each in waiting]
        if not any(each.merit < least - settings.SCREENING_GAIN_DB for each in new):
            break
        waiting = [each for each in waiting if each not in new]
        found += map_jobs(screened, [(spec, each) for each in new])
    return _by_merit(found)


def _by_merit(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Return them in order of merit, with the best that meets the spec no lower than second.

    One that just misses the spec is often mended in finishing, but cannot be relied on.
    """
    ranked = sorted(candidates, key=lambda each: each.merit)
    return list(dict.fromkeys([ranked[0], best_first(ranked)[0], *ranked]))


@quiet
def screened(job: tuple[Specification, Candidate]) -> Screened:
    """Return a circuit that is retuned for the trials in which it was unstable."""
    (spec, candidate), tuning = job, Tuning()
    hopeless_db = candidate.cost + settings.HOPELESS_DB
    for run in range(settings.MOST_SCREENINGS):
        optimiser = Optimiser(candidate.design, spec, tuning)
        tuned = optimiser.optimise(optimiser.topology.start)
        candidate = optimiser.candidate(tuned)
        if not candidate.cost < hopeless_db:
            break
        if not (found := unstable_samples(optimiser.topology, tuned.logs, seed=run)):
            break
        tuning = tuning._replace(samples=(*tuning.samples, *found))
    own = candidate.design, candidate.cost, candidate.meets
    return Screened(*own, tuning.samples, goals_cost=candidate.goals_cost)


def unstable_samples(topology: Topology, logs: FloatArray, seed: int) -> list[Sample]:
    """Return the few most unstable trials of a run, each with the columns near its least K."""
    grid, model, values = topology.spec.grid, topology.model_at(logs), topology.values(logs)
    technology = topology.spec.stock.technology
    rng = np.random.default_rng([seed, settings.SCREENED_TRIALS])
    draws = rng.uniform(-1, 1, (settings.SCREENED_TRIALS, topology.size))
    draws = np.clip(draws * settings.SCREENING_STRETCH[technology], -1, 1)
    trials = values + draws * topology.half_widths(values)

    # A few trials at every frequency show which frequencies the rest need.
    columns = grid.stability_columns
    least_k = model.sweep_k(trials[: settings.PILOT_TRIALS], columns).min(axis=0)
    count = settings.SCREENED_COLUMNS[technology]
    columns = columns[np.argsort(least_k)[:count]]
    k = model.sweep_k(trials, columns)
    worst = np.argsort(k.min(axis=1))[: settings.WEAK_POINTS]
    return [
        Sample(draws[[row]], grid.columns_near(columns[k[row].argmin()]))
        for row in worst
        if k[row].min() < k_floor(1.0)
    ]
