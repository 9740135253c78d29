"""The voltages that a bias circuit needs, and so the resistance that each feed may have.

The positive supply must cover the transistor's own voltage, the drop in its feed and common lead,
and the drop across the resistor that senses its current. What is left over is its headroom.
docs/power.md has the circuit. Stages count from 0.
"""

import math

from lna_tradeoff import defaults
from lna_tradeoff.circuit.power import Bias, Power
from lna_tradeoff.errors import InputError
from lna_tradeoff.twoport.arrays import TOLERANCE

#: The least drop across the sense resistor. With less, the mismatch of the two PNPs shows in the
#: current.
LEAST_SENSE_VOLTS = 0.8
#: The sense node is at least this far above the transistor's common terminal, so that the PNP can
#: drive a base without saturating.
LEAST_NODE_VOLTS = 1.5
#: With a lower supply, the drift of the PNP's base voltage moves the current by over 8%.
_LEAST_SUPPLY_VOLTS = 2.5
#: A transistor with less voltage than this is saturated.
_LEAST_BIAS_VOLTS = 0.1
#: A depletion FET's gate must be able to go below the lowest threshold, of about −1.3 V.
_WEAKEST_NEGATIVE_VOLTS = -1.8
#: The resistor at the end of each track from a supply pad. It keeps the track from resonating.
DAMPING_OHM = 47.0
# For an NPN at its worst: its current gain, and its base voltage when cold plus the least voltage
# that the PNP needs across itself.
_LEAST_CURRENT_GAIN, _MOST_DRIVE_VOLTS = 100, 1.3


def spare_ohm(power: Power, stage: int, series_ohm: float) -> float:
    """Return the headroom as a resistance, if `series_ohm` already carries the stage's current."""
    bias = bias_of(power, stage)
    return (power.supply_volts[0] - LEAST_SENSE_VOLTS - bias.volts) / bias.amps - series_ohm


def most_feed_ohm(power: Power, stage: int, side: str, common_ohm: float) -> float:
    """Return the most resistance that the search may put in a feed, given any in the common lead.

    An output's feed reserves `DAMPING_OHM` of the headroom, or half of it if that is less.
    """
    if not power.supply_volts:
        return math.inf
    if side == "input":
        return _most_input_ohm(power, stage)
    room_ohm = spare_ohm(power, stage, common_ohm)
    return max(room_ohm - min(DAMPING_OHM, room_ohm / 2), min(room_ohm, defaults.LEAST_FEED_OHM))


def _most_input_ohm(power: Power, stage: int) -> float:
    """A gate draws no current. A base's current must leave the PNP room to drive it."""
    if power.transistor_of(stage) != "npn":
        return math.inf
    bias = bias_of(power, stage)
    room_volts = max(bias.volts, LEAST_NODE_VOLTS) - _MOST_DRIVE_VOLTS
    return room_volts / (bias.amps / _LEAST_CURRENT_GAIN) - DAMPING_OHM


def bias_of(power: Power, stage: int) -> Bias:
    """Return a stage's bias, which a bias circuit must know."""
    if not (bias := power.bias_of(stage)):
        raise InputError(
            "a bias circuit needs the bias of the transistor's data, which their header does not "
            "plainly state. Give it, as in --bias 3V,60mA."
        )
    return bias


def least_supply_volts(power: Power, stage: int, output_ohm: float, common_ohm: float) -> float:
    """Return the supply that a stage needs, with these ohms in its output feed and common lead."""
    bias = bias_of(power, stage)
    node_volts = max(bias.volts + bias.amps * output_ohm, LEAST_NODE_VOLTS)
    return max(node_volts + bias.amps * common_ohm + LEAST_SENSE_VOLTS, _LEAST_SUPPLY_VOLTS)


def require_headroom(
    power: Power, stage: int, input_ohm: float, output_ohm: float, common_ohm: float
) -> None:
    """Refuse supplies that cannot bias a stage whose feeds and common lead have these ohms."""
    name, (positive, *negative) = f"Q{stage + 1}", power.supply_volts
    if not (kind := power.transistor_of(stage)):
        *others, last = defaults.TRANSISTOR_KINDS
        raise InputError(
            "a bias circuit needs the kind of transistor. Give --transistor "
            f"{', '.join(others)} or {last}."
        )
    bias = bias_of(power, stage)
    if bias.volts < _LEAST_BIAS_VOLTS:
        raise InputError(
            f"{name}'s bias of {bias.volts * 1e3:g} mV is too low: a transistor does not amplify "
            f"below {_LEAST_BIAS_VOLTS:g} V. Is the unit right?"
        )
    needed = least_supply_volts(power, stage, output_ohm, common_ohm)
    if positive < needed * (1 - TOLERANCE):
        raise InputError(
            f"a supply of {positive:g} V has too little headroom for {name}'s {bias.label}. The "
            f"bias circuit needs at least {math.ceil(round(needed * 100, 6)) / 100:g} V, with "
            f"{output_ohm + common_ohm:g} Ω in the current's path and {LEAST_SENSE_VOLTS:g} V "
            "across its sense resistor. Raise --supply, or use data for a lower bias."
        )
    if kind == "depletion" and not (negative and negative[0] <= _WEAKEST_NEGATIVE_VOLTS):
        raise InputError(
            f"{name} is a depletion FET, whose gate needs a negative supply of "
            f"{_WEAKEST_NEGATIVE_VOLTS:g} V or below. Give both, as in --supply "
            f"{positive:g}V,-2.5V, or give one with --protection regulator."
        )
    if input_ohm > (most_ohm := _most_input_ohm(power, stage)) * (1 + TOLERANCE):
        raise InputError(
            f"{name}'s base current flows through the {input_ohm:g} Ω of its input feed, which "
            f"leaves the bias circuit no room to drive it. The feed may have {most_ohm:.0f} Ω."
        )
