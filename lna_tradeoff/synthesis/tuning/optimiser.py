"""Find the best values for one topology, by turns of the `solver` and of a full sweep."""

import math
from contextlib import suppress
from operator import attrgetter

import numpy as np

from lna_tradeoff.circuit.design import Design
from lna_tradeoff.errors import InputError
from lna_tradeoff.synthesis import settings
from lna_tradeoff.synthesis.candidate import Candidate
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.synthesis.tuning import margins
from lna_tradeoff.synthesis.tuning.aim import Aim
from lna_tradeoff.synthesis.tuning.problem import Problem, Tuned
from lna_tradeoff.synthesis.tuning.solver import Solver
from lna_tradeoff.synthesis.tuning.topology import Topology
from lna_tradeoff.twoport.arrays import BoolArray, FloatArray

#: The most times that one optimisation lays its copper out anew.
_MOST_LAYOUTS = 4
#: Values whose logarithms are this near to those that were laid out have the same copper.
_NEAR = 0.03
_cost = attrgetter("cost")

#: A random start need only be near, so it pays only these weights for missing a limit or K.
_START_WEIGHTS = {margins.OBJECTIVE: 1.0, margins.LIMITS: 0.15, margins.STABILITY: 0.5}


class Optimiser:
    """Optimises one topology. It keeps its probes and its curvature from one call to the next.

    Raises `InputError` if the design cannot be laid out.
    """

    def __init__(
        self, design: Design, spec: Specification, aim: Aim | None = None, insists: bool = False
    ) -> None:
        self.topology = topology = Topology(design, spec)
        self.problem = Problem(topology, aim, insists)
        prices = np.zeros(topology.size)
        prices[topology.places_of("farad")] = settings.CAPACITANCE_PRICE_DB
        self._solver = Solver(topology.low, topology.high, prices)

    def optimise(
        self, logs: FloatArray, free: BoolArray | None = None, rival_db: float = math.inf
    ) -> Tuned:
        """Return the best values seen on the way from `logs`, changing only the `free` ones.

        The copper is laid out anew until the values stop moving. It can jump as they do, as when a
        branch no longer fits on its side, and then the best values before the jump are returned.
        """
        best = Tuned(logs)
        with suppress(InputError):  # some values cannot be laid out
            for _ in range(_MOST_LAYOUTS):
                self.problem.model = self.topology.model_at(logs)
                first, tuned = self._first_and_best(logs, free, rival_db)
                is_near = np.abs(tuned.logs - logs).max() < _NEAR
                if is_near or self.topology.model_at(tuned.logs) is self.problem.model:
                    return min(best, tuned, key=_cost)
                best, logs = min(best, first, key=_cost), tuned.logs
        return best

    def roughly(self, logs: FloatArray, rival_db: float) -> Tuned:
        """Optimise without laying out the copper anew, which is slow and changes little."""
        return self._first_and_best(logs, None, rival_db)[1]

    def _first_and_best(
        self, logs: FloatArray, free: BoolArray | None, rival_db: float
    ) -> tuple[Tuned, Tuned]:
        """Take turns of the solver and of a sweep, until a sweep finds nothing that was missed.

        The further its cost is above that of a rival, the less precisely a circuit is solved.
        """
        movable = self.topology.low < self.topology.high
        varied = np.flatnonzero(movable if free is None else movable & free)

        def precision(cost: float) -> float:
            if rival_db == math.inf:
                return settings.PRECISION_DB
            return settings.LOSERS_PRECISION * min(
                max(cost - rival_db, 2 * settings.LEADING_DB), 10
            )

        found, here = self.problem.sweep(logs)
        first = best = found
        for _ in range(settings.MOST_SWEEPS if varied.size else 0):
            if math.isinf(found.cost):
                break
            solved = self._solver.minimise(self.problem.at, found.logs, here, varied, precision)
            if solved.converged and np.array_equal(solved.point, found.logs):
                break
            found, here = self.problem.sweep(solved.point)
            gained, best = best.cost - found.cost, min(best, found, key=_cost)
            enough = 5 * precision(best.cost)
            if found.cost - solved.cost < enough and (solved.converged or gained < enough):
                break
        return first, best

    def best_start(self, is_new: BoolArray, rng: np.random.Generator) -> FloatArray:
        """Draw many sets of the new values round their typical ones, and return the best set."""
        topology, spec, model = self.topology, self.topology.spec, self.problem.model
        if not is_new.any():
            return topology.start
        sigmas = np.full(topology.size, settings.LUMPED_SIGMA)
        sigmas[topology.microstrip_places] = settings.MICROSTRIP_SIGMA
        sigmas *= np.pad(is_new, (0, topology.size - is_new.size))
        count = settings.STARTS_PER_VALUE * min(int(is_new.sum()), 10)
        starts = topology.start + rng.normal(size=(count, topology.size)) * sigmas
        starts = starts.clip(topology.low, topology.high)

        cost, values = np.zeros(count), topology.values(starts)
        for term, names, offset, span, few in margins.requirements(spec, "wire" in model.index):
            if term in _START_WEIGHTS:
                points = np.array(few) if few else spec.grid.sparse_points(span)
                figures = model.sweep(names, values, points).values()
                miss = -offset - sum(figure.min(axis=1) for figure in figures)
                floor = -math.inf if term == margins.OBJECTIVE else 0
                cost += _START_WEIGHTS[term] * np.maximum(miss, floor)
        best: FloatArray = starts[np.nan_to_num(cost, nan=np.inf).argmin()]
        return best

    def candidate(self, tuned: Tuned) -> Candidate:
        design = self.topology.design.with_values(self.topology.values(tuned.logs))
        return Candidate(
            design,
            tuned.cost,
            tuned.meets,
            objective_db=tuned.objective_db,
            yield_cost=tuned.yield_cost,
        )
