"""From a spec to verified circuits. The package's docstring lists the steps."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from lna_tradeoff.autodiff import kernel
from lna_tradeoff.mapper import Mapper
from lna_tradeoff.synthesis import settings
from lna_tradeoff.synthesis.candidate import (
    Candidate,
    Verified,
    best_first,
    best_of_each_size,
    best_verified,
)
from lna_tradeoff.synthesis.finishing.finish import Job, on_stock_values, verified
from lna_tradeoff.synthesis.finishing.relaxation import obstacles
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.synthesis.topologies.evolution import Search, Standard
from lna_tradeoff.synthesis.tuning.aim import Aim, aim_of

#: How far the progress bar has come once the search over topologies is over.
_SEARCHED = 0.8
#: A circuit with fewer parts is not listed if it costs this much more than the best.
_LISTED_WITHIN_DB = 3.0


class Found(NamedTuple):
    #: The best stable circuit, if there is any.
    best: Verified | None = None
    #: The leaders by their nominal figures, and the best with each count of parts.
    nominal: Sequence[Candidate] = ()
    #: If the spec is missed, the fields of `Tolerances` without which it could be met.
    obstacles: tuple[str, ...] = ()


def synthesise(
    spec: Specification, effort: float, seed: int, map_jobs: Mapper, done: Callable[[float], None]
) -> Found:
    """Search for the best stable circuit. `done` is told the share of the work so far."""
    kernel.compiled()  # before the workers start, so that they need not each wait for it
    search = Search(spec, map_jobs)
    search.run(effort, seed, lambda share: done(_SEARCHED * share))
    if not (nominal := search.nominal.ranked()):
        return Found()
    count = max(2, round(settings.FINALISTS[spec.stock.technology] * math.sqrt(effort)))
    aim = aim_of(spec, best_first(nominal)[0], settings.FINAL_TRIALS)
    # Finishing often mends a leader that just misses the spec, but one finalist must meet it now.
    waiting = list(dict.fromkeys([*search.ranked()[: count - 1], *best_first(search.ranked())]))
    waiting += (x for x in best_first(search.other_optima.values()) if x not in waiting)
    best = best_finished(spec, waiting, count, aim, seed, map_jobs)
    if (best and best.within_limits and best.quiet_enough) or not spec.stock.blank.board:
        return Found(best, nominal)
    return Found(best, nominal, obstacles(spec, nominal[: settings.LEADERS], seed, map_jobs))


def best_finished(
    spec: Specification,
    waiting: Sequence[Candidate],
    count: int,
    aim: Aim | None,
    seed: int,
    map_jobs: Mapper,
) -> Verified | None:
    """Finish the `waiting` circuits, `count` at a time, until one is verified to meet the spec.

    Finishing costs some circuits much more than others, so they are ranked anew after it, and only
    the best two are verified. If it has cost all of them much, the next few get their turn too.
    """
    drafts: list[Job] = []
    found: list[Verified] = []
    for start in range(0, settings.FINISHING_ROUNDS * count, count):
        jobs = [Job(spec, each, aim, seed) for each in waiting[start : start + count]]
        drafts += map_jobs(on_stock_values, jobs)
        drafts.sort(key=lambda job: (not job.candidate.meets, job.candidate.merit))
        next_merit = min((each.merit for each in waiting[start + count :]), default=math.inf)
        if not start and drafts[0].candidate.merit > next_merit + settings.FINISHING_DB:
            continue
        found = best_verified([*found, *filter(None, map_jobs(verified, drafts[:2]))])
        del drafts[:2]
        if found and found[0].within_limits:
            break
    return found[0] if found else None


def with_fewer_parts(
    spec: Specification, found: Found, seed: int, map_jobs: Mapper
) -> tuple[Verified, ...]:
    """Return the best circuit with each smaller count of parts than the best's, largest first."""
    if not found.best:
        return ()
    search, jobs = Search(spec, map_jobs), []
    search.nominal.add(found.nominal)
    larger: list[Candidate] = [found.best]
    for parts in range(found.best.parts - 1, 0, -1):
        search.prune(() if spec.start else larger, Standard(spec))
        if smaller := best_of_each_size(search.nominal.ranked()).get(parts):
            larger = [smaller]
            if smaller.cost < found.nominal[0].cost + _LISTED_WITHIN_DB:
                jobs.append(Job(spec, smaller, None, seed))
        else:
            larger = []
    finished = filter(None, map_jobs(verified, list(map_jobs(on_stock_values, jobs))))
    by_size = best_of_each_size(best_verified(finished))
    return tuple(by_size[parts] for parts in sorted(by_size, reverse=True))
