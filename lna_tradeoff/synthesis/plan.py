"""From a spec to finished circuits: search, centre and round the best, and certify one."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from lna_tradeoff.amplifier import kernel
from lna_tradeoff.mapper import Mapper
from lna_tradeoff.synthesis.centring import allowance, centred
from lna_tradeoff.synthesis.finish import Job, draft_order, drafted, finish
from lna_tradeoff.synthesis.search import search
from lna_tradeoff.synthesis.sized import Built, Sized, champions, order
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.synthesis.stages import paired

#: In each wave so many circuits are rounded, out of twice as many that were centred.
_FINALISTS = 4
_WAVES = 3
#: They are certified so many at a time, whatever the number of cores.
_AT_ONCE = 2
_BEAM, _TRIES = 3, 4
#: Those with fewer parts are only listed, so they get fewer builds. Those far worse are not.
_LISTED_BUILDS, _LISTED_WITHIN_DB = 250, 3.0
#: What rounding usually costs at most, in dB.
_ROUNDING_DB = 0.015
#: The share of the progress bar that the search has, and the share of that for stages alone.
_SEARCH_SHARE, _ALONE_SHARE = 0.8, 0.3


class Found(NamedTuple):
    best: Built
    #: The best with each smaller count of parts. Workers go on with these until they are read.
    fewer: Iterator[Built]


def synthesise(
    spec: Specification, effort: float, seed: int, spread: Mapper, done: Callable[[float], None]
) -> Found | None:
    kernel.compiled()  # before the workers start, so that they need not each wait for it
    alone = _SEARCH_SHARE * _ALONE_SHARE * (spec.stock.stages > 1 and not spec.start)
    starts = paired(spec, effort, seed, spread, lambda part: done(alone * part)) if alone else []
    spec, ranked = search(
        spec,
        effort,
        seed,
        spread,
        lambda part: done(alone + (_SEARCH_SHARE - alone) * part),
        starts,
    )
    finalists = max(2, round(_FINALISTS * math.sqrt(effort)))
    best = _best(spec, ranked, finalists, seed, spread)
    done((1 + _SEARCH_SHARE) / 2)
    others = champions(ranked)
    if not best or not best.meets:  # a smaller circuit may be easier to round
        jobs = [Job(spec, sized.design, seed, 2, 2) for sized in others.values() if sized.meets]
        best = min(filter(None, [best, *spread(finish, jobs)]), key=order, default=None)
    if not best:
        return None
    smaller = [others[count] for count in sorted(others) if count < best.parts]
    smaller = [sized for sized in smaller if sized.cost < best.cost + _LISTED_WITHIN_DB]
    jobs = [Job(spec, sized.design, seed, 1, 2, _LISTED_BUILDS) for sized in smaller]
    return Found(best, _listed(spread(finish, jobs[::-1])))


def _best(
    spec: Specification, ranked: Sequence[Sized], finalists: int, seed: int, spread: Mapper
) -> Built | None:
    built: list[Built] = []
    waiting: list[Sized] = []
    rest = iter(ranked)
    for _ in range(_WAVES):
        waiting += islice(rest, 2 * finalists - len(waiting))
        if not waiting:
            break
        leader, jobs = waiting[0], _jobs(spec, waiting, seed, spread)
        chosen = sorted(jobs, key=lambda sized: jobs[sized][0])[:finalists]
        waiting = [sized for sized in waiting if sized not in chosen]
        drafts = sorted(spread(drafted, [jobs[sized][1] for sized in chosen]), key=draft_order)
        for at in range(0, len(drafts), _AT_ONCE):
            if built and min(map(order, built)) <= draft_order(drafts[at]):
                break
            built += filter(None, spread(finish, drafts[at : at + _AT_ONCE]))
        # Go on only if rounding lost what the search had found.
        if best := min(built, key=order, default=None):
            kept = best.meets and best.merit < jobs[chosen[-1]][0] + _ROUNDING_DB
            if kept or not leader.meets:
                break
    return min(built, key=order, default=None)


def _jobs(
    spec: Specification, leaders: Sequence[Sized], seed: int, spread: Mapper
) -> dict[Sized, tuple[float, Job]]:
    """For each circuit its merit once it is centred, and the job of finishing it."""
    if spec.yield_share is not None:
        return {each: (each.merit, Job(spec, each.design, seed, _BEAM, _TRIES)) for each in leaders}
    ceiling = leaders[0].cost + allowance(spec, leaders[0].cost)
    found = spread(centred, [(spec, sized, ceiling) for sized in leaders])
    return {
        plain: (
            sized.merit,
            Job(spec, sized.design, seed, _BEAM, _TRIES, centring=weight, ceiling=ceiling),
        )
        for plain, (sized, weight) in zip(leaders, found, strict=True)
    }


def _listed(finished: Iterator[Built | None]) -> Iterator[Built]:
    by_count = champions(sorted(filter(None, finished), key=order))
    yield from (by_count[count] for count in sorted(by_count, reverse=True))
