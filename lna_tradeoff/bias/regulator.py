"""The protected supply: a diode, a damping resistor, a regulator and any charge pump.

docs/power.md draws and explains it. The regulator's output is called the rail.
docs/references.md says which of these figures were checked against data sheets.
"""

import math
from dataclasses import dataclass

from lna_tradeoff.bias.parts import (
    CHARGE_PUMP,
    REGULATOR,
    SCHOTTKY,
    SIGNAL_DIODE,
    ZENER,
    BiasPart,
    PartMaker,
    Semiconductor,
)
from lna_tradeoff.circuit import e_series

#: The voltage that the regulator holds at its feedback pin.
REFERENCE_VOLTS = 1.185
_LEAST_INPUT_VOLTS = 3.0
MOST_AMPS = 0.15
#: The soft start's capacitor, and the time for which the rail then rises.
SOFT_START_F, SOFT_START_S = 10e-9, 14e-3
#: The dropout is taken to be a voltage plus a resistance, which give 0.6 V at `MOST_AMPS`.
_DROPOUT_VOLTS, _DROPOUT_OHM = 0.15, 3.0
#: The current that the regulator itself draws.
REGULATOR_AMPS = 60e-6
#: The rise of its junction. This is our estimate for a small board, and is twice the data sheet's
#: figure for a four-layer test board.
KELVIN_PER_WATT = 130.0
#: The Schottky diode's drop when it is cold, and its usual drop.
_MOST_DIODE_VOLTS, _DIODE_VOLTS = 0.4, 0.25
#: The resistor that damps the supply's wires, and the one that is used when headroom is short. A
#: wire of 1 µH needs 1.3 Ω, if DC bias leaves the input's capacitor a quarter of its value.
_INPUT_OHM, _LEAST_INPUT_OHM = 10.0, 2.2
_BULK_F, _BULK_PACKAGE = 10e-6, "1206"
#: The divider's lower resistor, and the capacitor across its upper one. Together they slow a
#: restart. With a larger resistor, the feedback pin would go below ground as the rail falls.
_DIVIDER_OHM, _FEED_FORWARD_F = 47e3, 10e-9

#: The current that the charge pump itself draws.
PUMP_AMPS = 0.425e-3
#: Its output resistance.
PUMP_OHM = 15.0
_PUMP_F = 1e-6
#: The resistor that keeps its switching off the rail.
_PUMP_FILTER_OHM = 47.0
#: The highest rail that it can take directly, since it is rated for 5.25 V and the rail may be
#: 2.5% high. Above that, a Zener diode holds its input down.
_MOST_PUMP_VOLTS = 5.1
#: The Zener diode's current, and its voltage there. It has its nominal 4.7 V at 5 mA.
ZENER_AMPS, ZENER_VOLTS = 2e-3, 4.6


@dataclass(frozen=True, eq=False)
class Regulator:
    """The protected supply's parts, keyed by their jobs, with its voltages and its current."""

    parts: dict[str, BiasPart]
    semiconductors: dict[str, Semiconductor]
    rail_volts: float
    #: The charge pump's output, or NaN if there is none.
    negative_volts: float
    supply_amps: float
    #: The least supply at which the nominal rail holds, with the worst dropout and a cold diode.
    least_supply_volts: float
    #: What the regulator dissipates.
    watts: float


def least_supply_volts(
    rail_volts: float, amps: float, input_ohm: float = _LEAST_INPUT_OHM
) -> float:
    """Return the supply that is needed for a rail which delivers `amps`."""
    input_volts = max(rail_volts + _DROPOUT_VOLTS + amps * _DROPOUT_OHM, _LEAST_INPUT_VOLTS)
    return input_volts + amps * input_ohm + _MOST_DIODE_VOLTS


def rail_at_least(volts: float) -> float:
    """Return the lowest rail of at least this voltage that an E96 divider can set."""
    return REFERENCE_VOLTS * (1 + e_series.at_least("E96", _upper_ohm(volts)) / _DIVIDER_OHM)


def highest_rail_volts(supply_volts: float, amps: float) -> float:
    """Return the highest rail that an E96 divider can set, and that this supply can sustain."""
    volts = supply_volts - _MOST_DIODE_VOLTS - _DROPOUT_VOLTS
    volts -= amps * (_LEAST_INPUT_OHM + _DROPOUT_OHM)
    return REFERENCE_VOLTS * (1 + e_series.at_most("E96", _upper_ohm(volts)) / _DIVIDER_OHM)


def _upper_ohm(rail_volts: float) -> float:
    return _DIVIDER_OHM * (rail_volts / REFERENCE_VOLTS - 1)


def pump_input_volts(rail_volts: float) -> float:
    """Return the charge pump's input, which its output mirrors."""
    if rail_volts > _MOST_PUMP_VOLTS:
        return ZENER_VOLTS
    return rail_volts - PUMP_AMPS * _PUMP_FILTER_OHM


def regulator(
    supply_volts: float, rail_volts: float, amps: float, negative_amps: float, maker: PartMaker
) -> Regulator:
    """Return the supply for stages that draw `amps` from the rail, and any `negative_amps`."""
    has_zener = bool(negative_amps) and rail_volts > _MOST_PUMP_VOLTS
    pump_amps = negative_amps + PUMP_AMPS + ZENER_AMPS * has_zener if negative_amps else 0.0
    divider_amps = REFERENCE_VOLTS / _DIVIDER_OHM
    amps += pump_amps + divider_amps + REGULATOR_AMPS
    has_room = least_supply_volts(rail_volts, amps, _INPUT_OHM) <= supply_volts
    input_ohm = _INPUT_OHM if has_room else _LEAST_INPUT_OHM
    upper_ohm = e_series.nearest("E96", _upper_ohm(rail_volts))
    parts = {
        "input_resistor": maker.resistor(
            input_ohm, ("cathode", "regulator_in"), amps, _BULK_PACKAGE
        ),
        "input_capacitor": maker.capacitor(_BULK_F, "regulator_in", _BULK_PACKAGE),
        "soft_start": maker.capacitor(SOFT_START_F, "soft_start"),
        "divider_top": maker.resistor(upper_ohm, ("rail", "feedback"), divider_amps),
        "divider_bottom": maker.resistor(_DIVIDER_OHM, ("feedback", "0"), divider_amps),
        "feed_forward": maker.capacitor(_FEED_FORWARD_F, "rail", other="feedback"),
        "output_capacitor": maker.capacitor(_BULK_F, "rail", _BULK_PACKAGE),
    }
    semiconductors = {
        "reverse": maker.semiconductor(SCHOTTKY, "cathode", "supply"),
        # This takes the first diode's leakage, which would pull the regulator's input below ground.
        "clamp": maker.semiconductor(SCHOTTKY, "cathode", "0"),
        "regulator": maker.semiconductor(
            REGULATOR,
            *("rail", "feedback", None, "0"),
            *("regulator_in", "soft_start", None, "regulator_in", "0"),
        ),
        # As the rail falls, this discharges the soft start's capacitor to within a diode's drop of
        # the feedback pin. So the rail also rises slowly after a short interruption.
        "restart": maker.semiconductor(SIGNAL_DIODE, "feedback", "soft_start"),
    }
    if negative_amps:
        feed_ohm = _PUMP_FILTER_OHM
        if has_zener:
            feed_ohm = e_series.nearest("E24", (rail_volts - ZENER_VOLTS) / pump_amps)
        parts |= {
            "pump_feed": maker.resistor(feed_ohm, ("rail", "pump_in"), pump_amps),
            "pump_input": maker.capacitor(_PUMP_F, "pump_in"),
            "flying": maker.capacitor(_PUMP_F, "fly_minus", other="fly_plus"),
            "pump_output": maker.capacitor(_PUMP_F, "negative_rail"),
        }
        semiconductors["pump"] = maker.semiconductor(
            CHARGE_PUMP, "negative_rail", "pump_in", "fly_minus", "0", "fly_plus"
        )
    if has_zener:
        semiconductors["zener"] = maker.semiconductor(ZENER, "pump_in", "0")
    return Regulator(
        parts,
        semiconductors,
        rail_volts,
        -pump_input_volts(rail_volts) if negative_amps else math.nan,
        amps,
        least_supply_volts(rail_volts, amps, input_ohm),
        (supply_volts - _DIODE_VOLTS - amps * input_ohm - rail_volts) * amps,
    )
