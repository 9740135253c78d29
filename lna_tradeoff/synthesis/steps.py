"""From a spec to verified circuits. The package's docstring lists the steps."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from lna_tradeoff.autodiff import kernel
from lna_tradeoff.mapper import Mapper
from lna_tradeoff.synthesis import settings
from lna_tradeoff.synthesis.candidate import Candidate, Verified, best_first, best_of_each_size
from lna_tradeoff.synthesis.centring import ceiling_db
from lna_tradeoff.synthesis.finishing.finish import Job, finished
from lna_tradeoff.synthesis.finishing.relaxation import obstacles
from lna_tradeoff.synthesis.screening import screen_leaders
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.synthesis.topologies.evolution import search_topologies

#: How far the progress bar has come once the search over topologies is over.
_SEARCHED = 0.8


class Found(NamedTuple):
    #: The best stable circuit, if there is any.
    best: Verified | None = None
    #: The best circuit with each smaller count of parts, largest first.
    fewer: tuple[Verified, ...] = ()
    #: If the spec is missed, the fields of `Tolerances` without which it could be met.
    obstacles: tuple[str, ...] = ()


def synthesise(
    spec: Specification, effort: float, seed: int, map_jobs: Mapper, done: Callable[[float], None]
) -> Found:
    """Search for the best stable circuit. `done` is told the share of the work so far."""
    kernel.compiled()  # before the workers start, so that they need not each wait for it
    # Steps 2 and 3: search over topologies, and optimise the values of each.
    ranked = search_topologies(
        spec,
        effort,
        seed,
        map_jobs,
        lambda share: done(_SEARCHED * share),
    )
    if not ranked:
        return Found()

    if spec.stock.blank.board:
        ranked = screen_leaders(spec, ranked, partial(finalists, effort=effort), map_jobs)

    # Steps 4 to 6: centre, round and verify the best of them.
    chosen = finalists(ranked, effort)
    ceiling = ceiling_db(spec, best_first(chosen)[0])
    jobs = [Job(spec, each, ceiling, seed) for each in chosen]
    verified = best_first(filter(None, map_jobs(finished, jobs)))
    verified.sort(key=lambda each: not (each.meets and each.quiet_enough))

    best, by_size = next(iter(verified), None), best_of_each_size(verified)
    fewer = tuple(by_size[n] for n in sorted(by_size, reverse=True) if best and n < best.parts)
    if (best and best.meets and best.quiet_enough) or not spec.stock.blank.board:
        return Found(best, fewer)
    return Found(best, fewer, obstacles(spec, chosen[: settings.FINALISTS], seed, map_jobs))


def finalists(ranked: Sequence[Candidate], effort: float) -> list[Candidate]:
    """Return the circuits to finish: the best few, and the best of each smaller size."""
    leader, count = ranked[0], max(2, round(settings.FINALISTS * math.sqrt(effort)))
    smaller = [
        each
        for each in best_of_each_size(ranked).values()
        if each.parts < leader.parts and each.cost < leader.cost + settings.LISTED_WITHIN_DB
    ]
    return list(dict.fromkeys([*ranked[:count], *smaller]))
