"""A circuit that the search has found, and how it compares with others."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

from lna_tradeoff.amplifier.performance import InBand
from lna_tradeoff.circuit.branch import Branch, Parallel, Series
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.parts import SupplyPin
from lna_tradeoff.mapper import Resent
from lna_tradeoff.synthesis import settings
from lna_tradeoff.twoport.arrays import BoolArray


@dataclass(frozen=True, eq=False)
class Candidate(Resent):
    """A design with optimised values, and whether it `meets` the spec.

    Its `cost` is in dB of noise figure: the objective, plus a penalty for each limit it misses.
    """

    design: Design
    cost: float
    meets: bool
    #: Its noise figure, or its gain as a cost if that is the objective.
    objective_db: float = field(default=math.nan, kw_only=True)
    #: The part of its cost that is for a yield below the aim.
    yield_cost: float = field(default=0.0, kw_only=True)

    @cached_property
    def merit(self) -> float:
        """Its cost with a price for each part. Less is better."""
        return self.cost + settings.PART_PRICE_DB * self.design.part_count

    @cached_property
    def parts(self) -> int:
        return stage_parts(self.design)

    @cached_property
    def topology(self) -> tuple[str, ...]:
        return topology_of(self.design)


@dataclass(frozen=True, eq=False)
class Verified(Candidate):
    """A circuit of stock parts that stays stable over their tolerances."""

    #: Its figures across the band, for each corner.
    figures: tuple[InBand, ...]
    k_min: float
    #: Whether it meets `--nf`, if that is given. `meets` omits that while noise is minimised.
    quiet_enough: bool = True
    #: For each corner, which of its seeded Monte Carlo trials were stable.
    stable_trials: tuple[BoolArray, ...] = field(default=(), repr=False)
    #: Whether its nominal values meet the limits. `meets` also needs any required yield.
    within_limits: bool = True


_C = TypeVar("_C", bound=Candidate)


def shape(branch: Branch) -> str:
    """Return a branch without its values, such as "(inductor+supply)"."""
    if isinstance(branch, Series | Parallel):
        return f"({('+' if isinstance(branch, Series) else '|').join(map(shape, branch.items))})"
    return branch.kind


def topology_of(design: Design) -> tuple[str, ...]:
    """Return the form of each of a design's networks, without their values."""
    ladders = (side for stage in design.stages for side in stage.sides.values())
    return tuple(" ".join("^" * e.shunt + shape(e.branch) for e in side) for side in ladders)


def stage_parts(design: Design) -> int:
    """Return the most parts that any one stage has, not counting bypass capacitors."""
    return max(sum(not isinstance(p, SupplyPin) for p in stage.parts) for stage in design.stages)


def best_first(candidates: Iterable[_C]) -> list[_C]:
    """Return those that meet the spec in order of merit, and then the others."""
    return sorted(candidates, key=lambda each: (not each.meets, each.merit))


def best_verified(circuits: Iterable[Verified]) -> list[Verified]:
    """Return those that meet the spec first, then those that lack only yield, each by merit."""
    return sorted(
        best_first(circuits), key=lambda each: (not each.within_limits, not each.quiet_enough)
    )


def best_of_each_size(ranked: Iterable[_C]) -> dict[int, _C]:
    """Return the first candidate with each count of parts."""
    found: dict[int, _C] = {}
    for each in ranked:
        found.setdefault(each.parts, each)
    return found
