"""Before a format 3 board is rounded, retune it until a quick Monte Carlo run finds it stable.

So much varies on such a board that gradients alone leave about one trial in a hundred unstable.
Verification would find that too, but only after rounding, and at twenty times the cost. These
trials use the search's own model, at the frequencies that matter, and are not those that verify.
"""

import numpy as np

from lna_tradeoff.circuit.design import Design
from lna_tradeoff.synthesis import settings
from lna_tradeoff.synthesis.constraints import Sample, Tuning
from lna_tradeoff.synthesis.margins import k_floor
from lna_tradeoff.synthesis.optimiser import Optimiser
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.synthesis.topology import Topology
from lna_tradeoff.twoport.arrays import FloatArray


def screened(design: Design, spec: Specification, tuning: Tuning) -> tuple[Design, Tuning]:
    """Return the retuned design, and a tuning that holds the trials which had been unstable."""
    for run in range(settings.MOST_SCREENINGS if spec.stock.blank.is_format_3_board else 0):
        optimiser = Optimiser(design, spec, tuning)
        tuned = optimiser.optimise(optimiser.topology.start)
        design = optimiser.candidate(tuned).design
        if not (found := unstable_samples(optimiser.topology, tuned.logs, seed=run)):
            break
        tuning = tuning._replace(samples=(*tuning.samples, *found))
    return design, tuning


def unstable_samples(topology: Topology, logs: FloatArray, seed: int) -> list[Sample]:
    """Return the few most unstable trials of a run, each with the columns near its weakest."""
    grid, model, values = topology.spec.grid, topology.model_at(logs), topology.values(logs)
    rng = np.random.default_rng([seed, settings.SCREENED_TRIALS])
    draws = rng.uniform(-1, 1, (settings.SCREENED_TRIALS, topology.size))
    draws = np.clip(draws * settings.SCREENING_STRETCH, -1, 1)
    trials = values + draws * topology.half_widths(values)

    # A few trials at every frequency show which frequencies the rest need.
    columns = grid.stability_columns
    least_k = model.sweep_k(trials[: settings.PILOT_TRIALS], columns).min(axis=0)
    count = settings.SCREENED_COLUMNS[topology.spec.stock.technology]
    columns = columns[np.argsort(least_k)[:count]]
    k = model.sweep_k(trials, columns)
    worst = np.argsort(k.min(axis=1))[: settings.WEAK_POINTS]
    return [
        Sample(draws[row], grid.columns_near(columns[k[row].argmin()]))
        for row in worst
        if k[row].min() < k_floor(1.0)
    ]
