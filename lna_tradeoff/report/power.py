"""What a report says about a bias circuit: its parts, and what to measure at first power-on."""

import math
from collections.abc import Iterator

from lna_tradeoff.api.analyze import Analysis
from lna_tradeoff.bias.active_bias import HEADER, PNP_PART, BiasCircuit, StageBias
from lna_tradeoff.circuit.power import TERMINALS
from lna_tradeoff.text import with_unit

FIELDS = ("supply_current_ma", "negative_supply_current_ma")


def fields(result: Analysis) -> dict[str, float]:
    """Return the `FIELDS`, which are NaN if there is no bias circuit."""
    circuit = result.bias_circuit
    amps = (circuit.supply_amps, circuit.negative_amps) if circuit else (math.nan,) * 2
    return {name: 1e3 * each for name, each in zip(FIELDS, amps, strict=True)}


def power_on_lines(result: Analysis) -> list[str]:
    """Say what each supply draws, and what voltages each stage should show."""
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
    return [f"{HEADER}: {', '.join(pins)}", *stages]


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
    names = [f"{stage.pnp} {PNP_PART}" for stage in circuit.stages]
    names += (f"{each.designator} {each.part.label}" for each in circuit.parts)
    listed = ", ".join(names)
    return f"The bias circuit adds {listed} and the header {HEADER}."
