"""`diagnose` and `--keep-copper` on modelled measurements: python -m tests.diagnosis_benchmark [N]

It makes N boards (60 by default) with hidden differences, as `modelled_measurements` describes. A
rework is judged on the true board. It needs ngspice, and exits with 1 if a target is missed.
"""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

import lna_tradeoff as lt
from lna_tradeoff.api.rework import meets_spec
from tests import modelled_measurements as modelled
from tests import oracle
from tests.benchmark import IMPORTS, misses, process, race, report
from tests.support import COMMAND


class Outcome(NamedTuple):
    named_first: bool
    #: The fitted gain in the band: its rms and worst distance from the measurement, and its worst
    #: from the truth.
    from_measured_db: tuple[float, float]
    from_true_db: float
    #: Whether the board missed its spec, and whether any rework that we know of restores it.
    missed: bool
    can_be_restored: bool
    #: Whether the listed rework was said to restore it, and whether it does.
    claimed: bool
    restored: bool
    #: For a wrong chip part that made it miss, whether the rework replaces that part.
    replaces_the_part: bool | None
    changes: int


def names_first(found, large):
    """A change in transconductance is a change in gain, by either of its names."""
    first = found.findings[0].causes if found.findings else ()
    return large in [cause.name.replace("transconductance", "gain") for cause in first]


def spec_of(board):
    """Return the stored spec or, for an older sample, one that it meets with a little to spare."""
    if board.design.spec.has_limits:
        return {}
    found = lt.analyze(board.design, board.device)
    return {
        "gain_db": found.worst["gain_db"] - 0.2,
        "output_return_loss_db": min(found.worst["output_return_loss_db"] - 1, 10),
        "min_k": min(max(found.stability.k_min - 0.02, 1), 1.05),
    }


def truly_meets(board, rework):
    """Whether the true board meets the spec once it has had the listed changes."""
    hidden, values = dict(board.hidden), board.design.values
    for change in rework.changes:
        if change.is_cut:
            drawn_m = change.part.length_m
            hidden[change.designator] = 1 - (change.present - change.new) / drawn_m
        else:
            hidden.pop(change.designator, None)
            values[board.design.value_place(board.design.designators.index(change.designator))] = (
                change.new
            )
    true = replace(board, design=board.design.with_values(values), hidden=hidden)
    return meets_spec(true.analysis(**vars(rework.after.limits)), rework.min_k)


def outcome(seed):
    board = modelled.random_board(seed)
    found = lt.diagnose(board.design, board.device, measured=modelled.measured(board, seed=seed))
    band_hz = np.linspace(*board.design.band_hz, 21)
    true_db = oracle.db(np.abs(board.s(band_hz)[:, 1, 0]) ** 2)
    rework = lt.rework(found.design, board.device, **spec_of(board))
    missed = not truly_meets(board, replace(rework, changes=()))
    restored = truly_meets(board, rework)
    true = board.lineup()
    knowing = (
        rework
        if restored
        else lt.rework(true.design, true.first, second=true.second, **spec_of(board))
    )
    left = found.after.in_band["s21"]
    is_chip = board.large in board.design.designators
    result = Outcome(
        names_first(found, board.large),
        (left.rms, abs(left.worst[0])),
        np.abs(found.after.expected(band_hz).gain_db - true_db).max(),
        missed,
        restored or knowing.passed,
        rework.passed,
        restored,
        board.large in [x.designator for x in rework.changes] if is_chip and missed else None,
        len(rework.changes),
    )
    hidden = ", ".join(f"{name} {value:.3g}" for name, value in board.hidden.items())
    changed = " ".join(each.designator for each in rework.changes) or "nothing"
    state = "meets" if restored else "MISSES" if result.can_be_restored else "cannot meet"
    print(
        f"{seed:3} {board.design.centre_hz / 1e9:5.2f} GHz, {board.simulator}: {hidden}; "
        f"{'named' if result.named_first else 'NOT NAMED'}; changes {changed}; {state}",
        flush=True,
    )
    return result


def causes_without_a_difference(seed):
    board = replace(modelled.random_board(seed), hidden={}, simulator="evaluator")
    measured = modelled.measured(board, seed=seed)
    return len(lt.diagnose(board.design, board.device, measured=measured).findings)


def time_ratio(seed):
    """Return the time of the whole command, over that of the imports."""
    board, path = modelled.random_board(seed), list(modelled.BOARDS)[seed % len(modelled.BOARDS)]
    with tempfile.TemporaryDirectory() as folder:
        vna = modelled.measured(board, Path(folder, "vna.s2p"), seed)
        command = (
            "diagnose",
            path,
            board.device,
            "--measured",
            vna,
            "-o",
            Path(folder, "built.toml"),
        )
        ours, imports = race(process(*COMMAND, *map(str, command)), process(*IMPORTS), repeats=3)
    return ours / imports


def main(count=60):
    with ProcessPoolExecutor() as pool:
        found = Outcome(*map(np.array, zip(*pool.map(outcome, range(count)), strict=True)))
        causes = sum(pool.map(causes_without_a_difference, range(count // 2)))
    report("the large cause is named first, %", 100 * found.named_first.mean(), at_least=90)
    # Single points are further off than the target, by their own random error of 0.05 dB.
    rms_db, worst_db = found.from_measured_db.max(axis=0)
    detail = f"the worst single point is {worst_db:.2f} dB off"
    report("gain beside the measurement, worst rms dB", rms_db, at_most=0.15, detail=detail)
    report("gain beside the truth, worst dB", found.from_true_db.max(), at_most=0.15)
    report("causes on boards that have none", causes, at_most=0)
    possible = found.missed & found.can_be_restored
    detail = (
        f"{found.restored[possible].sum()} of {possible.sum()}; {found.missed.sum()} missed their "
        f"spec; changes at most {found.changes[possible].max()}, "
        f"median {np.median(found.changes[possible]):g}"
    )
    report("specs restored, %", 100 * found.restored[possible].mean(), at_least=100, detail=detail)
    report("reworks wrongly said to pass", (found.claimed & ~found.restored).sum(), at_most=0)
    replaced = [each for each in found.replaces_the_part if each is not None]
    detail = f"{sum(replaced)} of {len(replaced)}"
    report("wrong parts replaced, %", 100 * np.mean(replaced), at_least=100, detail=detail)
    ratios = [time_ratio(seed) for seed in range(min(count, 2 * len(modelled.BOARDS)))]
    report(
        "diagnose ÷ imports, worst",
        max(ratios),
        at_most=15,
        detail=f"median {np.median(ratios):.1f}",
    )
    return bool(misses)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
