"""How far a transistor may differ from its data before its amplifier stops being stable.

Each margin is for one change alone, made to all the stages together, with nominal parts and with no
supply wires. Both of the tests in `stability` must pass all the way from nominal to the margin.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.network.evaluator import Conditions, assembled
from lna_tradeoff.amplifier.network.transistor import Transistor
from lna_tradeoff.amplifier.network.wires import merged, placed
from lna_tradeoff.amplifier.stability.criteria import Stability, passes_both_tests
from lna_tradeoff.twoport.arrays import quiet

#: The changes that are tried in turn, until one is unstable. No margin exceeds the last.
GAIN_STEPS_DB = (0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 10)
INDUCTANCE_STEPS_H = tuple(1e-9 * 2 ** (-step / 2) for step in range(16, -1, -1))
#: The step in which stability is lost is then halved this many times.
_HALVINGS = 7


@dataclass(frozen=True)
class StabilityMargins:
    """The greatest changes with which the amplifier is still stable."""

    #: In each transistor's |S21|. If the amplifier is unstable, this is negative and is the change
    #: that would make it stable, or NaN if there is none.
    more_gain_db: float
    #: In the inductance from each transistor to ground. Both are NaN if the amplifier is unstable.
    less_inductance_h: float
    more_inductance_h: float


@quiet
def stability_margins(lineup: Lineup, nominal: Stability) -> StabilityMargins:
    lineup = lineup.in_50_ohm().without_noise()
    conditions = Conditions.of(lineup, nominal.thinned_hz)
    amplifier = assembled(lineup.design, conditions)
    rungs = placed(merged(amplifier.rungs), [])

    def is_stable(more_db: float = 0.0, more_h: float = 0.0) -> bool:
        change = 10 ** (more_db / 20), conditions.models.henry * more_h
        varied = [x.varied(*change) if isinstance(x, Transistor) else x for x in rungs]
        return passes_both_tests(replace(amplifier, rungs=varied))

    if not nominal.stable:
        _, needed_db = _last_and_first(lambda db: not is_stable(-db), GAIN_STEPS_DB)
        return StabilityMargins(-needed_db, math.nan, math.nan)
    return StabilityMargins(
        _last_and_first(is_stable, GAIN_STEPS_DB)[0],
        _last_and_first(lambda henry: is_stable(more_h=-henry), INDUCTANCE_STEPS_H)[0],
        _last_and_first(lambda henry: is_stable(more_h=henry), INDUCTANCE_STEPS_H)[0],
    )


def _last_and_first(holds: Callable[[float], bool], steps: Sequence[float]) -> tuple[float, float]:
    """Return the last amount for which a condition `holds`, going up from zero, and the next.

    The second is NaN if it holds at all the steps.
    """
    last = 0.0
    for first in steps:
        if not holds(first):
            break
        last = first
    else:
        return last, np.nan
    for _ in range(_HALVINGS):
        middle = (last + first) / 2
        last, first = (middle, first) if holds(middle) else (last, middle)
    return last, first
