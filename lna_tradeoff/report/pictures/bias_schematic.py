"""The schematic of a bias circuit: each stage's circuit, and the supply that they share."""

from lna_tradeoff.bias.active_bias import HEADER, BiasCircuit, StageBias
from lna_tradeoff.report.pictures.supply_schematic import draw_regulator
from lna_tradeoff.report.pictures.symbols import PART, WIRE, Point, Sheet

_HEADER_WIDTH, _STAGE_WIDTH = 4.0, 15.5


def draw_bias_circuit(sheet: Sheet, circuit: BiasCircuit) -> float:
    """Draw it under all that is on the sheet. Return the x at which it ends."""
    rail = sheet.bottom - 1.2
    for number, bulk in enumerate(circuit.bulk):
        node, y = bulk.nodes[0], rail - number * (PART + 2.2)
        pin = circuit.header_pins.index(node) + 1
        sheet.terminal((0, y), f"{HEADER} pin {pin}\n{circuit.rails[node]:+g} V", "right")
        sheet.wire((0, y), (1, y))
        sheet.ground(sheet.upright(bulk, (1, y)))
    if circuit.regulator:
        sheet.terminal((1, rail), f"Rail\n{circuit.regulator.rail_volts:+.2f} V", "right")
    else:
        sheet.dot((1, rail))
    x = 1.0
    for at, stage in enumerate(circuit.stages):
        tag = f" {stage.stage}" * (len(circuit.stages) > 1)
        left = _HEADER_WIDTH + at * _STAGE_WIDTH
        sheet.wire((x, rail), (x := left + 4, rail))
        _stage(sheet, circuit, stage, (left, rail), tag)
        if stage is not circuit.stages[-1]:
            sheet.dot((x, rail))
    right = _HEADER_WIDTH + len(circuit.stages) * _STAGE_WIDTH
    if circuit.regulator:
        right = max(right, draw_regulator(sheet, circuit.regulator, circuit.rails["supply"]))
    return right


def _stage(sheet: Sheet, circuit: BiasCircuit, stage: StageBias, origin: Point, tag: str) -> None:
    (x, rail), parts = origin, stage.parts
    sense_y = rail - PART - WIRE
    base_y = sense_y - 1.5
    control_y = base_y - 2.1
    diode_emitter, diode_collector = sheet.three_terminals("pnp", (x + 1.1, base_y), mirrored=True)
    emitter, collector = sheet.three_terminals("pnp", (x + 2.9, base_y))
    sheet.text(
        (x + 2, base_y + 0.5), f"{stage.pnp}\n{stage.dual_pnp.product.name}", "center", "bottom"
    )
    sheet.wire((x + 1.1, base_y), (x + 2.9, base_y))
    sheet.wire(diode_collector, (x, base_y - 1), (x + 2, base_y - 1), (x + 2, base_y))
    sheet.wire(sheet.upright(parts["divider_top"], (x, rail)), diode_emitter)
    sheet.wire(diode_collector, (x, control_y))
    sheet.ground(sheet.upright(parts["divider_bottom"], (x, control_y)))
    sheet.wire(sheet.upright(parts["sense"], (x + 4, rail)), emitter)
    sheet.wire(collector, (x + 4, control_y))
    for at in ((x, rail), (x, base_y - 1), (x + 2, base_y)):
        sheet.dot(at)

    rows = (
        (sense_y, "output", {2.8: "sense_decoupling"}),
        (control_y, "input", {0: "pull_down", 2.8: "gate_divider", 5.6: "control_decoupling"}),
    )
    for y, side, hung in rows:
        sheet.dot((x + 4, y))
        sheet.wire((x + 4, y), start := (x + 10.2, y))
        sheet.terminal(sheet.level(parts[f"{side}_damping"], start), f"{side.title()}\nbias{tag}")
        for offset, each in ((at, parts[job]) for at, job in hung.items() if job in parts):
            sheet.dot(top := (x + 4 + offset, y))
            foot = sheet.upright(each, top)
            if each.nodes[1] == "0":
                sheet.ground(foot)
            else:
                sheet.dot(foot, terminal=True)
                volts = f"{circuit.volts_at(each.nodes[1]):+.3g} V"
                sheet.text((foot[0], foot[1] - 0.25), volts, "center", "top")
