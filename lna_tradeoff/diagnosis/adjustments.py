"""What can be changed on a board that exists: its chip parts, and the lengths of its open stubs."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lna_tradeoff import defaults
from lna_tradeoff.amplifier.tolerance.tolerances import Tolerances
from lna_tradeoff.bias.dc_paths import feeds_of
from lna_tradeoff.circuit.as_built import ActualValue, AsBuilt
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.parts import Chip, MicrostripStub, Part, RadialStub, Resistor
from lna_tradeoff.diagnosis.unknowns import actual_value, designed_value
from lna_tradeoff.twoport.arrays import FloatArray, thin

#: A new chip is within this ratio of the designed value, or of the second if it carries the bias.
_MOST_RATIO, _MOST_BIAS_RATIO = 8.0, 2.0
_MOST_VALUES = 60
#: A stub is cut in such steps, or in multiples of them if it is long, by up to this share.
_CUT_STEP_M, _MOST_CUTS, _MOST_CUT = 50e-6, 30, 0.7
#: A part is the wrong one if it is this many times its tolerance from its designed value.
_WRONG = 1.7


class Adjustment(NamedTuple):
    """One part that can be changed."""

    #: Its index among the design's parts, and that of its value or length among their values.
    part: int
    place: int
    #: The values or lengths that it can be given, rising.
    choices: FloatArray
    #: Whether the chip on the board is far from its designed value.
    is_wrong: bool = False
    carries_bias: bool = False


class Change(NamedTuple):
    """One line of a rework list. The values, or a stub's lengths, are in SI units."""

    designator: str
    part: Part
    #: What is on the board, as far as the measurement tells, and what to make it.
    present: float
    new: float
    #: Whether the chip on the board is far from its designed value.
    is_wrong: bool = False
    #: Whether the new value changes a DC voltage.
    moves_bias: bool = False

    @property
    def is_cut(self) -> bool:
        return self.part.is_microstrip


def adjustments(
    design: Design,
    sold: Mapping[str, FloatArray],
    tolerances: Tolerances,
    locked: Collection[str],
    may_move_bias: bool,
) -> Iterator[Adjustment]:
    """Yield all that is not `locked`. `sold` has the values that can be bought, by kind of part.

    Unless the rework `may_move_bias`, a resistor that carries it can only get its designed value.
    """
    carrying = _carrying_bias(design)
    wrong = {each.designator for each in wrong_parts(design, tolerances)}
    for at, (name, part) in enumerate(zip(design.designators, design.parts, strict=True)):
        if name in locked or not (isinstance(part, Chip | MicrostripStub | RadialStub)):
            continue
        designed, place = designed_value(part), design.value_place(at)
        actual = actual_value(design, at)
        if isinstance(part, Chip):
            if not designed:
                continue
            most = (_MOST_BIAS_RATIO if may_move_bias else 1) if at in carrying else _MOST_RATIO
            least = min(designed, defaults.LEAST_FEED_OHM) if at in carrying else 0
            values = sold[part.kind]
            values = values[(max(designed / most, least) <= values) & (values <= designed * most)]
            values = values[~np.isclose(values, designed, atol=0)]
            choices = np.union1d(values[thin(values.size, _MOST_VALUES)], designed)
            is_wrong = name in wrong
            # Fitting the designed value again helps only if the part on the board is wrong.
            choices = choices if is_wrong else choices[choices != designed]
            found = Adjustment(at, place, choices, is_wrong, at in carrying)
        else:
            step_m = _CUT_STEP_M * math.ceil(_MOST_CUT * actual / _CUT_STEP_M / _MOST_CUTS)
            lengths_m = actual - np.arange(step_m, _MOST_CUT * actual, step_m)[::-1]
            found = Adjustment(at, place, lengths_m[lengths_m > part.width_m / 2].round(9))
        if found.choices.size:
            yield found


def wrong_parts(design: Design, tolerances: Tolerances) -> list[Change]:
    """Return the change that puts right each chip which is far from its designed value."""
    found = []
    for at, (name, part) in enumerate(zip(design.designators, design.parts, strict=True)):
        if isinstance(part, Chip):
            designed, actual = designed_value(part), actual_value(design, at)
            if abs(actual - designed) > _WRONG * tolerances.of(design, part).half_width(designed):
                found.append(Change(name, part, actual, designed, is_wrong=True))
    return found


def _carrying_bias(design: Design) -> set[int]:
    """Return the indices of the resistors in a feed, or in a transistor's path to ground."""
    found, first = {at for feed in feeds_of(design) for at in feed.shares}, 0
    for stage in design.stages:
        for side, entries in stage.sides.items():
            own = range(first, first := first + sum(len(entry.parts) for entry in entries))
            found |= {at for at in own if side == "common"}
    return {at for at in found if isinstance(design.parts[at], Resistor)}


def change_of(design: Design, adjustment: Adjustment, new: float) -> Change:
    at = adjustment.part
    moves_bias = adjustment.carries_bias and new != designed_value(design.parts[at])
    return Change(
        design.designators[at],
        design.parts[at],
        actual_value(design, at),
        new,
        adjustment.is_wrong,
        moves_bias,
    )


def reworked(design: Design, changes: Collection[Change]) -> Design:
    """Return the board after a rework.

    A new chip becomes the design's own. A cut goes under `[built]`, so that the copper is still
    drawn as it was etched.
    """
    built, values = design.built or AsBuilt(), design.values
    for change in changes:
        built = built.without(change.designator)
        if change.is_cut:
            cut = ActualValue(change.designator, designed_value(change.part), change.new)
            built = replace(built, values=(*built.values, cut))
        else:
            values[design.value_place(design.designators.index(change.designator))] = change.new
    return replace(design.with_values(values), built=built)
