"""What a report says about a bias circuit: its parts, and what to measure at first power-on."""

import math
from collections.abc import Iterator
from itertools import islice

from lna_tradeoff.api.analysis import Analysis
from lna_tradeoff.bias.active_bias import HEADER, BiasCircuit, StageBias
from lna_tradeoff.bias.regulator import Regulator
from lna_tradeoff.circuit.power import TERMINALS
from lna_tradeoff.text import with_unit

FIELDS = ("supply_current_ma", "negative_supply_current_ma")
#: A supply's wires ring with the bulk capacitor, to nearly this multiple of the supply's voltage.
_RINGING = 2


def fields(result: Analysis) -> dict[str, float]:
    """Return the `FIELDS`, which are NaN if there is no bias circuit."""
    circuit = result.bias_circuit
    amps = (circuit.supply_amps, circuit.negative_amps) if circuit else (math.nan,) * 2
    return {name: 1e3 * each for name, each in zip(FIELDS, amps, strict=True)}


def power_on_lines(result: Analysis, is_short: bool = False) -> list[str]:
    """Say what each supply draws, how to connect it, and what voltages each stage should show.

    A short report leaves out the voltages.
    """
    if not (circuit := result.bias_circuit):
        return []
    amps = {"supply": circuit.supply_amps, "negative": circuit.negative_amps}
    pins = (
        f"pin {number} is ground"
        if node == "0"
        else f"pin {number} takes {circuit.rails[node]:+g} V at {with_unit(amps[node], 'A', 3)}"
        for number, node in enumerate(circuit.header_pins, 1)
    )
    on_board = bool(result.design.board)
    stages = (line for stage in circuit.stages for line in _stage_lines(stage, on_board))
    supply = _regulator_lines(circuit.regulator) if circuit.regulator else _hazard_lines(circuit)
    rest = islice(supply, 1 if circuit.regulator else None) if is_short else (*supply, *stages)
    return [f"{HEADER}: {', '.join(pins)}", *rest]


def _regulator_lines(regulator: Regulator) -> Iterator[str]:
    names = {job: each.designator for job, each in regulator.semiconductors.items()}
    yield (
        f"it may be plugged in live: {names['reverse']} blocks a reversed supply, and the "
        f"regulator {names['regulator']} starts slowly"
    )
    least_volts = math.ceil(regulator.least_supply_volts * 10) / 10
    yield (
        f"expect its rail of {regulator.rail_volts:.2f} V across "
        f"{regulator.parts['output_capacitor'].designator}, which needs a supply of at least "
        f"{least_volts:g} V"
    )
    if "pump" in names:
        yield (
            f"expect about {regulator.negative_volts:.1f} V from the charge pump {names['pump']}, "
            f"across {regulator.parts['pump_output'].designator}"
        )


def _hazard_lines(circuit: BiasCircuit) -> Iterator[str]:
    """Say what plugging in can do to a circuit that has no regulator, and how to avoid that."""
    _, drain, _ = TERMINALS[circuit.stages[0].transistor]
    yield (
        f"NOT PROTECTED: plugging in a live supply can put up to "
        f"{_RINGING * circuit.rails['supply']:.0f} V on the {drain}. That, or a reversed supply, "
        "can destroy the transistor"
    )
    yield "connect the supply while it is off, check its polarity, and raise it over a second or so"
    if "negative" in circuit.rails:
        yield "turn the negative supply on last and off first, or the gate's rating can be exceeded"
    yield circuit.why_unprotected or "--protection regulator would protect it"


def _stage_lines(stage: StageBias, on_board: bool) -> Iterator[str]:
    gate, drain, _ = TERMINALS[stage.transistor]
    pads = [f"P{2 * stage.stage - 1}", f"P{2 * stage.stage}"]
    before, after = pads if on_board else ("its input supply", "its output supply")
    low, high = stage.input_pad_volts
    yield (
        f"Q{stage.stage} runs at {stage.bias.volts:.2f} V and {with_unit(stage.bias.amps, 'A', 3)}"
        f": expect {stage.sense_volts:.2f} V across {stage.parts['sense'].designator}, "
        f"{stage.output_pad_volts:.2f} V on {after} (the {drain}'s feed), and {low:.1f} to "
        f"{high:.1f} V on {before} (the {gate}'s feed)"
    )


def parts_sentence(circuit: BiasCircuit) -> str:
    """Return the bias circuit's parts, which the parts list leaves out."""
    names = [f"{each.designator} {each.product.name}" for each in circuit.semiconductors]
    names += (f"{each.designator} {each.part.label}" for each in circuit.parts)
    listed = ", ".join(names)
    return f"The bias circuit adds {listed} and the header {HEADER}."
