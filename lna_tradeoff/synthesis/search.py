"""The search over topologies: a pool of sized circuits, changed one step at a time.

The work comes in rounds of a fixed number of tasks, each with its own seed and its own budget of
evaluations, so the outcome does not depend on how many cores run them.
"""

import itertools
import math
import random
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lna_tradeoff.circuit.design import Design
from lna_tradeoff.errors import InputError
from lna_tradeoff.mapper import Mapper
from lna_tradeoff.synthesis.centring import search_weight
from lna_tradeoff.synthesis.moves import Moves
from lna_tradeoff.synthesis.sized import PART_WORTH_DB, Sized, champions
from lna_tradeoff.synthesis.sizing import Sizer
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.twoport.arrays import FloatArray, quiet

TASKS = 12
_ROUNDS, _SEED_ROUNDS = 14, 2
#: A search ends after the first share of its rounds if the last few gained next to nothing, and
#: may go on to the second while they gain much.
_ROUND_SHARES, _PATIENCE, _STALLED_DB, _GAINING_DB = (0.7, 1.25), 4, 0.002, 0.015
#: Evaluations of a circuit of middling size in one task, at an effort of 1.
_TASK_WORK = 112
#: On a board each evaluation counts as this many, for its copper.
_BOARD_COST = 1.6
_POOL = 60
#: Near the bound, the last of the gain costs more noise than a miss does. So if by halfway the best
#: circuit still misses, a miss weighs this many times as much.
_INSISTENCE = 6.0
_CROWDING_DB = 0.01
# The shares of steps that draw one side anew (at first), that size a circuit again, and that work
# on the best circuit of a smaller size.
_ANEW, _AGAIN, _SMALLER = 0.3, 0.05, 0.2
#: Parents come from about this far down the pool, at the start and at the end.
_REACH = (12, 2)
# A circuit is dropped once it cannot come this near its parent; one with a new side gets longer.
_BEHIND_DB, _NEW_BEHIND_DB = 0.02, 0.2
_PRUNED, _PRUNINGS = 2, 3
#: So many circuits go on when builds start to count, and so many come back when they no longer do.
_CENTRED, _UNCENTRED = 24, 8


class Task(NamedTuple):
    spec: Specification
    pool: tuple[Sized, ...]
    seed: str
    work: float
    #: From 0 at the start of the search to 1 at its end.
    progress: float


class _Step(NamedTuple):
    design: Design
    cutoff: float
    rounds: int
    family: int


def search(
    spec: Specification,
    effort: float,
    seed: int,
    spread: Mapper,
    done: Callable[[float], None],
    starts: Sequence[Design] = (),
) -> tuple[Specification, list[Sized]]:
    """Return the spec as it ends up, and the best circuit found of each topology, best first.

    With no `starts` it begins from random circuits.
    """
    rounds = max(3, round(_ROUNDS * math.sqrt(effort)))
    work = _TASK_WORK * _ROUNDS * effort / rounds
    work /= _BOARD_COST if spec.stock.blank.board else 1
    if spec.start:
        rounds = max(2, rounds // 4)
    given = [Sized(design, 0, False, family=at) for at, design in enumerate(starts)]
    best, plain = _reweighed(spec, given, 4, spread), given[:0]
    seeding = 0 if best else min(_SEED_ROUNDS, rounds // 3)
    merits: list[float] = []
    for number in itertools.count():
        leaders = _pool(best.values(), _CROWDING_DB) if number >= rounds // 2 else []
        if leaders and not leaders[0].meets and spec.insistence == 1 and not spec.centring:
            spec, merits = spec.weighted(insistence=_INSISTENCE), []
            best = _reweighed(spec, leaders, 1, spread)
        elif leaders and leaders[0].meets and not spec.centring and (weight := search_weight(spec)):
            spec, merits = spec.weighted(centring=weight), []
            best, plain = _reweighed(spec, leaders[:_CENTRED], 2, spread), _firsts(leaders, 0)
        progress = min(number / (rounds - 1), 1)
        pool = tuple(_pool(best.values(), _crowding(progress))) if number >= seeding else ()
        tasks = [Task(spec, pool, f"{seed} {number} {at}", work, progress) for at in range(TASKS)]
        for found in spread(explore, tasks):
            _keep(best, found)
        merits.append(min((sized.merit for sized in best.values()), default=math.inf))
        done(min((number + 1) / rounds, 1))
        if _has_ended(merits, number + 1, rounds):
            break
    pruned: set[Sized] = set()
    passes, each = (math.ceil(most * min(2 * effort, 1)) for most in (_PRUNINGS, _PRUNED))
    for _ in range(0 if spec.start else passes):
        leaders = [sized for sized in _pool(best.values())[:each] if sized not in pruned]
        pruned.update(leaders)
        for found in spread(prune, [(spec, sized) for sized in leaders]):
            _keep(best, found)
    if spec.centring:  # what centring has cost is known only beside the circuits that have none
        spec, leaders = spec.weighted(centring=0), _pool(best.values())
        _keep(best := _reweighed(spec, _firsts(leaders, _UNCENTRED), 3, spread), plain)
    return spec, sorted(best.values(), key=lambda sized: sized.merit)


def _has_ended(merits: Sequence[float], done: int, rounds: int) -> bool:
    """Whether to stop, given the best merit after each round. Work goes where it still pays."""
    early, late = (share * rounds for share in _ROUND_SHARES)
    if len(merits) <= _PATIENCE or done >= late:
        return done >= rounds
    gained = merits[-1 - _PATIENCE] - merits[-1]
    return done >= early and not gained > (_STALLED_DB if done < rounds else _GAINING_DB)


def _firsts(ranked: Sequence[Sized], count: int) -> list[Sized]:
    """So many of the best circuits, and the best of each count of parts."""
    return list(dict.fromkeys([*ranked[:count], *champions(ranked).values()]))


def _reweighed(
    spec: Specification, circuits: Sequence[Sized], rounds: int, spread: Mapper
) -> dict[tuple[str, ...], Sized]:
    best: dict[tuple[str, ...], Sized] = {}
    _keep(best, spread(resized, [(spec, sized, rounds) for sized in circuits]))
    return best


@quiet
def resized(job: tuple[Specification, Sized, int]) -> Sized:
    """Size a circuit for some rounds, for a spec that is not the one that it was made for."""
    spec, sized, rounds = job
    sizer = Sizer(sized.design, spec)
    return sizer.sized(sizer.size(sizer.topology.start, rounds=rounds), sized.family)


@quiet
def prune(job: tuple[Specification, Sized]) -> list[Sized]:
    """Size a circuit without each of its parts in turn."""
    spec, parent = job
    found = []
    for design in Moves(spec.stock, random.Random(0)).smaller(parent.design):
        sizer, saved = Sizer(design, spec), parent.design.part_count - design.part_count
        cutoff = parent.cost + PART_WORTH_DB * (saved + 1)
        found.append(sizer.sized(sizer.size(sizer.topology.start, cutoff=cutoff)))
    return [sized for sized in found if math.isfinite(sized.cost)]


@quiet
def explore(task: Task) -> list[Sized]:
    """Size new circuits until the task's work is spent."""
    spec, rng = task.spec, random.Random(task.seed)
    draws, moves = np.random.default_rng(rng.getrandbits(64)), Moves(spec.stock, rng)
    known = {sized.sides: sized for sized in task.pool}
    found, spent = [], 0.0
    while spent < task.work:
        pool = _pool(known.values(), _crowding(task.progress)) if task.pool else []
        if not (step := _next_step(task, pool, moves, rng)):
            spent += 0.1
            continue
        design, cutoff, rounds, family = step
        try:
            sizer = Sizer(design, spec)
        except InputError:  # it has no layout
            spent += 1
            continue
        tuned = sizer.size(
            _start(sizer, draws), None, cutoff, rounds, drawn=design.values.min() < 0
        )
        spent += sizer.work * (0.5 + design.values.size / 24)
        if math.isfinite(tuned.cost):
            found.append(sizer.sized(tuned, family))
            _keep(known, found[-1:])
    return found


def _next_step(task: Task, pool: list[Sized], moves: Moves, rng: random.Random) -> _Step | None:
    """The circuit to size next; or None, if the change that was drawn cannot be built."""
    if task.spec.start:
        return _Step(_retuned(task.spec.start, task.spec, rng), math.inf, 4, 0)
    if not pool:
        return _Step(moves.seed(), math.inf, 2, rng.getrandbits(32))
    if rng.random() < _ANEW * (1 - task.progress):
        parent = _parent(pool, rng, 0)
        return _Step(
            moves.seed(parent.design), parent.cost + _NEW_BEHIND_DB, 3, rng.getrandbits(32)
        )
    parent, other = _parent(pool, rng, task.progress), _parent(pool, rng, 0)
    design = parent.design if rng.random() < _AGAIN else moves.changed(parent.design, other.design)
    if design is None:
        return None
    rival = min(
        (s.merit for s in pool if s.design.part_count <= design.part_count), default=math.inf
    )
    cutoff = max(parent.merit, rival) + _BEHIND_DB - PART_WORTH_DB * design.part_count
    return _Step(design, cutoff, 4, parent.family)


def _crowding(progress: float) -> float:
    return _CROWDING_DB * (1 - progress)


def _keep(best: dict[tuple[str, ...], Sized], found: Iterable[Sized]) -> None:
    for sized in found:
        key = sized.sides
        if sized.merit < (best[key].merit if key in best else math.inf):
            best[key] = sized


def _pool(known: Iterable[Sized], crowding_db: float = 0.0) -> list[Sized]:
    """The best circuits, and the best of each count of parts.

    Each is set back by `crowding_db` for every better one of its family or with its input,
    so that one good family does not crowd out the others before they have had their chance.
    """
    ranked = sorted(known, key=lambda sized: sized.merit)
    first = set(champions(ranked).values())
    seen: Counter[tuple[int, str]] = Counter()
    order = {}
    for sized in ranked:
        sides = [(0, str(sized.family)), (1, sized.sides[0])]
        order[sized] = sized.merit + crowding_db * sum(seen[side] for side in sides)
        seen.update(sides)
    ranked.sort(key=order.__getitem__)
    return [sized for at, sized in enumerate(ranked) if at < _POOL or sized in first]


def _parent(pool: list[Sized], rng: random.Random, progress: float) -> Sized:
    """A circuit to change: one of many at first, and one of the very best by the end."""
    if rng.random() < _SMALLER:
        count = rng.randint(4, max(pool[0].parts, 4))
        return next((sized for sized in pool if sized.parts <= count), pool[0])
    reach = _REACH[0] * (1 - progress) + _REACH[1] * progress
    return pool[int(rng.expovariate(1 / reach)) % len(pool)]


def _retuned(start: Design, spec: Specification, rng: random.Random) -> Design:
    """The circuit to keep, scaled to the band. Mostly its values are then to be drawn anew."""
    ratio = start.centre_hz / spec.stock.centre_hz
    scales = {"resistor": [1.0], "line": [1.0, ratio], "stub": [1.0, ratio]}
    factors = [ratio] * len(start.stages)
    factors += [x for p in start.parts for x in scales.get(p.kind, [ratio] * len(p.values))]
    loose = rng.choice([0, 0.3, 1, 1])
    signs = [-1 if rng.random() < loose else 1 for _ in factors]
    scaled = start.with_values(start.values * factors * signs)
    pairs = zip(scaled.stages, start.stages, strict=True)
    return spec.stock.design([replace(new, common=old.common) for new, old in pairs])


def _start(sizer: Sizer, draws: np.random.Generator) -> FloatArray:
    """Where sizing starts: the values as they are, and the best of many draws for the new ones."""
    topology = sizer.topology
    design, logs, new = topology.design, topology.start, topology.given < 0
    if not new.any():
        return logs
    widths = np.ones(new.size)
    for part, place in zip(design.parts, design.places, strict=True):
        if part.is_line:
            widths[place : place + 2] = 0.5
    count = min(10 * int(new.sum()) + 4, 120)
    tries = logs + draws.normal(size=(count, new.size)) * widths * new
    return sizer.best_of(np.clip(tries, topology.low, topology.high))
