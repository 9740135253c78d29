"""Step 4, design centring: give up a little of the objective for a better yield.

A circuit that is optimised for nominal values sits right on its limits, so half its Monte Carlo
trials or more miss them. Centring also enforces the limits in the worst trials, as far as it can
while the objective stays under a ceiling. It is off when a yield is demanded, since those trials
must then meet the limits at any cost.
"""

import math

from lna_tradeoff import defaults
from lna_tradeoff.synthesis import settings
from lna_tradeoff.synthesis.candidate import Candidate
from lna_tradeoff.synthesis.specification import Specification


def ceiling_db(spec: Specification, best: Candidate) -> float | None:
    """Return how far centring may raise the objective, given the best circuit found without it.

    It spends at most half the margin on a noise limit that is met.
    """
    if spec.yield_share is not None or not best.meets:
        return None
    allowance_db = _allowance_db(spec)
    if not spec.maximises_gain and best.spec_cost <= (limit_db := spec.limits.nf_db or -math.inf):
        allowance_db = min(allowance_db, (limit_db - best.spec_cost) / 2)
    return best.spec_cost + allowance_db * (1 - settings.ROUNDING_SHARE)


def yield_cost_db(spec: Specification, passing_share: float) -> float:
    """Return what a low yield adds to a finished circuit's cost, when finalists are compared."""
    if spec.yield_share is not None:
        return 0.0
    shortfall = max(settings.GOOD_YIELD - passing_share, 0)
    return _allowance_db(spec) * shortfall / settings.YIELD_PER_ALLOWANCE


def _allowance_db(spec: Specification) -> float:
    return defaults.YIELD_WITHOUT_LAYOUT_DB * (settings.GAIN_WORTH if spec.maximises_gain else 1)
