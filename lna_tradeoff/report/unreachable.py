"""Why a row has no answer, and what the limit is."""

import numpy as np

from lna_tradeoff.tradeoff import solve
from lna_tradeoff.tradeoff.solution import Solution
from lna_tradeoff.tradeoff.spec import round_down, round_up
from lna_tradeoff.tradeoff.window import Rules


def gain_limits(solution: Solution) -> dict[int, str]:
    """Say, for each row without an answer, how much gain there is."""
    limits = {}
    for row in np.flatnonzero(~solution.solved).tolist():
        limit_db = solution.gain_limit_db[row]
        if not np.isfinite(limit_db):
            limits[row] = _no_source(solution, row)
        elif solution.target_db[row] < limit_db - 1e-6:
            limits[row] = "this gain is below the allowed range"
        else:
            cause = "MAG" if solution.limited_by_mag[row] else "capped"
            limits[row] = f"Ga is at most {round_down(limit_db):.2f} dB ({cause})"
    return limits


def noise_limits(solution: Solution, rules: Rules) -> dict[int, str]:
    """Say, for each row without an answer, how little noise `rules` allow."""
    if solution.solved.all():
        return {}
    quietest = solve.quietest(solution.device, rules)
    limits = {}
    for row in np.flatnonzero(~solution.solved).tolist():
        if not quietest.solved[row]:
            limits[row] = _no_source(solution, row)
        elif quietest.nf_db[row] > solution.target_db[row]:
            cause = "NFmin" if quietest.status[row] == "noise-match" else "gain capped"
            limits[row] = f"NF is at least {round_up(quietest.nf_db[row], 3):.3f} dB ({cause})"
        elif np.isinf(solution.gain_limit_db[row]):
            limits[row] = "the gain has no finite limit"
        else:
            limits[row] = "no allowed gain at exactly this NF"
    return limits


def _no_source(solution: Solution, row: int) -> str:
    if solution.device.s21_power[row] == 0:
        return "no gain at all: S21 is 0"
    return "no stable source within the limits"
