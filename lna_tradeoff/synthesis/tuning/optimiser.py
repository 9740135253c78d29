"""Step 3: find the best values for one topology, with SciPy's SLSQP.

SLSQP sees only a few probes. After each of its runs the whole grid is surveyed, whatever is now
worst becomes a probe too, and it runs again until the survey finds nothing that it had missed.
"""

import math
import warnings
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize

from lna_tradeoff.circuit.design import Design
from lna_tradeoff.errors import InputError
from lna_tradeoff.synthesis import settings
from lna_tradeoff.synthesis.candidate import Candidate
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.synthesis.tuning.constraints import Tuning
from lna_tradeoff.synthesis.tuning.margins import OBJECTIVE, k_floor
from lna_tradeoff.synthesis.tuning.probes import Probes, Tuned, first_band_columns
from lna_tradeoff.synthesis.tuning.topology import Topology
from lna_tradeoff.twoport.arrays import BoolArray, FloatArray, IntArray

_IN_THE_SEARCH = Tuning()


class _Run(NamedTuple):
    """The outcome of one run of SLSQP."""

    logs: FloatArray
    #: The cost at the probes. A survey may find worse frequencies.
    cost_at_probes: float
    converged: bool


class Optimiser:
    """Optimises one topology, and keeps its probes from one call to the next."""

    def __init__(
        self, design: Design, spec: Specification, tuning: Tuning = _IN_THE_SEARCH
    ) -> None:
        self.topology = Topology(design, spec)
        self._probes = Probes(self.topology, tuning)
        #: The work that it has done, counted in evaluations at the probes.
        self.evaluations = 0.0

    def optimise(self, logs: FloatArray, free: BoolArray | None = None) -> Tuned:
        """Return the best values seen on the way from `logs`, changing only the `free` ones."""
        movable = self.topology.low < self.topology.high
        varied = np.flatnonzero(movable if free is None else movable & free)
        best = self._survey(logs)
        for _ in range(settings.MOST_RUNS if varied.size else 0):
            logs, cost_at_probes, converged = self._run(logs, varied)
            if math.isinf(cost_at_probes):
                break
            found = self._survey(logs)
            gained, best = best.cost - found.cost, min(best, found, key=lambda each: each.cost)
            missed_nothing = found.cost - cost_at_probes < settings.AGREED_DB
            if missed_nothing and (converged or gained < settings.AGREED_DB):
                break
        return best

    def from_new_values(self, is_new: BoolArray, rng: np.random.Generator) -> Tuned:
        """Draw many sets of the new values round their typical ones, and optimise the best set."""
        topology = self.topology
        if not is_new.any():
            return self.optimise(topology.start)
        sigmas = np.full(topology.size, settings.LUMPED_SIGMA)
        sigmas[topology.microstrip_places] = settings.MICROSTRIP_SIGMA
        sigmas *= np.pad(is_new, (0, topology.size - is_new.size))
        count = min(settings.STARTS_PER_VALUE * int(is_new.sum()), settings.MOST_STARTS)
        starts = topology.start + rng.normal(size=(count, topology.size)) * sigmas
        return self.optimise(self._best_start(starts.clip(topology.low, topology.high)))

    def candidate(self, tuned: Tuned) -> Candidate:
        design = self.topology.design.with_values(self.topology.values(tuned.logs))
        return Candidate(
            design, tuned.cost - tuned.centring_cost, tuned.meets, goals_cost=tuned.goals_cost
        )

    def _best_start(self, starts: FloatArray) -> FloatArray:
        """Return the most promising row of logarithms, by one look at a few frequencies."""
        topology, band = self.topology, first_band_columns(self.topology)
        columns, in_band = np.array(band + topology.spec.grid.sparse_columns), slice(len(band))
        model = topology.model_at(topology.start)
        sweep = model.sweep(topology.values(starts), columns)
        self.evaluations += 1 + len(starts) * settings.START_WORK
        margins = (sweep.in_band[name] for name in model.limits if name != "ripple_db")
        limit_miss = sum(np.maximum(-margin[:, in_band].min(axis=1), 0) for margin in margins)
        k_miss = np.maximum(k_floor(topology.spec.min_k) - sweep.k.min(axis=1), 0)
        cost = (
            sweep.in_band[OBJECTIVE][:, in_band].max(axis=1)
            + settings.START_LIMIT_WEIGHT * limit_miss
            + settings.START_K_WEIGHT * k_miss
        )
        best: FloatArray = starts[np.nan_to_num(cost, nan=np.inf).argmin()]
        return best

    def _survey(self, logs: FloatArray) -> Tuned:
        self.evaluations += settings.SURVEY_WORK
        try:
            return self._probes.survey(logs)
        except InputError:  # these values cannot be laid out
            return Tuned(math.inf, False, logs)

    def _run(self, logs: FloatArray, varied: IntArray) -> _Run:
        """Run SLSQP once, on the logarithms that are `varied`.

        A cost that is a sum of worst cases has corners, which SLSQP cannot follow. So each term has
        a slack variable that must be at least as bad as each of its margins, and SLSQP minimises
        the slacks' weighted sum. Its vector `x` is the scaled steps and then the slacks.
        """
        topology, problem, count = self.topology, self._probes.constraints(), varied.size
        margins, gradients = problem.at(logs)
        if not (np.isfinite(margins).all() and np.isfinite(gradients[:, varied]).all()):
            return _Run(logs, math.inf, True)
        scale = _step_scale(margins, gradients[:, varied])
        weights = np.array(list(problem.weights.values()))
        is_capacitor = np.isin(varied, topology.places_of("farad"))
        costs = np.append(settings.CAPACITANCE_PRICE_DB * is_capacitor * scale, weights)
        jacobian = np.hstack([gradients[:, varied], np.eye(weights.size)[problem.term_of]])
        seen = {np.zeros(count).tobytes(): (margins, gradients)}

        def moved(x: FloatArray) -> FloatArray:
            stepped = logs.copy()
            stepped[varied] += x[:count] * scale
            return stepped

        def evaluated(x: FloatArray) -> tuple[FloatArray, FloatArray]:
            if (key := x[:count].tobytes()) not in seen:
                seen[key] = problem.at(moved(x))
                self.evaluations += 1
            return seen[key]

        def jacobian_at(x: FloatArray) -> FloatArray:
            jacobian[:, :count] = evaluated(x)[1][:, varied] * scale
            return jacobian

        with warnings.catch_warnings():  # SciPy before 1.16 warns of a rounding error past a bound
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            result = minimize(
                lambda x: costs @ x,
                np.append(np.zeros(count), problem.worst(margins)),
                jac=lambda x: costs,
                bounds=Bounds(
                    np.append((topology.low - logs)[varied] / scale, problem.floors),
                    np.append((topology.high - logs)[varied] / scale, [np.inf] * weights.size),
                ),
                constraints={
                    "type": "ineq",
                    "fun": lambda x: evaluated(x)[0] + x[count:][problem.term_of],
                    "jac": jacobian_at,
                },
                method="SLSQP",
                options={"maxiter": settings.SLSQP_STEPS, "ftol": settings.PRECISION_DB},
            )
        cost = float(weights @ problem.worst(evaluated(result.x)[0]))
        if not math.isfinite(cost):
            return _Run(logs, math.inf, True)
        cost_at_probes = min(cost, float(weights @ result.x[count:]))
        return _Run(
            moved(result.x).clip(topology.low, topology.high), cost_at_probes, result.success
        )


def _step_scale(margins: FloatArray, gradients: FloatArray) -> FloatArray:
    """Return a scale for each variable, so that SLSQP's first guess at the curvature is fair.

    It goes by the steepest gradient of the objective and of the limits that are near.
    """
    steepest = np.abs(gradients[margins < settings.SCALED_MARGIN]).max(axis=0, initial=0)
    scale: FloatArray = np.clip(steepest, *settings.GRADIENT_RANGE) ** -0.5
    return scale
