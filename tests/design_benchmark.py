"""`design` beside twelve known circuits: python -m tests.design_benchmark [OPTION...]

It needs LNA_TRADEOFF_SHARED. Each circuit is judged from its file by the tests' own formulas, and
any options go to `design`. It exits with 1 if a target is missed.
"""

import csv
import os
import random
import sys
import tempfile
from pathlib import Path

import numpy as np

import lna_tradeoff as lt
from tests import buildable
from tests.benchmark import IMPORTS, misses, process, race, report
from tests.support import COMMAND, ROOT

BUILDS = 300


def judged(case, shared, path):
    """Return whether the circuit is sound, its noise beside the known one's, and its time ratio."""
    device = (ROOT if case["file"].startswith("sample") else shared / "designs") / case["file"]
    gain_db, match_db = float(case["gain_spec_db"]), case["return_loss_spec_db"]
    options = [f"--gain={gain_db}", f"--band={case['band_ghz']}", *sys.argv[1:]]
    options += [f"--return-loss={match_db}"] if match_db else []
    (before,) = race(process(*IMPORTS), repeats=5)
    (seconds,) = race(process(*COMMAND, "design", device, *options, "-o", path), repeats=1)
    ratio = 2 * seconds / (before + race(process(*IMPORTS), repeats=5)[0])

    text, data, rng = path.read_text(), lt.read(device), random.Random(0)
    buildable.require_buildable(text)
    found, k = buildable.in_band(text, data), buildable.least_k(text, data, 20_000)
    stable = np.mean(
        [buildable.least_k(buildable.a_build(text, rng), data, 600) >= 1 for _ in range(BUILDS)]
    )
    met = found.gain_db.min() >= gain_db and found.output_db.min() >= 10
    met = met and found.input_db.min() >= float(match_db or 0)
    worse_db = found.nf_db.max() - float(case["nf_db"])
    print(
        f"{case['design']:<15}{buildable.part_count(text):3} parts ({case['parts']:>2} known)"
        f"  NF {found.nf_db.max():.3f} dB, {worse_db:+.3f} on known,"
        f" {found.nf_db.max() - float(case['bound_nf_db']):+.3f} on its bound  K {k:.3f}"
        f"  {stable:.1%} stable  {seconds:.1f} s, {ratio:.0f} times",
        flush=True,
    )
    return met and k >= 1.05 and stable >= 0.99, worse_db, ratio


if __name__ == "__main__":
    folder = Path(os.environ["LNA_TRADEOFF_SHARED"])
    with open(folder / "designs" / "cases.csv") as stream, tempfile.TemporaryDirectory() as scratch:
        results = [judged(row, folder, Path(scratch, "amp.toml")) for row in csv.DictReader(stream)]
    sound, worse, ratios = zip(*results, strict=True)
    report("met, stable, sturdy and buildable", sum(sound), at_least=len(sound))
    report(
        "noise beside the known circuit, worst, mdB", 1e3 * max(worse), at_least=-np.inf, at_most=30
    )
    report("  on average, mdB", 1e3 * np.mean(worse), at_least=-np.inf, at_most=10)
    report("whole process / imports, median", np.median(ratios), at_most=50)
    sys.exit(1 if misses else 0)
