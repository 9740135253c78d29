"""Step 2: search over topologies, by changing the best circuits so far one move at a time.

The work comes in rounds of a fixed number of tasks, each with its own seed and its own budget of
evaluations, so the outcome does not depend on how many cores run them.
"""

import math
import random
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from lna_tradeoff.errors import InputError
from lna_tradeoff.mapper import Mapper
from lna_tradeoff.synthesis import settings
from lna_tradeoff.synthesis.candidate import Candidate, best_of_each_size
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.synthesis.topologies.moves import Moves, rescaled
from lna_tradeoff.synthesis.topologies.sketch import Proposal
from lna_tradeoff.synthesis.tuning.optimiser import Optimiser
from lna_tradeoff.twoport.arrays import quiet


class Pool:
    """The best circuit found so far of each topology."""

    def __init__(self, candidates: Iterable[Candidate] = ()) -> None:
        self._best: dict[tuple[str, ...], Candidate] = {}
        self.add(candidates)

    def add(self, candidates: Iterable[Candidate]) -> None:
        for each in candidates:
            known = self._best.get(each.topology)
            if each.merit < (known.merit if known else math.inf):
                self._best[each.topology] = each

    def ranked(self) -> list[Candidate]:
        """Return the leading circuits and the best with each count of parts, best first."""
        ranked = sorted(self._best.values(), key=lambda each: each.merit)
        kept = {*ranked[: settings.POOL_SIZE], *best_of_each_size(ranked).values()}
        return [each for each in ranked if each in kept]


class Task(NamedTuple):
    """One worker's share of a round. With no `parents` it tries random circuits."""

    spec: Specification
    parents: tuple[Candidate, ...]
    seed: str
    #: Its budget, in evaluations of a circuit of `settings.TYPICAL_VALUES` values.
    work: float


def search_topologies(
    spec: Specification,
    effort: float,
    seed: int,
    map_jobs: Mapper,
    done: Callable[[float], None],
) -> list[Candidate]:
    """Return the best circuits found, best first. The first round tries random ones."""
    rounds, work = _budget(spec, effort)
    pool = Pool()
    best_merits: list[float] = []
    while not is_over(best_merits, rounds):
        parents, number = tuple(pool.ranked()), len(best_merits)
        tasks = [Task(spec, parents, f"{seed} {number} {at}", work) for at in range(settings.TASKS)]
        for found in map_jobs(run_task, tasks):
            pool.add(found)
        best_merits.append(min((each.merit for each in pool.ranked()), default=math.inf))
        done(min(len(best_merits) / rounds, 1))
    if not spec.start:
        _prune(pool, spec, effort, map_jobs)
    return pool.ranked()


def _budget(spec: Specification, effort: float) -> tuple[int, float]:
    """Return the usual number of rounds, and the work of each task. Effort buys both alike.

    More stages have more values, so each evaluation costs more, and they get more work.
    """
    usual = settings.BOARD_TASK_WORK if spec.stock.blank.board else settings.TASK_WORK
    if spec.stock.blank.board and spec.stock.technology == "microstrip":
        bandwidth = (spec.stock.band_hz[1] - spec.stock.band_hz[0]) / spec.stock.centre_hz
        effort *= min(1 + settings.WORK_PER_BANDWIDTH * bandwidth, 2)
    rounds = max(3, round(settings.ROUNDS * math.sqrt(effort)))
    work = usual * effort * math.sqrt(spec.stock.stages) * settings.ROUNDS / rounds
    return max(2, round(rounds * settings.RETUNING_SHARE)) if spec.start else rounds, work


def is_over(best_merits: Sequence[float], rounds: int) -> bool:
    """Whether to stop, given the best merit after each round and the usual number of rounds.

    A search that has stalled stops early, and one that is still improving goes on for longer.
    """
    done = len(best_merits)
    if done <= settings.STALL_ROUNDS:
        return done >= rounds
    gained_db = best_merits[-1 - settings.STALL_ROUNDS] - best_merits[-1]
    share = settings.LONGEST_SHARE if gained_db > settings.STALL_DB else settings.SHORTEST_SHARE
    return done >= share * rounds


@quiet
def run_task(task: Task) -> list[Candidate]:
    """Propose circuits and optimise them, until the task's work is spent."""
    rng = random.Random(task.seed)
    values_rng, moves = np.random.default_rng(rng.getrandbits(64)), Moves(task.spec.stock, rng)
    pool, found, spent = Pool(task.parents), [], 0.0
    while spent < task.work:
        if not (proposal := _proposed(task, pool, moves, rng)):
            spent += settings.REFUSED_MOVE_WORK
            continue
        try:
            optimiser = Optimiser(proposal.design, task.spec)
        except InputError:  # it cannot be laid out
            spent += 1
            continue
        tuned = optimiser.from_new_values(proposal.is_new, values_rng)
        spent += optimiser.evaluations * (1 + proposal.is_new.size / settings.TYPICAL_VALUES) / 2
        if math.isfinite(tuned.cost):
            found.append(optimiser.candidate(tuned))
            pool.add(found[-1:])
    return found


def _proposed(task: Task, pool: Pool, moves: Moves, rng: random.Random) -> Proposal | None:
    """Return the next circuit to try, or None if the move that was drawn is not allowed."""
    if task.spec.start:
        return rescaled(task.spec.start, task.spec.stock, rng)
    if not task.parents:
        return moves.random_circuit()
    return moves.changed(_parent(pool.ranked(), rng).design)


def _parent(ranked: Sequence[Candidate], rng: random.Random) -> Candidate:
    """Draw a circuit to change: mostly one near the top, at times the best of a smaller size."""
    if rng.random() < settings.SMALLER_PARENTS:
        sizes = best_of_each_size(ranked)
        return sizes[rng.choice([count for count in sizes if count <= ranked[0].parts])]
    return ranked[int(rng.expovariate(1 / settings.PARENT_RANK)) % len(ranked)]


def _prune(pool: Pool, spec: Specification, effort: float, map_jobs: Mapper) -> None:
    """Try the leading circuits without each of their parts, and then the new leaders likewise."""
    pruned: set[Candidate] = set()
    for _ in range(math.ceil(settings.PRUNING_PASSES * min(effort, 1))):
        leaders = [each for each in pool.ranked()[: settings.PRUNED] if each not in pruned]
        pruned.update(leaders)
        for found in map_jobs(without_each_part, [(spec, each) for each in leaders]):
            pool.add(found)


@quiet
def without_each_part(job: tuple[Specification, Candidate]) -> list[Candidate]:
    """Return the circuits that have one part or one entry fewer, each with its values optimised."""
    spec, parent = job
    found = []
    for design in Moves(spec.stock, random.Random(0)).smaller(parent.design):
        with suppress(InputError):  # it cannot be laid out
            optimiser = Optimiser(design, spec)
            found.append(optimiser.candidate(optimiser.optimise(optimiser.topology.start)))
    return [each for each in found if math.isfinite(each.cost)]
