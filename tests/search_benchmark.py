"""The benchmark on which the search is tuned: python -m tests.search_benchmark [NAME=VALUE...]

It runs `design` on twenty specs for modelled transistors, with three seeds each, and needs nothing
but a clone. To see what a mechanism earns, change one of `synthesis.settings`, as in
`PRUNING_PASSES=0`. It exits with 1 if a target is missed.
"""

import ast
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import lna_tradeoff as lt
from lna_tradeoff.api.workers import cores
from lna_tradeoff.autodiff import kernel
from lna_tradeoff.synthesis import settings
from tests.benchmark import IMPORTS, misses, process, race, report
from tests.search_specs import specs

SEEDS = 3
#: The figures in docs/performance.md, with the scatter of seeds added: the mean and the worst noise
#: above the bound, which include what is paid for the yield, and the mean yield.
MEAN_DB, WORST_DB, MEAN_YIELD = 0.235, 0.65, 0.78


class Outcome(NamedTuple):
    passed: bool
    #: The noise figure above its bound; or, where gain is the objective, the gain below its own.
    gap_db: float
    passing_share: float
    #: The time of the whole call on one core, over that of a process which only imports.
    ratio: float


def designed(changes, case):
    vars(settings).update(changes)
    device, keywords = case
    kernel.compiled()
    (imports,), start = race(process(*IMPORTS), repeats=1), time.perf_counter()
    found = lt.design(device, **keywords)
    ratio = (time.perf_counter() - start) / imports
    gap_db = found.nf_db - found.bound.nf_db
    if found.spec.maximises_gain:
        gap_db = found.bound.gain_at_nf_db - found.gain_db
    return Outcome(found.passed, gap_db, found.passing_share, ratio)


def main(changes, folder):
    listed = specs(folder)
    cases = [(data, {**kw, "seed": seed}) for data, kw in listed.values() for seed in range(SEEDS)]
    found = {}
    with ProcessPoolExecutor(cores()) as pool:
        outcomes = pool.map(partial(designed, changes), cases)
        for name in listed:
            found[name] = [next(outcomes) for _ in range(SEEDS)]
            cells = (
                f"{o.gap_db:.3f} dB {o.passing_share:4.0%} {o.ratio:3.0f}×" for o in found[name]
            )
            print(f"{name:<21}", " | ".join(cells), flush=True)

    passed, _, shares, ratios = np.concatenate(list(found.values())).T
    for_noise = (name for name, (_, keywords) in listed.items() if keywords["gain_db"] is not None)
    gaps_db = np.array([outcome.gap_db for name in for_noise for outcome in found[name]])
    report("specs met", passed.sum(), at_least=passed.size)
    report("noise above the bound, mean, mdB", 1e3 * gaps_db.mean(), at_most=1e3 * MEAN_DB)
    report("noise above the bound, worst, mdB", 1e3 * gaps_db.max(), at_most=1e3 * WORST_DB)
    report("yield, mean, %", 100 * shares.mean(), at_least=100 * MEAN_YIELD)
    report("time on one core / imports, mean", ratios.mean())


if __name__ == "__main__":
    asked = dict(word.split("=", 1) for word in sys.argv[1:])
    if unknown := asked.keys() - vars(settings).keys():
        sys.exit(f"There is no setting {', '.join(sorted(unknown))}.")
    with tempfile.TemporaryDirectory() as scratch:
        main({name: ast.literal_eval(text) for name, text in asked.items()}, Path(scratch))
    sys.exit(1 if misses else 0)
