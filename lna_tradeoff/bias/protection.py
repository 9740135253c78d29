"""Whether a design's supply is protected by a regulator, and which rails its stages then get.

Stages count from 0. `feed_ohms` has the resistance of each stage's output feed.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from lna_tradeoff.bias import headroom, regulator
from lna_tradeoff.bias.dc_paths import common_ohms
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.power import Power
from lna_tradeoff.errors import InputError
from lna_tradeoff.text import with_unit
from lna_tradeoff.twoport.arrays import TOLERANCE

#: The rail is at least this if the supply allows, so that the PNPs' drift moves the current less.
_LEAST_RAIL_VOLTS = 3.6
#: A stage draws at most this multiple of its bias current, plus this much for its bias circuit.
_STAGE_FACTOR, _STAGE_AMPS = 1.03, 1e-3
#: The most that the charge pump and the regulator's own parts draw.
_OWN_AMPS = 3e-3


def obstacle(design: Design, feed_ohms: Sequence[float]) -> str:
    """Return why a regulator cannot work in this design, or "" if it can."""
    supply_volts, *negative = design.power.supply_volts
    if negative:
        return "the regulator runs from one supply, and two were given"
    if (amps := _most_amps(design)) > regulator.MOST_AMPS:
        return (
            f"the regulator gives up to {with_unit(regulator.MOST_AMPS, 'A')}, and this amplifier "
            f"may draw {with_unit(amps, 'A', 3)}"
        )
    needed = regulator.least_supply_volts(_rail_for(design, feed_ohms), amps)
    if supply_volts < needed * (1 + TOLERANCE):
        return f"the regulator needs a supply of at least {math.floor(needed * 10 + 1) / 10:g} V"
    return ""


def settled(design: Design, feed_ohms: Sequence[float]) -> Design:
    """Return a design whose protection is no longer "auto".

    Raises `InputError` if it must have a regulator, and none can work.
    """
    power = design.power
    if power.protection == "none" or not (
        power.supply_volts and design.conventions.protected_supply
    ):
        return design
    why_not = obstacle(design, feed_ohms)
    if why_not and power.protection == "regulator":
        raise InputError(f"{why_not}. Change --supply, or give --protection none.")
    if why_not and _needs_a_pump(design) and len(power.supply_volts) == 1:
        raise InputError(
            "with one supply, a depletion FET needs the regulator and its charge pump, but "
            f"{why_not}. Change --supply, or give a negative one too, as in --supply "
            f"{power.supply_volts[0]:g}V,-2.5V."
        )
    return replace(design, power=replace(power, protection="none" if why_not else "regulator"))


def highest_rails(design: Design) -> Power:
    """Return a `settled` design's power, with the most that its stages can get as its supplies."""
    power = design.power
    if power.protection != "regulator" or not power.supply_volts:
        return power
    return _on_rail(design, regulator.highest_rail_volts(power.supply_volts[0], _most_amps(design)))


def rails(design: Design, feed_ohms: Sequence[float]) -> Power:
    """Return a `settled` design's power, with what its stages do get as its supplies.

    A regulator's rail is the lowest that leaves room for each stage's whole damping resistor.
    """
    highest = highest_rails(design)
    if design.power.protection != "regulator":
        return highest
    damped_ohms = [ohm + headroom.DAMPING_OHM for ohm in feed_ohms]
    wanted = max(_rail_for(design, damped_ohms), regulator.rail_at_least(_LEAST_RAIL_VOLTS))
    return _on_rail(design, min(wanted, highest.supply_volts[0]))


def _on_rail(design: Design, rail_volts: float) -> Power:
    negative = [-regulator.pump_input_volts(rail_volts)] * _needs_a_pump(design)
    return replace(design.power, supply_volts=(rail_volts, *negative))


def _needs_a_pump(design: Design) -> bool:
    return "depletion" in design.power.transistors


def _rail_for(design: Design, feed_ohms: Sequence[float]) -> float:
    each = enumerate(zip(feed_ohms, design.stages, strict=True))
    return regulator.rail_at_least(
        max(
            headroom.least_supply_volts(design.power, at, ohm, common_ohms(stage))
            for at, (ohm, stage) in each
        )
    )


def _most_amps(design: Design) -> float:
    biases = (headroom.bias_of(design.power, at) for at in range(len(design.stages)))
    return sum(_STAGE_FACTOR * bias.amps + _STAGE_AMPS for bias in biases) + _OWN_AMPS
