"""Tune one topology's values, with SciPy's SLSQP.

The optimiser sees only a few probes. After each round the whole table is surveyed, and whatever is
now worst becomes a probe too.
"""

import math
import warnings
from collections.abc import Sequence

import numpy as np
from scipy.optimize import Bounds, minimize

from lna_tradeoff.circuit.design import Design
from lna_tradeoff.errors import InputError
from lna_tradeoff.synthesis.margins import k_floor
from lna_tradeoff.synthesis.probes import OSCILLATES, Probes, Tuned, worst_of_each
from lna_tradeoff.synthesis.sized import Sized
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.synthesis.topology import Topology
from lna_tradeoff.twoport.arrays import BoolArray, FloatArray, IntArray

#: Where its value hardly matters a capacitor is kept small, and so nearer to being one.
_SMALLER_DB = 2e-4
_STEPS, _PRECISION_DB = 20, 1e-4
#: Sizing ends when the survey is this near to what the optimiser hoped for.
_AGREED_DB = 0.0015
#: A first round that did not settle may still gain about this much.
_UNSETTLED_DB = 0.1
# A start need only be near, so what it misses weighs far less than it does in the end.
_START_SPEC_WEIGHT, _START_K_WEIGHT = 0.15, 0.5
#: What a survey costs, in evaluations.
_SURVEY_WORK = 5


class Sizer:
    """Sizes one topology, keeping its probes from one call to the next."""

    def __init__(
        self,
        design: Design,
        spec: Specification,
        failures: Sequence[FloatArray] = (),
        caution: float = 1.0,
    ) -> None:
        self.topology = Topology(design, spec)
        self._probes = Probes(self.topology, failures, caution)
        #: How many evaluations there have been, which is how work is counted.
        self.work = 0

    def best_of(self, logs: FloatArray) -> FloatArray:
        """Return the most promising row of `logs`, by one look at a few frequencies."""
        spec, band = self.topology.spec, self._probes.band_columns
        columns = np.array(band + spec.table.coarse)
        aim, spare, k, _ = self._probes.model.survey(self.topology.values(logs), columns)
        spare.pop("ripple_db", None)
        short = sum(np.maximum(-margin[:, : len(band)].min(axis=1), 0) for margin in spare.values())
        unstable = np.maximum(k_floor(spec.min_k) - k.min(axis=1), 0)
        cost = (
            aim[:, : len(band)].max(axis=1)
            + _START_SPEC_WEIGHT * short
            + _START_K_WEIGHT * unstable
        )
        self.work += 1 + len(logs) // 20
        best: FloatArray = logs[np.nan_to_num(cost, nan=np.inf).argmin()]
        return best

    def survey(self, logs: FloatArray) -> Tuned:
        """Return the true cost of these values, and anchor the model there."""
        self.work += _SURVEY_WORK
        try:
            self._probes.model = self.topology.model_at(logs)
        except InputError:
            return Tuned(math.inf, False, logs)
        return self._probes.survey(logs)

    def _unanchored(self, logs: FloatArray) -> Tuned:
        self.work += _SURVEY_WORK
        return self._probes.survey(logs)._replace(cost=math.inf, meets=False)

    def size(
        self,
        logs: FloatArray,
        free: BoolArray | None = None,
        cutoff: float = math.inf,
        rounds: int = 4,
        drawn: bool = False,
    ) -> Tuned:
        """Return the best values seen. It gives up once it cannot hope to get under `cutoff`.

        Values that were just `drawn` are only a start, and are not worth an anchor of their own.
        """
        movable = self.topology.low < self.topology.high
        varied = np.flatnonzero(movable if free is None else movable & free)
        drawn = drawn and self.topology.anchored
        best = self._unanchored(logs) if drawn else self.survey(logs)
        for done in range(1, rounds + 1 if varied.size else 0):
            logs, hoped, settled = self._optimise(logs, varied)
            if hoped > cutoff + (0 if settled else _UNSETTLED_DB / done**2):
                break
            found = self.survey(logs)
            gained, best = best.cost - found.cost, min(best, found, key=lambda tuned: tuned.cost)
            if found.cost - hoped < _AGREED_DB and (settled or gained < _AGREED_DB):
                break
            if found.cost > OSCILLATES / 2 and done > 1:
                break
        return best

    def sized(self, tuned: Tuned, family: int = 0) -> Sized:
        design = self.topology.design.with_values(self.topology.values(tuned.logs))
        return Sized(design, tuned.cost, tuned.meets, family=family)

    def _optimise(self, logs: FloatArray, varied: IntArray) -> tuple[FloatArray, float, bool]:
        """Return new values, their cost at the probes, and whether the optimiser settled.

        More variables stand for the worst aim, and for the worst miss of each kind. It is their
        weighted sum that is made small, so the problem always has a solution.
        """
        topology, count = self.topology, varied.size
        kinds, costs, margins = self._probes.margins(varied)
        first, first_slopes = margins(logs)
        if not (np.isfinite(first).all() and np.isfinite(first_slopes).all()):
            return logs, math.inf, True
        # Scaled by how hard each value pulls, SLSQP's first guess at the curvature is a fair one.
        pull = np.abs(first_slopes[(kinds == 0) | (first < 1)]).max(axis=0)
        scale = np.clip(pull, 0.03, 30) ** -0.5
        capacitors = np.isin(varied, topology.places("capacitor"))
        weights = np.append(_SMALLER_DB * capacitors * scale, costs)
        slopes = np.zeros((kinds.size, count + costs.size))
        slopes[np.arange(kinds.size), count + kinds] = 1
        seen = {np.zeros(count).tobytes(): (first, first_slopes)}

        def moved(x: FloatArray) -> FloatArray:
            trial = logs.copy()
            trial[varied] += x[:count] * scale
            return trial

        def evaluated(x: FloatArray) -> tuple[FloatArray, FloatArray]:
            if (key := x[:count].tobytes()) not in seen:
                seen[key] = margins(moved(x))
                self.work += 1
            return seen[key]

        def jacobian(x: FloatArray) -> FloatArray:
            slopes[:, :count] = evaluated(x)[1] * scale
            return slopes

        def worst(found: FloatArray) -> FloatArray:
            return worst_of_each(found, kinds, costs.size)

        with warnings.catch_warnings():  # SciPy before 1.16 warns of a rounding error past a bound
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            result = minimize(
                lambda x: weights @ x,
                np.append(np.zeros(count), worst(first)),
                jac=lambda x: weights,
                bounds=Bounds(
                    np.append(
                        (topology.low - logs)[varied] / scale, [-np.inf] + [0] * (costs.size - 1)
                    ),
                    np.append((topology.high - logs)[varied] / scale, [np.inf] * costs.size),
                ),
                constraints={
                    "type": "ineq",
                    "fun": lambda x: evaluated(x)[0] + x[count:][kinds],
                    "jac": jacobian,
                },
                method="SLSQP",
                options={"maxiter": _STEPS, "ftol": _PRECISION_DB},
            )
        cost = float(costs @ worst(evaluated(result.x)[0]))
        if not math.isfinite(cost):
            return logs, math.inf, True
        hoped = min(cost, float(costs @ result.x[count:]))
        return np.clip(moved(result.x), topology.low, topology.high), hoped, bool(result.success)
