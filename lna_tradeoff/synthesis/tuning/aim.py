"""The yield that the search tunes for, and how much of the objective it may pay for that."""

import math
from typing import NamedTuple

from lna_tradeoff import defaults
from lna_tradeoff.synthesis import settings
from lna_tradeoff.synthesis.candidate import Candidate
from lna_tradeoff.synthesis.specification import Specification

#: The share of the allowance that is spent. The rest is left for rounding to stock values.
_SPENT = 0.85
#: The log odds of 100% are infinite, so no aim is higher than this.
_HIGHEST_AIM = 0.9995


class Aim(NamedTuple):
    """A yield to tune for. The objective may rise to `ceiling_db` for it, and no further."""

    share: float
    ceiling_db: float
    #: The number of fixed trials on which the yield is judged.
    trials: int
    #: How far that ceiling is above the quietest circuit.
    allowance_db: float = math.inf
    #: The cost of each unit by which the log odds of the yield fall short.
    weight: float = settings.YIELD_WEIGHT


def aim_of(spec: Specification, quietest: Candidate, trials: int) -> Aim | None:
    """Return the aim, given the best circuit without one. A spec that is missed leaves no aim."""
    limit_db = math.inf if spec.maximises_gain or spec.limits.nf_db is None else spec.limits.nf_db
    if spec.yield_share == 0 or not quietest.meets or quietest.objective_db > limit_db:
        return None
    limit_db -= settings.GUARD
    # A circuit does better on the trials that it was tuned on, so the aim is a little higher.
    if spec.yield_share is not None:
        share = min(_with_errors(spec.yield_share, 2.5), _HIGHEST_AIM)
        return Aim(share, limit_db, trials, weight=settings.REQUIRED_YIELD_WEIGHT)
    allowance_db = defaults.YIELD_GAIN_DB if spec.maximises_gain else defaults.YIELD_NF_DB
    if not spec.stock.blank.board:
        allowance_db = defaults.YIELD_WITHOUT_LAYOUT_DB
    allowance_db *= _SPENT * (settings.GAIN_WORTH if spec.maximises_gain else 1)
    ceiling_db = min(quietest.objective_db + allowance_db, limit_db)
    return Aim(_with_errors(defaults.YIELD_AIM, 1), ceiling_db, trials, allowance_db)


def least_yield(spec: Specification) -> float:
    """Return the yield that verification should find.

    A required yield must be passed by so much that other trials would confirm it. The default aim
    may be missed by the scatter of the trials.
    """
    if spec.yield_share is None:
        return _with_errors(defaults.YIELD_AIM, -2)
    return _with_errors(spec.yield_share, 1.5)


def _with_errors(share: float, errors: float) -> float:
    """Return a yield plus so many standard errors of a Monte Carlo run, and at most 100%."""
    return min(share + errors * math.sqrt(share * (1 - share) / defaults.TRIALS), 1)
