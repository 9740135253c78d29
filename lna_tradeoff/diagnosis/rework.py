"""The fewest changes to a built board that restore its spec.

Sets of changes are tried by size. Each set of one size is one of the best of the last size with one
more part, and its values are found by a local search. A rework is evaluated as a Monte Carlo trial
is, so thousands of them take one pass of the tape.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.network.evaluator import measure_trials
from lna_tradeoff.amplifier.performance import Limits, band_points, with_wires
from lna_tradeoff.amplifier.stability.criteria import coarse_grid, stability, trials_stable
from lna_tradeoff.circuit.as_built import AsBuilt
from lna_tradeoff.diagnosis.adjustments import Adjustment, Change, change_of
from lna_tradeoff.diagnosis.unknowns import designed_value
from lna_tradeoff.twoport.arrays import FloatArray, blocks_of, quiet, thin

MOST_CHANGES = 5
#: What a margin on each limit is worth, in dB of gain. A limit that is not listed is worth 1.
_WORTH = {"nf_db": 3.0, "return_loss_db": 0.15, "output_return_loss_db": 0.15}
_K_WORTH = 5.0
#: A rework is good enough with this margin, which allows for the error of the diagnosis.
_GUARD = 0.02
#: A wrong part must be replaced if that alone would raise the margin by this.
_MATTERS = 0.05
#: The sets that the next size grows from, the rounds of their search, and the reworks of each size
#: that get the full test of stability.
_PARENTS, _ROUNDS, _FINALISTS = 8, 5, 24
#: Two values are moved together by each pair of these steps.
_STEPS = (-2, -1, 1, 2)
_BAND_POINTS, _K_POINTS, _K_STEP, _ROWS_AT_ONCE = 7, 24, 0.05, 20_000

#: For each adjustment that is made, its index and the index of its choice, in order of the first.
Choices = tuple[tuple[int, int], ...]


class ReworkPlan(NamedTuple):
    changes: tuple[Change, ...]
    #: The least margin on any limit, as `_WORTH` weighs them. It is negative for a miss.
    margin: float
    #: Whether it is so sure to meet the spec that no further change is worth making.
    is_enough: bool


class Reworker:
    """Searches the `adjustments` of a lineup for one that meets `limits` and `min_k`."""

    def __init__(
        self,
        lineup: Lineup,
        adjustments: Sequence[Adjustment],
        limits: Limits,
        min_k: float,
        wire_gamma: float,
    ) -> None:
        self._design = design = lineup.design
        self._adjustments, self._limits, self._min_k = adjustments, limits, min_k
        self._wire_gamma, self._nominal = wire_gamma, stability(lineup)
        self._designed = [designed_value(design.parts[each.part]) for each in adjustments]
        # The rows hold the values that are truly on the board, so the design must not add to them.
        self._present = design.values
        self._present[list(design.actual_ratios)] *= list(design.actual_ratios.values())
        built = replace(design.built or AsBuilt(), values=())
        self._lineup = replace(lineup, design=replace(design, built=built))
        in_band_hz = band_points(lineup.all_freq_hz, design.band_hz, _BAND_POINTS)
        self._band_hz = in_band_hz[thin(in_band_hz.size, 2 * _BAND_POINTS)]
        wide_hz = coarse_grid(lineup, _K_STEP)
        weakest = np.argsort(np.interp(wide_hz, self._nominal.freq_hz, self._nominal.k))
        self._k_hz = np.union1d(wide_hz[weakest[: 2 * _K_POINTS : 2]], self._nominal.dips_hz[:3])
        self._margins: dict[Choices, float] = {}

    def proposals(self) -> Iterator[ReworkPlan]:
        """Yield no change, then the wrong parts put right, and then the best of each size."""
        yield self._tested([()], guard=0.0)
        if restored := self._wrong_parts_restored():
            yield self._tested([restored], guard=0.0)
        parents = self._optimised([restored]) if restored else [()]
        for size in range(len(restored), max(MOST_CHANGES, len(restored) + 1) + 1):
            if size > len(restored):
                parents = self._optimised(list(self._grown(parents[:_PARENTS])))
            if size and parents:
                yield self._best_of_size(size, {at for at, _ in restored})

    def _wrong_parts_restored(self) -> Choices:
        """Return the designed value of each wrong part that is to blame."""
        each = [
            (at, int(np.searchsorted(adjustment.choices, self._designed[at])))
            for at, adjustment in enumerate(self._adjustments)
            if adjustment.is_wrong
        ]
        if not each:
            return ()
        margin, *alone = self._scored([(), *((one,) for one in each)])
        whole, *others = self._scored(
            [tuple(each), *(tuple(x for x in each if x != one) for one in each)]
        )
        return tuple(
            one
            for one, with_it, without_it in zip(each, alone, others, strict=True)
            if max(with_it - margin, whole - without_it) > _MATTERS or with_it >= 0
        )

    def _grown(self, parents: Sequence[Choices]) -> Iterator[Choices]:
        """Yield each parent with one more adjustment, once for each set."""
        seen = set()
        for parent, (at, adjustment) in product(parents, enumerate(self._adjustments)):
            made = frozenset([at, *dict(parent)])
            if len(made) > len(parent) and made not in seen:
                seen.add(made)
                nearest = np.abs(np.log(adjustment.choices / self._present[adjustment.place]))
                yield tuple(sorted([*parent, (at, int(nearest.argmin()))]))

    def _optimised(self, starts: list[Choices]) -> list[Choices]:
        """Return the best choices that a local search finds for each set, best first."""
        done: list[Choices] = []
        moving = starts
        for _ in range(_ROUNDS):
            tried = [[start, *self._neighbours(start)] for start in moving]
            self._scored([one for own in tried for one in own])
            best = [max(own, key=self._margins.__getitem__) for own in tried]
            done += (new for new, old in zip(best, moving, strict=True) if new == old)
            moving = [new for new, old in zip(best, moving, strict=True) if new != old]
            # The sets that lag far behind stop here.
            moving.sort(key=lambda each: -self._margins[each])
            done, moving = done + moving[2 * _PARENTS :], moving[: 2 * _PARENTS]
        return sorted(done + moving, key=lambda each: -self._margins[each])

    def _neighbours(self, start: Choices) -> Iterator[Choices]:
        """Yield it with any one value changed, and with any two changed a little."""
        counts = {at: self._adjustments[at].choices.size for at, _ in start}
        moves = [{at: choice} for at, count in counts.items() for choice in range(count)]
        for ((a, old_a), (b, old_b)), (up_a, up_b) in product(
            combinations(start, 2), product(_STEPS, repeat=2)
        ):
            if 0 <= old_a + up_a < counts[a] and 0 <= old_b + up_b < counts[b]:
                moves.append({a: old_a + up_a, b: old_b + up_b})
        return (tuple((dict(start) | move).items()) for move in moves)

    def _rows(self, each: Sequence[Choices]) -> FloatArray:
        rows = np.tile(self._present, (len(each), 1))
        for row, choices in zip(rows, each, strict=True):
            for at, choice in choices:
                row[self._adjustments[at].place] = self._adjustments[at].choices[choice]
        return rows

    @quiet
    def _scored(self, each: Sequence[Choices]) -> list[float]:
        """Return the margins, with K taken only where it is likely to be least."""
        new = [choices for choices in dict.fromkeys(each) if choices not in self._margins]
        for some in blocks_of(len(new), _ROWS_AT_ONCE):
            rows, lineup = self._rows(new[some]), self._lineup.in_50_ohm().without_noise()
            (k,) = measure_trials(
                lineup, self._k_hz, lambda x: [x.k()], rows, self._wire_gamma
            ).real
            margins = np.minimum(self._on_limits(rows), _K_WORTH * (k.min(axis=1) - self._min_k))
            self._margins |= zip(
                new[some], np.nan_to_num(margins, nan=-np.inf).tolist(), strict=True
            )
        return [self._margins[choices] for choices in each]

    def _on_limits(self, rows: FloatArray) -> FloatArray:
        figures = with_wires(self._lineup, self._band_hz, self._wire_gamma, rows)
        margins = [_WORTH.get(k, 1) * x for k, x in self._limits.margins_db(figures).items()]
        for stopband in self._limits.stopbands:
            freq_hz = np.unique(np.linspace(*stopband.band_hz, _BAND_POINTS))
            found = with_wires(self._lineup.without_noise(), freq_hz, self._wire_gamma, rows)
            margins.append(stopband.gain_db - found.highest_gain_db.max(axis=-1))
        return np.asarray(np.min(margins, axis=0))

    def _best_of_size(self, size: int, needed: set[int]) -> ReworkPlan:
        own = (x for x in self._margins if len(x) == size and needed <= dict(x).keys())
        return self._tested(sorted(own, key=lambda each: -self._margins[each])[:_FINALISTS])

    @quiet
    def _tested(self, each: Sequence[Choices], guard: float = _GUARD) -> ReworkPlan:
        """Return the best of some reworks, after the full test of stability."""
        rows = self._rows(each)
        found = trials_stable(self._lineup, rows, self._nominal, self._wire_gamma)
        margins = np.minimum(self._on_limits(rows), _K_WORTH * (found.k_min - self._min_k))
        # An unstable board comes after every stable one.
        margins = np.where(found.stable, margins, np.minimum(margins, 0) - 100)
        if margins[0] < self._margins.get(each[0], -np.inf) - _GUARD:
            self._k_hz = np.union1d(self._k_hz, found.k_min_freq_hz[0])  # for the next size
        best = ((self._adjustments[at], choice) for at, choice in each[int(margins.argmax())])
        changes = (change_of(self._design, x, float(x.choices[choice])) for x, choice in best)
        return ReworkPlan(tuple(changes), float(margins.max()), bool(margins.max() >= guard))
