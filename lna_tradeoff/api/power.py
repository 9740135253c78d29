"""Take a design's bias from its transistors' files, and give notes and warnings on its power."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from lna_tradeoff import defaults
from lna_tradeoff.bias.active_bias import BiasCircuit
from lna_tradeoff.bias.headroom import DAMPING_OHM
from lna_tradeoff.bias.regulator import KELVIN_PER_WATT
from lna_tradeoff.bias.supply import supplies
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.power import Bias, Power
from lna_tradeoff.formats.stated_bias import kinds_ruled_out, stated_bias
from lna_tradeoff.text import excerpt, with_unit
from lna_tradeoff.twoport.arrays import TOLERANCE
from lna_tradeoff.twoport.data import DeviceData

#: Two biases agree if their voltages and their currents are within this fraction.
_AGREEMENT = 0.1
_LONGEST_QUOTE = 100
#: The limit of the regulator's junction, and the highest ambient that a board is meant for.
_MOST_JUNCTION_C, _HOT_AMBIENT_C = 125, 85


def stated_biases(corners: Sequence[DeviceData], second: DeviceData | None) -> tuple[Bias, ...]:
    """Return the bias that all the corners state, and then the second transistor's.

    It is empty unless every file states one, and the corners agree.
    """
    stated = [stated_bias(data) for data in (*corners, *filter(None, [second]))]
    biases = [each.bias for each in stated if each]
    if len(biases) < len(stated) or not all(_agree(biases[0], b) for b in biases[: len(corners)]):
        return ()
    return biases[0], *biases[len(corners) :]


def with_stated_bias(design: Design, first: DeviceData, second: DeviceData | None) -> Design:
    """Return a design that has a supply and no bias with the bias that its files state."""
    if design.power.biases or not design.power.supply_volts:
        return design
    return replace(design, power=replace(design.power, biases=stated_biases([first], second)))


def _agree(one: Bias, other: Bias) -> bool:
    pairs = (one.volts, other.volts), (one.amps, other.amps)
    return all(math.isclose(*pair, rel_tol=_AGREEMENT) for pair in pairs)


def header_notes(power: Power, transistors: Sequence[DeviceData]) -> Iterator[str]:
    """Quote each header from which a stage's bias was taken."""
    for at, data in enumerate(transistors):
        if (stated := stated_bias(data)) and power.bias_of(at) == stated.bias:
            quote = excerpt(stated.quote, _LONGEST_QUOTE)
            yield f"{data.name}: the bias of {stated.bias.label} is from its header: {quote}."


def header_warnings(power: Power, transistors: Sequence[DeviceData]) -> Iterator[str]:
    """Warn where a stage's bias or kind of transistor is not that which its file states."""
    for at, data in enumerate(transistors):
        stated, bias, kind = stated_bias(data), power.bias_of(at), power.transistor_of(at)
        if stated and bias and not _agree(bias, stated.bias):
            yield (
                f"{data.name}: its header states {stated.bias.label}, but the bias is "
                f"{bias.label}. The simulated figures hold only at the file's own bias. The header "
                f"says: {excerpt(stated.quote, _LONGEST_QUOTE)}."
            )
        if quote := kinds_ruled_out(data).get(kind):
            yield (
                f"{data.name}: --transistor is {kind}, but its header describes another kind: "
                f"{excerpt(quote, _LONGEST_QUOTE)}. The bias circuit would not work."
            )


def hot_resistor_warnings(design: Design) -> Iterator[str]:
    """Warn of each resistor in a board's feeds that runs too near its rating."""
    if not design.board:
        return
    biases = [bias for at in range(len(design.stages)) if (bias := design.power.bias_of(at))]
    rating = defaults.RESISTOR_WATTS[design.board.package]
    for supply in supplies(design, biases):
        for name, watts in supply.watts.items():
            if watts > defaults.RESISTOR_DERATING * rating * (1 + TOLERANCE):
                yield (
                    f"{name} dissipates {with_unit(watts, 'W', 3)}, which is over "
                    f"{defaults.RESISTOR_DERATING:.0%} of the usual {design.board.package} rating "
                    f"of {with_unit(rating, 'W')}. Use a larger --package, or a part rated higher."
                )


def hot_regulator_warnings(circuit: BiasCircuit | None) -> Iterator[str]:
    """Warn if the regulator's junction would pass its limit on a hot day."""
    if not (circuit and (regulator := circuit.regulator)):
        return
    if (rise_k := regulator.watts * KELVIN_PER_WATT) > _MOST_JUNCTION_C - _HOT_AMBIENT_C:
        yield (
            f"the regulator {regulator.semiconductors['regulator'].designator} would run hot: it "
            f"dissipates {with_unit(regulator.watts, 'W', 3)}, which raises its junction by an "
            f"estimated {rise_k:.0f} K, and its limit is {_MOST_JUNCTION_C} °C. Use a lower "
            f"--supply: {math.ceil(regulator.least_supply_volts):g} V is enough."
        )


def bias_circuit_notes(circuit: BiasCircuit, power: Power) -> Iterator[str]:
    if len(power.supply_volts) > len(circuit.rails):
        yield "the negative supply is not used, since only a depletion FET needs one."
    for stage in circuit.stages:
        name, resistor, *_ = stage.parts["output_damping"]
        if resistor.dc_ohm < DAMPING_OHM:
            yield (
                f"{name} is {resistor.label} and not {DAMPING_OHM:g} Ω, for lack of headroom. It "
                f"damps the track to Q{stage.stage}'s output feed, so a higher --supply is safer."
            )
