"""What a report says about Monte Carlo trials: the yield, and what lowers it."""

from collections.abc import Iterator

import numpy as np

from lna_tradeoff import defaults
from lna_tradeoff.amplifier.performance import Stopband
from lna_tradeoff.amplifier.tolerance.monte_carlo import LimitKey, Trials
from lna_tradeoff.api.analysis import Analysis
from lna_tradeoff.report.wording import LIMIT_NAMES, NoiseUnit
from lna_tradeoff.text import ghz_range
from lna_tradeoff.twoport.arrays import round_down

#: Each field of `Tolerances` in words, with the name that --tolerance takes. `s21` is not here,
#: since the limits are judged with a typical transistor.
_TOLERANCES = {
    "resistor": "resistors (R)",
    "inductor": "inductors (L)",
    "capacitor": "capacitors (C)",
    "line": "etching (line)",
    "source_inductance": "source inductance (LS)",
    "lead": "ESL (lead)",
    "via": "vias (via)",
    "bypass": "bypass capacitors (bypass)",
    "permittivity": "substrate permittivity (permittivity)",
    "height": "substrate height (height)",
    "self_capacitance": "parasitic capacitance (self-capacitance)",
    "supply": "supply wires (supply)",
    "junction": "model error (junction)",
}
#: So many tolerances are named, if each costs this share of the trials.
_MOST_COSTS, _LEAST_COST = 3, 0.01


def percent(share: float) -> str:
    """Return a fraction as a percentage, rounded down so that 100% means every trial."""
    return f"{round_down(100 * share, 1):g}%"


def monte_carlo_lines(result: Analysis, trials: Trials) -> list[str]:
    noise = NoiseUnit.of(result.limits.nf_db)
    has_yield = bool(result.limits or result.yield_share is not None)
    passing = f", and the yield is {percent(trials.passing_share)}" * has_yield
    if result.yield_share is not None:
        passing += f"; {'meets' if result.has_yield else 'MISSES'} {100 * result.yield_share:g}%"
    low, high = noise.cells(np.array(trials.nf_db))
    ranges = f"worst-case gain {trials.gain_db[0]:.2f} to {trials.gain_db[1]:.2f} dB"
    ranges += f", noise {low} to {high} {noise.unit}" * result.has_noise
    return [
        f"{percent(trials.stable_share)} of {trials.count:,} trials are stable{passing}",
        f"{ranges} (5th to 95th percentile)",
        _what_varies(result),
    ]


def breakdown_lines(trials: Trials) -> Iterator[str]:
    """Say how many trials meet each limit, and which tolerances cost the most."""
    if all(share == 1 for share in trials.limit_shares.values()):
        return
    shares = (f"{limit_name(key)} {percent(x)}" for key, x in trials.limit_shares.items())
    yield f"trials that meet each limit: {', '.join(shares)}"
    costs = [
        f"{100 * share:.0f} for {_TOLERANCES[kind]}"
        for kind, share in trials.yield_costs.items()
        if share >= _LEAST_COST
    ]
    if costs:
        yield f"estimated points of yield lost to each tolerance: {', '.join(costs[:_MOST_COSTS])}"


def assured_gain(gain_db: float) -> str:
    return (
        f"{defaults.YIELD_AIM:.0%} of the trials have at least {round_down(gain_db):.2f} dB of gain"
    )


def limit_name(key: LimitKey) -> str:
    if isinstance(key, Stopband):
        return f"stopband {ghz_range(*key.band_hz)}"
    return LIMIT_NAMES[key].lower()


def _what_varies(result: Analysis) -> str:
    if "s21" not in result.design.board_tolerances:
        transistors_do = "transistors do" if result.design.later_stages else "transistor does"
        return f"the passive parts vary, but the {transistors_do} not"
    tolerances, text = result.tolerances, "the parts and the substrate vary"
    text += ", with the worst supply wires" * bool(tolerances.supply.fraction)
    return text + "; S21 varies too, for stability only" * bool(tolerances.s21.fraction)
