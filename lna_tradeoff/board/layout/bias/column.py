"""The bias circuit as a narrow column above the RF circuit, so that the RF path can stay short.

The stages' circuits lie side by side. Above the last one come any charge pump, any regulator, and
the header. The positive rail runs up on the right, and the negative one on the left.
"""

from collections.abc import Sequence

from lna_tradeoff.bias.active_bias import BiasCircuit, StageBias
from lna_tradeoff.bias.regulator import Regulator
from lna_tradeoff.board.geometry import Patch
from lna_tradeoff.board.layout.bias.pen import (
    DOWN,
    HEADER_PITCH,
    LEFT,
    MM,
    RAIL_PITCH,
    RIGHT,
    SIDES,
    UP,
    Pen,
    StageCell,
    draw_dual_pnp,
    draw_negative_pull_down,
    draw_sense_resistor,
    draw_stages,
    pitch_of,
)
from lna_tradeoff.circuit.pcb.rules import Box

#: The width of one stage's circuit, and the margin at each end for the board's ground ring.
_CELL, _MARGIN = 11.4, 1.4
#: From a stage's centre: its two tracks, and its pull-down. The positive rail runs up in line with
#: the right track, and the negative rail in line with the pull-down.
_COLUMN, _PULL_DOWN = 3.6, -4.4


def width_m(stages: int) -> float:
    """Return the least width of its board."""
    return (stages * _CELL + 2 * _MARGIN) * MM


def draw(pen: Pen, circuit: BiasCircuit, tracks: Sequence[Patch], clear: Box) -> None:
    """Draw it above the area `clear`. `tracks` come up from the supply pads, from left to right."""
    centres, rail_y = draw_stages(
        pen, circuit, tracks, clear, StageCell(_CELL, _COLUMN, 4.8, _stage)
    )

    pen.origin = complex(centres[-1], rail_y)
    pen.track("rail" if circuit.regulator else "supply", centres[0] - centres[-1] - 0.95, _COLUMN)
    for stage, centre in zip(circuit.stages, centres, strict=True):
        if (node := stage.parts["pull_down"].nodes[1]) != "0":
            end = _PULL_DOWN - 1j * RAIL_PITCH
            pen.track(node, end + centre - centres[-1], end)
    if circuit.regulator:
        _protected_supply(pen, circuit.regulator)
    else:
        _plain_supply(pen, circuit)


def _stage(pen: Pen, stage: StageBias, depth: float, rail: float) -> None:
    """Draw one stage's circuit, from `depth` below the origin up to the positive rail at `rail`.

    The PNP is in the middle. The control node runs to its left, and the sense node to its right.
    """
    parts, pins = stage.parts, draw_dual_pnp(pen, stage, rail)
    # Each damping resistor lies right beside its capacitor, so that the two end the track well.
    for node, outer, damping, pin, side in SIDES:
        x = side * _COLUMN
        pen.track(node, pins[pin], x, x + 3.8j)
        pen.chip(parts[f"{node}_decoupling"], x + 2.1j, -side)
        pen.track(outer, pen.chip(parts[damping], x + 3.8j, DOWN), x + 1j * depth)
    draw_sense_resistor(pen, stage, _COLUMN, rail)
    for job, x in (("pull_down", _PULL_DOWN), ("gate_divider", -2.6)):
        if not (part := parts.get(job)):
            continue
        if part.nodes[1] == "0":
            pen.chip(part, at := x - 2.9j, UP)
        else:
            at = draw_negative_pull_down(pen, part, x, rail)
        pen.track("control", -_COLUMN, x, at)


def _plain_supply(pen: Pen, circuit: BiasCircuit) -> None:
    """Draw the header and its capacitors, above the positive rail at the origin."""
    places = pen.header(HEADER_PITCH - 8.4j)
    feet = complex(_COLUMN), _PULL_DOWN - 1j * RAIL_PITCH
    for capacitor, foot, way in zip(circuit.bulk, feet, (LEFT, RIGHT), strict=False):
        pin = places[node := capacitor.nodes[0]]
        pen.track(node, foot, complex(foot.real, pin.imag), pin)
        pen.chip(capacitor, foot.real - 4j, way)


def _protected_supply(pen: Pen, regulator: Regulator) -> None:
    """Draw any charge pump, the regulator and the header, above the rail at the origin."""
    foot, pump_height = pen.origin, 0.0
    if "pump" in regulator.semiconductors:
        pump_height = 10.0 + 2.0 * ("zener" in regulator.semiconductors)
        pen.origin = foot - 1j * (pump_height - 2.4)
        _charge_pump(pen, regulator, pump_height - 2.4 - RAIL_PITCH)
    pen.origin = foot - 1j * (pump_height + 8)
    pen.track("rail", _COLUMN + 5.45j, _COLUMN + foot - pen.origin)
    _regulator(pen, regulator)

    resistor = regulator.parts["input_resistor"]
    start = 1 - pitch_of(resistor) - 8.8j
    pen.track("regulator_in", pen.chip(resistor, start, RIGHT), 1 - 6.6j)
    pen.track("cathode", start, start.real - 11.4j, -2 - 11.4j, -2 - 13.6j)
    pen.chip(regulator.semiconductors["clamp"], -2 - 11.4j, RIGHT)
    anode = pen.chip(regulator.semiconductors["reverse"], -2 - 13.6j, RIGHT)
    pin = pen.header(HEADER_PITCH - 17.4j)["supply"]
    pen.track("supply", anode, complex(pin.real, anode.imag), pin)


def _regulator(pen: Pen, regulator: Regulator) -> None:
    """Draw it round the origin, with its input on top at y = −6.6 and its rail at y = 5.45."""
    parts, pins = regulator.parts, pen.ic(regulator.semiconductors["regulator"], 0, UP)
    out, feedback, _, ground, enable, soft_start, _, inlet = pins.values()
    # The copper round its exposed pad takes its heat down to the ground plane.
    pen.area("0", -4.9 - 1.4j, -2 + 1.4j)
    pen.area("0", -2 - 0.95j, 2.1 + 0.95j)
    pen.track("0", ground, ground.real + 0.6j)
    for x in (-4.5, -3.2, -1.8, 0, 1.7):
        pen.via(x)

    pen.track("regulator_in", inlet, inlet.real - 6.6j)
    pen.track("regulator_in", enable, 4.7 + 1j * enable.imag, 4.7 - 6.6j, -3.4 - 6.6j, -3.4 - 5.45j)
    pen.chip(parts["input_capacitor"], -3.4 - 5.45j, DOWN)
    # The diode straddles the track to the enable pin.
    anode = pen.chip(regulator.semiconductors["restart"], 3.4 - 0.3j, UP)
    pen.track("soft_start", soft_start, soft_start.real - 5.2j)
    pen.track("soft_start", complex(soft_start.real, anode.imag), anode)
    pen.chip(parts["soft_start"], soft_start.real - 5.2j, RIGHT)

    pen.track("feedback", feedback, feedback.real + 3.8j, 4.7 + 3.8j)
    pen.track("feedback", 3.4 + 3.8j, 3.4 - 0.3j)
    pen.chip(parts["divider_top"], 0.6 + 5.45j, UP)
    pen.chip(parts["feed_forward"], 2.3 + 5.45j, UP)
    pen.chip(parts["divider_bottom"], 4.7 + 3.8j, UP)
    pen.track("rail", out, out.real + 5.45j)
    pen.track("rail", -3.4 + 5.45j, _COLUMN + 5.45j)
    pen.chip(parts["output_capacitor"], -3.4 + 5.45j, UP)


def _charge_pump(pen: Pen, regulator: Regulator, depth: float) -> None:
    """Draw it round the origin, with its output led down to the negative rail at y = `depth`."""
    parts, pins = regulator.parts, pen.ic(regulator.semiconductors["pump"], 0)
    out, inlet, minus, ground, plus = pins.values()
    pen.ground(ground, RIGHT, 0.9)
    pen.track("fly_minus", minus, 1j * minus.imag, -2.5j)
    end = pen.chip(parts["flying"], -2.5j, RIGHT)
    pen.track("fly_plus", end, complex(end.real, plus.imag))

    pen.track("negative_rail", out, _PULL_DOWN + 1j * out.imag)
    pen.track("negative_rail", _PULL_DOWN - 2.5j, _PULL_DOWN + 1j * depth)
    pen.chip(parts["pump_output"], _PULL_DOWN - 2.5j, RIGHT)

    fed = pen.chip(parts["pump_feed"], _COLUMN + 2.3j, LEFT)
    pen.track("pump_in", inlet, -2.6, -2.6 + 2.3j, fed)
    pen.track("pump_in", -2.6 + 2.3j, -2.6 + 3.6j)
    pen.chip(parts["pump_input"], -2.6 + 3.6j, RIGHT)
    if zener := regulator.semiconductors.get("zener"):
        pen.track("pump_in", -2.6 + 3.6j, -2.6 + 5.6j)
        pen.chip(zener, -2.6 + 5.6j, RIGHT)
