"""Search over topologies, by changing the best circuits so far one move at a time.

The first rounds compare circuits by their nominal figures, though each must be stable in its worst
trials too. That is quick, and shows how quiet a circuit can be, and so how much noise the yield may
cost. The later rounds also tune each circuit for its yield, and compare them by that.

The work comes in rounds of a fixed number of tasks, each with its own seed and its own number of
circuits, so the outcome does not depend on how many cores run them.
"""

import itertools
import math
import random
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from statistics import median
from typing import NamedTuple

import numpy as np

from lna_tradeoff.circuit.design import Design
from lna_tradeoff.errors import InputError
from lna_tradeoff.mapper import Mapper
from lna_tradeoff.synthesis import settings
from lna_tradeoff.synthesis.candidate import Candidate, best_first, best_of_each_size, topology_of
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.synthesis.topologies.moves import Moves, rescaled
from lna_tradeoff.synthesis.topologies.sketch import Proposal
from lna_tradeoff.synthesis.tuning.aim import Aim, aim_of
from lna_tradeoff.synthesis.tuning.optimiser import Optimiser
from lna_tradeoff.synthesis.tuning.problem import Tuned
from lna_tradeoff.twoport.arrays import FloatArray, quiet

#: A parent is drawn anew this many times at most, while its moves give no circuit that is allowed.
_MOST_REFUSALS = 50
#: The leaders are retuned once the ceiling on their objective has fallen by this much.
_STALE_DB = 0.015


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

    def like(self, candidate: Candidate) -> Candidate:
        """Return its circuit of the same topology."""
        return self._best[candidate.topology]

    def ranked(self) -> list[Candidate]:
        """Return the leading circuits and the best with each count of parts, best first."""
        ranked = sorted(self._best.values(), key=lambda each: each.merit)
        kept = {*ranked[: settings.POOL_SIZE], *best_of_each_size(ranked).values()}
        return [each for each in ranked if each in kept]


class Standard(NamedTuple):
    """What a new circuit is tuned for, and the costs against which it is measured."""

    spec: Specification
    aim: Aim | None = None
    #: The cost of the last of the leaders, which a circuit must approach to be worth much work.
    #: With +∞ every circuit is solved precisely, and with −∞ every circuit roughly.
    rival_db: float = math.inf
    #: What tuning for the yield has added to the cost of those leaders.
    premium_db: float = 0.0
    #: The least nominal cost so far, if that is known.
    quietest_db: float = math.inf


class Tried(NamedTuple):
    """A circuit with its best nominal values, and with its best values for the yield if it has."""

    nominal: Candidate
    for_yield: Candidate | None = None


class Task(NamedTuple):
    """One worker's share of a round: so many `circuits`. With no `parents` they are random."""

    standard: Standard
    parents: tuple[Candidate, ...]
    seed: str
    circuits: int
    #: The topologies that have been tried often enough, each as its `_code`.
    exhausted: frozenset[int] = frozenset()


class Search:
    """The state of a search between its rounds."""

    def __init__(self, spec: Specification, map_jobs: Mapper) -> None:
        self._spec, self._map_jobs = spec, map_jobs
        self.nominal, self._for_yield = Pool(), Pool()
        self.aim: Aim | None = None
        self._tries: Counter[int] = Counter()
        #: With --start there is one topology, so its other local optima are the only runners-up.
        self.other_optima: dict[float, Candidate] = {}

    def ranked(self) -> list[Candidate]:
        """Return the best circuits, by their yield too once that is an aim."""
        return self._for_yield.ranked() or self.nominal.ranked()

    def run(self, effort: float, seed: int, done: Callable[[float], None]) -> None:
        """Run the nominal rounds, and then those for the yield. Each kind has its own number."""
        rounds, count = _budget(self._spec, effort)
        nominal_rounds, best_merits = math.ceil(settings.NOMINAL_SHARE * rounds), list[float]()
        for number in itertools.count():
            # The first round's random circuits are all that the later ones have to build on.
            self._round(f"{seed} {number}", count * (1 if number else settings.FIRST_ROUND))
            done(min((number + 1) / rounds, 1))
            # A hard spec gets more nominal rounds, in which to be met at all.
            is_met = any(each.meets for each in self.nominal.ranked())
            if number + 1 >= nominal_rounds and (is_met or number + 1 >= rounds * 0.75):
                self._aim_for_yield()
                best_merits += [min((each.merit for each in self.ranked()), default=math.inf)]
                if len(best_merits) > rounds - nominal_rounds or has_stalled(best_merits):
                    break
        pruned: set[Candidate] = set()
        for _ in range(0 if self._spec.start else settings.PRUNING_PASSES):
            leaders = [each for each in self.ranked()[:1] if each not in pruned]
            pruned.update(leaders)
            self.prune(leaders, self._standard(leaders=1))

    def _round(self, seed: str, count: float) -> None:
        standard, parents = self._standard(), tuple(self.ranked())
        exhausted = frozenset(code for code, n in self._tries.items() if n >= settings.MOST_TRIES)
        tasks = [
            Task(standard, parents, f"{seed} {at}", int(count + at / settings.TASKS), exhausted)
            for at in reversed(range(settings.TASKS))
        ]
        self._add(each for found in self._map_jobs(run_task, tasks) for each in found)

    def prune(self, leaders: Iterable[Candidate], standard: Standard) -> None:
        """Try some circuits without each of their parts in turn."""
        moves = Moves(self._spec.stock, random.Random(0))
        designs = dict.fromkeys(x for each in leaders for x in moves.smaller(each.design))
        self._add(self._map_jobs(retuned, [(standard, design) for design in designs]))

    def _standard(self, leaders: int = settings.LEADERS) -> Standard:
        if not (ranked := self.ranked()[:leaders]):
            return Standard(self._spec, self.aim, -math.inf)
        rival_db = min(ranked[-1].cost, ranked[0].cost + settings.LEADING_DB)
        premium_db = median(each.cost - self.nominal.like(each).cost for each in ranked)
        quietest_db = self.nominal.ranked()[0].cost
        return Standard(
            self._spec, self.aim, rival_db + settings.PART_PRICE_DB, premium_db, quietest_db
        )

    def _add(self, found: Iterable[Tried | None]) -> None:
        for nominal, for_yield in filter(None, found):
            self._tries[_code(nominal.design)] += 1
            self.nominal.add([nominal])
            if self._spec.start:
                self.other_optima.setdefault(round(nominal.cost, 2), nominal)
            self._for_yield.add(filter(None, [for_yield]))

    def _aim_for_yield(self) -> None:
        """Set the ceiling by the quietest circuit so far, and retune the leaders if it moves."""
        if not (self._spec.searches_for_yield and (nominal := self.nominal.ranked())):
            return
        aim = aim_of(self._spec, best_first(nominal)[0], settings.SEARCH_TRIALS)
        if aim and not (self.aim and aim.ceiling_db >= self.aim.ceiling_db - _STALE_DB):
            leaders = [*self._for_yield.ranked()[: settings.LEADERS], *nominal]
            designs: dict[tuple[str, ...], Design] = {}
            for each in leaders[
                : 2 * settings.LEADERS
            ]:  # values tuned for yield are the better start
                designs.setdefault(each.topology, each.design)
            self.aim, self._for_yield = aim, Pool()
            jobs = [(Standard(self._spec, aim), design) for design in designs.values()]
            self._add(self._map_jobs(retuned, jobs))


def has_stalled(best_merits: Sequence[float]) -> bool:
    """Whether the last few rounds have gained less than a part's price, and lost less too.

    The best merit gets worse when the ceiling falls, and the search must then go on.
    """
    last = best_merits[-1 - settings.STALL_ROUNDS :]
    return len(last) > settings.STALL_ROUNDS and max(last) - min(last) < settings.PART_PRICE_DB


def _code(design: Design) -> int:
    """Return a number for a topology, which is quick to send and the same in every process."""
    return zlib.crc32(repr(topology_of(design)).encode())


def _budget(spec: Specification, effort: float) -> tuple[int, float]:
    """Return the number of rounds, and the mean number of circuits in a task. Effort buys both."""
    rounds = max(3, round(settings.ROUNDS * math.sqrt(effort)))
    usual: float = settings.CIRCUITS[spec.stock.technology]
    usual = usual if spec.stock.blank.board else settings.CIRCUITS_WITHOUT_LAYOUT
    if spec.stock.technology == "microstrip":  # a wide band needs more lines, and better feeds
        usual *= min(spec.stock.band_hz[1] / spec.stock.band_hz[0], 2)
    circuits = usual * effort * math.sqrt(spec.stock.stages)
    count = max(circuits / rounds / settings.TASKS, 1)
    return max(2, rounds // 4) if spec.start else rounds, count  # --start has only one topology


@quiet
def run_task(task: Task) -> list[Tried]:
    """Propose some circuits, and optimise each."""
    rng, spec = random.Random(task.seed), task.standard.spec
    values_rng, moves = np.random.default_rng(rng.getrandbits(64)), Moves(spec.stock, rng)
    pool, found = Pool(task.parents), []
    for _ in range(task.circuits):
        proposals = (_proposed(task, pool.ranked(), moves, rng) for _ in range(_MOST_REFUSALS))
        proposal = next(filter(None, proposals), None)
        if not proposal or (not spec.start and _code(proposal.design) in task.exhausted):
            continue
        if tried := _tried(task.standard, proposal, values_rng):
            found.append(tried)
            pool.add(filter(None, [tried.for_yield if task.standard.aim else tried.nominal]))
    return found


@quiet
def retuned(job: tuple[Standard, Design]) -> Tried | None:
    """Optimise a circuit from the values that it has."""
    standard, design = job
    return _tried(standard, Proposal(design, np.zeros(0, dtype=bool)), np.random.default_rng(0))


def _tried(standard: Standard, proposal: Proposal, rng: np.random.Generator) -> Tried | None:
    spec, aim, rival_db, premium_db, quietest_db = standard
    try:
        optimiser = Optimiser(proposal.design, spec)
    except InputError:  # it cannot be laid out
        return None
    # The yield will add to the nominal cost, though perhaps only half of what it adds for a leader.
    worth_db = rival_db - premium_db / 2 if aim else rival_db

    def optimised(logs: FloatArray, rival_db: float) -> Tuned:
        tuned = optimiser.roughly(logs, rival_db)
        return optimiser.optimise(tuned.logs, None, rival_db) if tuned.cost < rival_db else tuned

    start = optimiser.best_start(proposal.is_new, rng)
    if aim:
        nominal = optimiser.roughly(start, min(worth_db, quietest_db + aim.allowance_db))
    else:
        nominal = optimised(start, worth_db)
    if math.isinf(nominal.cost):
        return None
    if not (aim and nominal.cost < worth_db and nominal.objective_db < aim.ceiling_db):
        return Tried(optimiser.candidate(nominal))
    if (
        nominal.cost < quietest_db < math.inf
    ):  # it would lower the ceiling, so its cost must be true
        nominal = optimiser.optimise(nominal.logs)
    optimiser.problem.aim_for(aim)
    return Tried(*map(optimiser.candidate, (nominal, optimised(nominal.logs, rival_db))))


def _proposed(
    task: Task, ranked: Sequence[Candidate], moves: Moves, rng: random.Random
) -> Proposal | None:
    """Return the next circuit to try, or None if the move that was drawn is not allowed."""
    spec = task.standard.spec
    if spec.start:
        return rescaled(spec.start, spec.stock, rng)
    if not task.parents:
        return moves.random_circuit()
    return moves.changed(
        ranked[int(rng.expovariate(1 / settings.PARENT_RANK)) % len(ranked)].design
    )
