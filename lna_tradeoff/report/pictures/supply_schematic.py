"""The schematic of the protected supply: the regulator, and under it any charge pump."""

from collections.abc import Mapping

from lna_tradeoff.bias.active_bias import HEADER
from lna_tradeoff.bias.parts import Semiconductor
from lna_tradeoff.bias.regulator import Regulator
from lna_tradeoff.report.pictures.symbols import PART, Point, Sheet

#: An IC's width, the spacing of its rows of pins, and how far its box reaches beyond them.
_WIDTH, _ROW, _BORDER = 3.4, 0.8, 0.5


def draw_regulator(sheet: Sheet, regulator: Regulator, supply_volts: float) -> float:
    """Draw it under all that is on the sheet. Return the x at which it ends."""
    parts, active, y = regulator.parts, regulator.semiconductors, sheet.bottom - 1.8
    sheet.terminal((0, y), f"{HEADER} pin 1\n{supply_volts:+g} V", "right")
    cathode = sheet.level(active["reverse"], (0, y), reverse=True)
    sheet.dot(cathode)
    sheet.ground(sheet.upright(active["clamp"], cathode))
    sheet.wire(sheet.level(parts["input_resistor"], cathode), (7.5, y))
    _to_ground(sheet, regulator, "input_capacitor", (4.8, y))
    low = y - PART
    pins = {"8 IN": y, "5 EN": y - _ROW, "6 NR/SS": low}, {"OUT 1": y, "FB 2": low}
    right = _ic(sheet, active["regulator"], 7.5, *pins, "GND 4, 9")
    sheet.dot((6.8, y))
    sheet.wire((6.8, y), (6.8, y - _ROW), (7.5, y - _ROW))

    under = low - 2.8
    sheet.wire((7.5, low), (6.8, low), (6.8, under), (8.2, under))
    _to_ground(sheet, regulator, "soft_start", (6.8, under))
    sheet.wire(
        sheet.level(active["restart"], (8.2, under), reverse=True), (11.6, under), (11.6, low)
    )
    sheet.wire((right, low), (12.5, low))
    sheet.wire((right, y), (18.5, y))
    for at in ((11.6, low), (12.5, y)):
        sheet.dot(at)
    _to_ground(sheet, regulator, "divider_bottom", sheet.upright(parts["divider_top"], (12.5, y)))
    sheet.dot((14.8, y))
    sheet.wire(sheet.upright(parts["feed_forward"], (14.8, y)), (12.5, low))
    _to_ground(sheet, regulator, "output_capacitor", (17, y))
    sheet.terminal((18.5, y), f"Rail\n{regulator.rail_volts:+.2f} V")
    if "pump" in active:
        _charge_pump(sheet, regulator, sheet.bottom - 1.5)
    return 20.5


def _charge_pump(sheet: Sheet, regulator: Regulator, y: float) -> None:
    parts, active = regulator.parts, regulator.semiconductors
    sheet.terminal((0, y), f"Rail\n{regulator.rail_volts:+.2f} V", "right")
    sheet.wire(sheet.level(parts["pump_feed"], (0, y)), (7.5, y))
    if "zener" in active:
        sheet.dot((2.4, y))
        sheet.ground(sheet.upright(active["zener"], (2.4, y)))
    _to_ground(sheet, regulator, "pump_input", (5.6, y))
    upper, lower = y - _ROW, y - _ROW - PART
    pins = {"OUT 1": y, "CFLY− 3": upper, "CFLY+ 5": lower}
    right = _ic(sheet, active["pump"], 7.5, {"2 IN": y}, pins, "GND 4")
    sheet.wire((right, upper), (12, upper))
    sheet.wire(sheet.upright(parts["flying"], (12, upper)), (right, lower))
    sheet.wire((right, y), (16.5, y))
    _to_ground(sheet, regulator, "pump_output", (15, y))
    sheet.terminal((16.5, y), f"{regulator.negative_volts:+.3g} V")


def _to_ground(sheet: Sheet, regulator: Regulator, job: str, top: Point) -> None:
    sheet.dot(top)
    sheet.ground(sheet.upright(regulator.parts[job], top))


def _ic(
    sheet: Sheet,
    part: Semiconductor,
    left: float,
    inputs: Mapping[str, float],
    outputs: Mapping[str, float],
    ground: str,
) -> float:
    """Draw a box with the name of each pin at its y. Return the x of its right side."""
    ys, right, middle = [*inputs.values(), *outputs.values()], left + _WIDTH, left + _WIDTH / 2
    top, bottom = max(ys) + _BORDER, min(ys) - _ROW
    sheet.box((middle, (top + bottom) / 2), _WIDTH, top - bottom)
    sheet.text((middle, top + 0.15), f"{part.designator} {part.product.name}", "center", "bottom")
    for pins, x, ha in ((inputs, left + 0.12, "left"), (outputs, right - 0.12, "right")):
        for name, y in pins.items():
            sheet.text((x, y), name, ha, "center")
    sheet.text((right - 0.12, bottom + 0.08), ground, "right", "bottom")
    sheet.ground((right - 0.4, bottom))
    return right
