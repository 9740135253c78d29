"""When a board misses its spec, find out whether one of its safeguards is why."""

import math
from collections.abc import Sequence
from dataclasses import replace

from lna_tradeoff.amplifier.tolerance.tolerances import Tolerance
from lna_tradeoff.mapper import Mapper
from lna_tradeoff.synthesis.candidate import Candidate, best_first
from lna_tradeoff.synthesis.finishing.finish import Job, on_stock_values, verified
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.synthesis.topologies.evolution import Standard, retuned
from lna_tradeoff.twoport.arrays import quiet


def obstacles(
    spec: Specification, leaders: Sequence[Candidate], seed: int, map_jobs: Mapper
) -> tuple[str, ...]:
    """Return the fields of `Tolerances` without which one of the `leaders` would meet the spec.

    It is one field if that is enough, or else all of them. It is empty if no circuit
    that was retuned without them passed verification.
    """
    spec = replace(spec, yield_share=0.0)
    loosest = _without_safeguards(spec)
    choices = list(dict.fromkeys([*((kind,) for kind in loosest), tuple(loosest)]))
    specs = [
        replace(
            spec, tolerances=replace(spec.tolerances, **{kind: loosest[kind] for kind in kinds})
        )
        for kinds in choices
    ]
    each_best = map_jobs(_retuned, [(each, tuple(leaders)) for each in specs])
    for kinds, relaxed, candidate in zip(choices, specs, list(each_best), strict=True):
        found = (
            verified(on_stock_values(Job(relaxed, candidate, None, seed))) if candidate else None
        )
        if found and found.within_limits and found.quiet_enough:
            return kinds
    return ()


def _without_safeguards(spec: Specification) -> dict[str, Tolerance]:
    """Return the tolerances on what is poorly known, each without its safeguard."""
    own = spec.tolerances
    found = {kind: Tolerance() for kind in ("supply", "s21", "self_capacitance", "height")}
    if own.source_inductance.usual:
        found["source_inductance"] = Tolerance(own.source_inductance.fraction)
    return {kind: x for kind, x in found.items() if getattr(own, kind) != Tolerance()}


@quiet
def _retuned(job: tuple[Specification, Sequence[Candidate]]) -> Candidate | None:
    """Return the best of some circuits that meets the spec once it is retuned, if any does."""
    spec, leaders = job
    found = []
    for leader in leaders:
        if tried := retuned((Standard(spec), leader.design)):
            found.append(tried.nominal)
    most_db = math.inf if spec.maximises_gain else spec.limits.nf_db or math.inf
    return next(
        (each for each in best_first(found) if each.meets and each.objective_db <= most_db), None
    )
