"""From a spec to finished circuits: search, then finish the best, and the best of each size."""

import math
from collections.abc import Callable

from lna_tradeoff.amplifier import kernel
from lna_tradeoff.mapper import Mapper
from lna_tradeoff.synthesis.finish import Built, Job, finish, order
from lna_tradeoff.synthesis.search import champions, search
from lna_tradeoff.synthesis.specification import Specification

_FINALISTS = 4
_WAVES = 3
_BEAM, _TRIES = 3, 4
#: What rounding usually costs at most, in dB.
_ROUNDING_DB = 0.015
#: The share of the progress bar that the search has.
_SEARCH_SHARE = 0.8


def synthesise(
    spec: Specification, effort: float, seed: int, spread: Mapper, done: Callable[[float], None]
) -> list[Built]:
    """Return the best circuit, if any, and then the best with each smaller count of parts."""
    kernel.compiled()  # before the workers start, so that they need not each wait for it
    spec, ranked = search(spec, effort, seed, spread, lambda share: done(_SEARCH_SHARE * share))
    finalists = max(2, round(_FINALISTS * math.sqrt(effort)))
    built: list[Built] = []
    for wave in range(_WAVES):
        leaders = ranked[wave * finalists : (wave + 1) * finalists]
        if not leaders:
            break
        jobs = [Job(spec, sized.design, seed, _BEAM, _TRIES) for sized in leaders]
        if not wave:
            most = max(sized.design.part_count for sized in leaders)
            smaller = (
                s for count, s in champions(ranked).items() if count < most and s not in leaders
            )
            jobs += [Job(spec, sized.design, seed, 2, 2) for sized in smaller]
        for number, found in enumerate(spread(finish, jobs), 1):
            built += [found] if found else []
            done(_SEARCH_SHARE + (1 - _SEARCH_SHARE) * (1 if wave else number / len(jobs)))
        # Go on only if rounding lost what the search had found.
        if best := min(built, key=order, default=None):
            kept = best.meets and best.merit < leaders[-1].merit + _ROUNDING_DB
            if kept or not leaders[0].meets:
                break
    built.sort(key=order)
    by_count = champions(built)
    return [
        by_count[count]
        for count in sorted(by_count, reverse=True)
        if count <= built[0].design.part_count
    ]
