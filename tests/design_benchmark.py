"""`design` beside known circuits: python -m tests.design_benchmark [GROUP...] [OPTION...]

It needs LNA_TRADEOFF_SHARED. The groups are yield, board, nominal, no-layout, stages and
feedback, and any options go to `design`.

Each circuit is judged from its file: with no layout by the tests' own formulas, and a board by
`analyze` with new Monte Carlo trials and with altered files, by KiCad and by ngspice.
It exits with 1 if a target is missed.
"""

import csv
import math
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

import lna_tradeoff as lt
from tests import boards, buildable, real_world
from tests.benchmark import IMPORTS, PEAK_MEMORY, misses, process, race, report
from tests.support import COMMAND, ROOT

TRIALS = 300


class Group(NamedTuple):
    """Its table of cases and the start of their names, its options, and its targets."""

    table: str
    prefix: str
    options: str
    worst_db: float
    mean_db: float
    ratio: float


GROUPS = {
    "yield": Group("board/yield.csv", "", "--connector=none", 0.05, 0.01, 45),
    # The known boards are the quietest, and the default may pay 0.15 dB for its yield.
    "board": Group("board/cases.csv", "", "--connector=none", 0.08 + 0.15, 0.02 + 0.15, 45),
    "nominal": Group("board/cases.csv", "", "--connector=none --yield=0%", 0.08, 0.02, 45),
    "no-layout": Group("cases.csv", "", "--no-layout --no-feedback", 0.03, 0.01, 30),
    "stages": Group("format2/cases.csv", "two_", "--stages=2 --no-layout", 0.02, 0.02, 100),
    "feedback": Group("format2/cases.csv", "feedback", "--no-layout", 0.02, 0.02, 60),
}


class Outcome(NamedTuple):
    sound: bool
    worse_db: float
    passing: float
    ratio: float
    megabytes: float


def limits_of(case):
    if case["design"] == "feedback.toml":
        return {"gain_db": 13, "ripple_db": 1.7, "return_loss_db": 10}
    if "gain_spec_db" not in case:
        return {"gain_db": math.floor((float(case["gain_db"]) - 0.1) * 10) / 10}
    names = {"gain_db": "gain_spec_db", "return_loss_db": "return_loss_spec_db"}
    return {name: float(case[field]) for name, field in names.items() if case[field]}


def timed(*args):
    """Return the seconds of one run, their ratio to the imports', and its largest process's MB."""
    (before,) = race(process(*IMPORTS), repeats=5)
    command, start = [sys.executable, "-c", PEAK_MEMORY, *COMMAND, *args], time.perf_counter()
    shown = subprocess.run(command, capture_output=True).stdout
    seconds = time.perf_counter() - start
    (after,) = race(process(*IMPORTS), repeats=5)
    return seconds, 2 * seconds / (before + after), int(shown.split()[-1]) / 1024


def by_formulas(path, data, limits):
    """Return whether it meets its spec, its noise and K, and its stable and passing shares."""
    text, rng = path.read_text(), random.Random(0)

    def meets(found):
        return (
            found.gain_db.min() >= limits["gain_db"]
            and np.ptp(found.gain_db) <= limits.get("ripple_db", np.inf)
            and found.input_db.min() >= limits.get("return_loss_db", 0)
            and found.output_db.min() >= 10
        )

    found, trials = (
        buildable.in_band(text, data),
        [buildable.a_build(text, rng) for _ in range(TRIALS)],
    )
    stable = np.mean([buildable.least_k(trial, data, 600) >= 1 for trial in trials])
    passing = np.mean([meets(buildable.in_band(trial, data, 11)) for trial in trials[::3]])
    k = buildable.least_k(text, data, 20_000)
    return meets(found), found.nf_db.max(), k, stable, passing


def as_a_board(path, data, limits):
    limits = limits | {"output_return_loss_db": 10}
    found = lt.analyze(path, data, **limits, trials=1000, seed=77)
    lt.write(found.design, path.with_suffix(".kicad_pcb"))
    (checked,) = boards.in_kicad(path.with_suffix(".kicad_pcb"))
    least_k = min(real_world.altered_least_k(path.read_text(), data))
    fall_db, _ = real_world.wire_gain_changes_db(path.parent, found.design, data)
    print(f"{'':<16}altered files: K {least_k:.3f}  a wire in ngspice: {-fall_db:+.3f} dB")
    clean = not (checked["errors"] or checked["unconnected"] or found.warnings)
    clean = clean and least_k >= 1 and fall_db <= 0.2
    shares = found.trials.stable_share, found.trials.passing_share
    return found.passed and clean, found.worst["nf_db"], found.stability.k_min, *shares


def judged(case, folder, options, path):
    device = (ROOT if case["file"].startswith("sample") else folder) / case["file"]
    limits = limits_of(case)
    spec = [f"--{name[:-3].replace('_', '-')}={value}" for name, value in limits.items()]
    seconds, ratio, megabytes = timed(
        "design", device, *spec, f"--band={case['band_ghz']}", *options, "-o", path
    )
    buildable.require_buildable(text := path.read_text())
    judge = as_a_board if "[board]" in text else by_formulas
    met, nf_db, k, stable, passing = judge(path, lt.read(device), limits)
    worse_db = nf_db - float(case["nf_db"])
    bound = case.get("bound_nf_db") and f"{nf_db - float(case['bound_nf_db']):+.3f} on its bound"
    print(
        f"{case['design']:<16}{buildable.part_count(text):3} parts  NF {nf_db:.3f} dB,"
        f" {worse_db:+.3f} on known, {bound or 'no bound'}  K {k:.3f}  {stable:.1%} stable,"
        f" {passing:.0%} pass  {seconds:.1f} s, {ratio:.0f} times",
        flush=True,
    )
    return Outcome(met and k >= 1.05 and stable >= 0.99, worse_db, passing, ratio, megabytes)


def run_group(name, options, path):
    group = GROUPS[name]
    table = Path(os.environ["LNA_TRADEOFF_SHARED"], "designs", group.table)
    with open(table) as stream:
        rows = ({"design": Path(row["file"]).stem[:15]} | row for row in csv.DictReader(stream))
        cases, folder = (
            [row for row in rows if row["design"].startswith(group.prefix)],
            table.parent,
        )
    if group.table == "board/cases.csv":  # the known circuits for format 3 are only figures
        with open(folder / "format3.csv") as stream:
            known = {row["design"]: row for row in csv.DictReader(stream)}
        cases = [case | known[case["design"]] for case in cases]
    found = [judged(case, folder, [*group.options.split(), *options], path) for case in cases]
    sound, worse, passing, ratios, megabytes = np.array(found).T
    report(f"{name}: met, stable and buildable", sound.sum(), at_least=sound.size)
    for what, value, most in (
        ("  noise beside the known circuit, worst, mdB", worse.max(), group.worst_db),
        ("  on average, mdB", worse.mean(), group.mean_db),
    ):
        report(what, 1e3 * value, at_least=-np.inf, at_most=1e3 * most)
    report("  yield, median, %", 100 * np.median(passing))
    if name == "yield":
        report("  yield, least, %", 100 * passing.min(), at_least=85)
    if name == "board":
        at_k_band = [float(case["band_ghz"].split("-")[0]) >= 18 for case in cases]
        report("  yield from 18 GHz up, mean, %", 100 * passing[at_k_band].mean(), at_least=45)
    report("  whole process / imports, median", np.median(ratios), at_most=group.ratio)
    report("  the longest", ratios.max(), at_most=100)
    report("  largest process, MB", megabytes.max(), at_most=500)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for each in [word for word in sys.argv[1:] if word in GROUPS] or GROUPS:
            run_group(each, [x for x in sys.argv[1:] if x not in GROUPS], Path(scratch, "amp.toml"))
    sys.exit(1 if misses else 0)
