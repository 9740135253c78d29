"""What a board's report says about its stability margins and its supply wires."""

import math

from lna_tradeoff import defaults
from lna_tradeoff.amplifier.stability.margins import GAIN_STEPS_DB, INDUCTANCE_STEPS_H
from lna_tradeoff.amplifier.tolerance.tolerances import Tolerances
from lna_tradeoff.api.analysis import Analysis
from lna_tradeoff.circuit.conventions import FOR_ORDERING
from lna_tradeoff.report.wording import LIMIT_NAMES, NoiseUnit, fixed, near
from lna_tradeoff.twoport.arrays import SLACK_DB, round_down

FIELDS = (
    *("stable_more_gain_db", "stable_less_inductance_ph", "stable_more_inductance_ph"),
    *("supply_gain_fall_db", "supply_gain_rise_db", "supply_nf_rise_db", "supply_k_min"),
)
#: A margin is thin if it is less than the transistor's default tolerance.
_LEAST_GAIN_DB = 20 * math.log10(1 + Tolerances().s21.fraction)
_RETUNE = "retune it with design --start, which allows for this"


def fields(result: Analysis) -> dict[str, float]:
    """Return the `FIELDS`, each of which is NaN if it does not apply."""
    stable, supply = [math.nan] * 3, [math.nan] * 4
    if margins := result.stability_margins:
        inductances_h = margins.less_inductance_h, margins.more_inductance_h
        stable = [margins.more_gain_db, *(henry * 1e12 for henry in inductances_h)]
    if effect := result.supply_effect:
        supply = [effect.gain_fall_db, effect.gain_rise_db, effect.nf_rise_db, effect.k_min]
    return dict(zip(FIELDS, (*stable, *supply), strict=True))


def margin_lines(result: Analysis) -> list[str]:
    """Say how far the transistor may differ from its data, and what to do if that is not far."""
    if not (margins := result.stability_margins):
        return []
    whose = "each transistor's" if result.design.later_stages else "the transistor's"
    if not result.stable:
        if math.isnan(margins.more_gain_db):
            return [f"none: it is unstable even if {whose} gain is {GAIN_STEPS_DB[-1]:g} dB lower"]
        lower_db = -round_down(margins.more_gain_db, 2)
        return [f"none: to be stable, {whose} gain would have to be {lower_db:.2f} dB lower"]
    more_db = f"{round_down(margins.more_gain_db, 2):.2f}"
    if margins.more_gain_db == GAIN_STEPS_DB[-1]:
        more_db = f"over {margins.more_gain_db:g}"
    inductances_h = margins.less_inductance_h, margins.more_inductance_h
    less, more = (
        f"{'over ' * (henry == INDUCTANCE_STEPS_H[-1])}{round_down(henry * 1e12, 0):.0f} pH"
        for henry in inductances_h
    )
    lines = [
        f"stable with {more_db} dB more transistor gain",
        f"stable with its inductance to ground from {less} less to {more} more",
    ]
    fraction = Tolerances().source_inductance.fraction
    shares_h = (fraction * stage.source_inductance_h for stage in result.design.stages)
    least_h = max(FOR_ORDERING.least_ground_tolerance_h, min(shares_h))
    if margins.more_gain_db < _LEAST_GAIN_DB or min(inductances_h) < least_h:
        lines.append(
            f"THIN: a real transistor may differ from its data by {_LEAST_GAIN_DB:.1f} dB and "
            f"{least_h * 1e12:.0f} pH; add a damping resistor, or {_RETUNE}"
        )
    return lines


def supply_lines(result: Analysis, is_short: bool = False) -> list[str]:
    """Say what a supply wire can do to the board, and what to do if that is much.

    A short report says nothing unless it is.
    """
    if not (effect := result.supply_effect):
        return []
    fall, rise = round(effect.gain_fall_db, 2), round(effect.gain_rise_db, 2)
    amount = (
        f"{fixed(-fall, 2)} to {'+' * (rise > 0)}{fixed(rise, 2)}"
        if fall or rise
        else "less than 0.01"
    )
    moves = f"one of up to |Γ| = {effect.wire_gamma:g} can move the gain by {amount} dB"
    if result.has_noise:
        noise, worst_db = NoiseUnit.of(result.limits.nf_db), effect.in_band.figures.nf_db.max()
        moves += f", and raise the noise to {noise.found(float(worst_db))}"
    faults = []
    if result.stable and effect.k_min < 1:
        faults.append(f"make K fall to {effect.k_min:.2f}, at {near(effect.k_min_freq_hz)} GHz")
    missed = [
        LIMIT_NAMES[name].lower()
        for name, margin_db in result.limits.margins_db(effect.in_band).items()
        if margin_db < -SLACK_DB and result.margins_db[name] >= -SLACK_DB
    ]
    faults += [f"make it miss the limit on {' and '.join(missed)}"] * bool(missed)
    lines = [moves, *(f"CAN {fault}" for fault in faults)]
    if faults or effect.gain_fall_db > defaults.NOTABLE_WIRE_DB:
        lines.append(f"feed each supply pad through a choke that sits at the pad, or {_RETUNE}")
        return lines
    return [] if is_short else lines
