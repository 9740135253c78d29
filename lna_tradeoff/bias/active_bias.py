"""The active bias circuit that a design with a supply has, and the values of its parts.

Each stage has the same circuit, whatever its kind of transistor. docs/power.md draws and explains
it. One PNP compares the drop across a sense resistor with a reference, and drives the gate or base
until the two are equal. A second PNP in the same package cancels the first one's base voltage.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from lna_tradeoff.bias import headroom, protection
from lna_tradeoff.bias.dc_paths import bias_notes, common_ohms, feeds_of
from lna_tradeoff.bias.parts import DUAL_PNP, BiasPart, Node, PartMaker, Semiconductor
from lna_tradeoff.bias.regulator import Regulator, regulator
from lna_tradeoff.circuit import e_series
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.parts import SupplyPin
from lna_tradeoff.circuit.power import Bias
from lna_tradeoff.errors import InputError

HEADER = "J3"
#: The usual voltage from the input terminal to the common one, and the range over real parts.
INPUT_VOLTS = {
    "npn": (0.8, 0.7, 0.95),
    "enhancement": (0.5, 0.2, 0.8),
    "depletion": (-0.5, -1.2, -0.1),
}
#: A negative supply beyond this is divided down, since many gates are rated for only −3 V.
LOWEST_GATE_VOLTS = -2.5

# The current that the pull-down resistor draws from the driving PNP. For a transistor that runs at
# a low current it is this share of that, if that is less.
_PULL_AMPS, _MOST_PULL_SHARE = 0.25e-3, 0.05
_USUAL_CURRENT_GAIN = 200
#: The PNP's base-emitter voltage at `_PULL_AMPS`, and kT/q.
_PNP_VOLTS, _THERMAL_VOLTS = 0.62, 0.026
_SENSE_F, _BULK_F = 10e-9, 10e-6
#: The least capacitance at the control node, and the most that its package is sold with.
_CONTROL_F = (100e-9, 10e-6)
#: The most transconductance that a transistor is expected to have for each ampere, in 1/V.
_NPN_GM_PER_AMP, _FET_GM_PER_AMP = 1 / _THERMAL_VOLTS, 12.0
#: The package of the bulk capacitors, and the smallest whose pads can straddle a track.
_WIDE_PACKAGE = "0805"


@dataclass(frozen=True, eq=False)
class StageBias:
    """One stage's bias circuit, and the voltages and currents that it gives a typical transistor.

    Its `parts` are keyed by their jobs, such as "sense" or "pull_down". Stages count from 1.
    """

    stage: int
    transistor: str
    parts: dict[str, BiasPart]
    #: The bias that the transistor gets with these standard values.
    bias: Bias
    sense_volts: float
    #: The voltage on the output's supply pad, and the usual range of that on the input's.
    output_pad_volts: float
    input_pad_volts: tuple[float, float]
    supply_amps: float
    negative_amps: float
    dual_pnp: Semiconductor

    @property
    def pnp(self) -> str:
        """The designator of its dual PNP."""
        return self.dual_pnp.designator


@dataclass(frozen=True, eq=False)
class BiasCircuit:
    """The bias circuits of all the stages, with the supply that they share."""

    #: The voltages at the header: that of the node "supply", and of "negative" if it is used.
    rails: dict[Node, float]
    stages: tuple[StageBias, ...]
    #: Without a regulator, a capacitor for each of the `rails`.
    bulk: tuple[BiasPart, ...]
    regulator: Regulator | None = None
    #: Why it has no regulator, unless one would work.
    why_unprotected: str = ""

    @property
    def shared_parts(self) -> list[BiasPart]:
        return list(self.regulator.parts.values() if self.regulator else self.bulk)

    @property
    def parts(self) -> list[BiasPart]:
        """Its resistors and capacitors."""
        own = (part for stage in self.stages for part in stage.parts.values())
        return [*own, *self.shared_parts]

    @property
    def semiconductors(self) -> list[Semiconductor]:
        shared = self.regulator.semiconductors.values() if self.regulator else ()
        return [*(stage.dual_pnp for stage in self.stages), *shared]

    @property
    def header_pins(self) -> tuple[Node, ...]:
        """The node of each of the power header's pins, from pin 1."""
        return ("supply", "0", "negative") if "negative" in self.rails else ("supply", "0")

    @property
    def supply_amps(self) -> float:
        if self.regulator:
            return self.regulator.supply_amps
        return sum(stage.supply_amps for stage in self.stages)

    @property
    def negative_amps(self) -> float:
        """The current that a negative supply at the header gives."""
        return 0.0 if self.regulator else sum(stage.negative_amps for stage in self.stages)

    def volts_at(self, node: Node) -> float:
        """Return the voltage of a supply or a rail. For another node, return its most."""
        if node in self.rails or not self.regulator:
            return self.rails.get(node, self.rails["supply"])
        if node in ("cathode", "regulator_in"):
            return self.rails["supply"]
        if node in ("negative_rail", "fly_minus", "pump_in"):
            return self.regulator.negative_volts * (-1 if node == "pump_in" else 1)
        return self.regulator.rail_volts


def bias_circuit(design: Design) -> BiasCircuit | None:
    """Return a design's bias circuit, or None if it has no supply.

    Raises `InputError` if the supply cannot bias it.
    """
    power = design.power
    if not power.supply_volts:
        return None
    if notes := bias_notes(design):
        raise InputError(f"a bias circuit cannot be added, since {notes[0]}")
    ohms = {(feed.stage, feed.side): feed.ohms for feed in feeds_of(design)}
    if not len(ohms) == design.parts.count(SupplyPin()) == 2 * len(design.stages):
        raise InputError(
            "a bias circuit needs one supply at each transistor's input, one at its output, and "
            "no other."
        )
    numbers = range(len(design.stages))
    feed_ohms = [ohms[at, "output"] for at in numbers]
    design, maker = protection.settled(design, feed_ohms), PartMaker(design)
    on_rails = replace(design, power=protection.rails(design, feed_ohms))
    stages = tuple(
        _stage_bias(on_rails, at, ohms[at, "input"], feed_ohms[at], maker) for at in numbers
    )
    rails: dict[Node, float] = {"supply": power.supply_volts[0]}
    if design.power.protection == "regulator":
        loads = sum(s.supply_amps for s in stages), sum(s.negative_amps for s in stages)
        shared = regulator(power.supply_volts[0], on_rails.power.supply_volts[0], *loads, maker)
        return BiasCircuit(rails, stages, (), shared)
    if any(stage.transistor == "depletion" for stage in stages):
        rails["negative"] = power.supply_volts[1]
    bulk = tuple(maker.capacitor(_BULK_F, node, _WIDE_PACKAGE) for node in rails)
    return BiasCircuit(rails, stages, bulk, None, protection.obstacle(design, feed_ohms))


def _stage_bias(
    design: Design, at: int, input_ohm: float, output_ohm: float, maker: PartMaker
) -> StageBias:
    """Return one stage's circuit. Behind a regulator, the design's supplies are its rails."""
    power, common_ohm = design.power, common_ohms(design.stages[at])
    headroom.require_headroom(power, at, input_ohm, output_ohm, common_ohm)
    kind, wanted, supply_volts = power.transistor_of(at), power.bias_of(at), power.supply_volts[0]
    is_regulated = power.protection == "regulator"
    positive: Node = "rail" if is_regulated else "supply"
    assert wanted
    base_amps = wanted.amps / _USUAL_CURRENT_GAIN if kind == "npn" else 0.0
    pull_amps = min(_PULL_AMPS, _MOST_PULL_SHARE * wanted.amps)
    pnp_amps = pull_amps + base_amps
    pnp_volts = _PNP_VOLTS + _THERMAL_VOLTS * math.log(pnp_amps / _PULL_AMPS)

    # A transistor that runs at a low voltage gets a larger damping resistor, to raise the node.
    raising_ohm = (headroom.LEAST_NODE_VOLTS - wanted.volts) / wanted.amps - output_ohm
    spare_ohm = headroom.spare_ohm(power, at, output_ohm + common_ohm)
    damping_ohm = min(e_series.at_least("E24", max(headroom.DAMPING_OHM, raising_ohm)), spare_ohm)
    damping_ohm = e_series.at_most("E24", damping_ohm) if damping_ohm >= 1 else 0.0
    path_ohm = damping_ohm + output_ohm + common_ohm

    # The divider sets the sense node's voltage, and the sense resistor then sets the current.
    above_pnp_volts = wanted.volts + wanted.amps * path_ohm - pnp_volts
    bottom_ohm = _e96(above_pnp_volts / pnp_amps)
    top_ohm = _e96(bottom_ohm * ((supply_volts - pnp_volts) / above_pnp_volts - 1))
    divider_amps = (supply_volts - pnp_volts) / (top_ohm + bottom_ohm)
    sense_volts = divider_amps * top_ohm
    sense_ohm = _e96(sense_volts / (wanted.amps + pnp_amps))
    amps = sense_volts / sense_ohm - pnp_amps
    node_volts = supply_volts - sense_volts

    raised_volts = amps * common_ohm + base_amps * input_ohm
    usual, lowest, highest = (volts + raised_volts for volts in INPUT_VOLTS[kind])
    control_volts = usual + base_amps * headroom.DAMPING_OHM
    siemens = amps * (_NPN_GM_PER_AMP if kind == "npn" else _FET_GM_PER_AMP)
    control_f = _control_f(siemens, sense_ohm, pnp_amps, damping_ohm, design.parasitics.bypass_f)
    parts = {
        "sense": maker.resistor(sense_ohm, (positive, "sense"), amps + pnp_amps),
        "divider_top": maker.resistor(top_ohm, (positive, "reference"), divider_amps),
        "divider_bottom": maker.resistor(bottom_ohm, ("base", "0"), divider_amps),
        "output_damping": maker.resistor(damping_ohm, ("sense", "output_bias"), amps),
        "input_damping": maker.resistor(headroom.DAMPING_OHM, ("control", "input_bias"), base_amps),
        "sense_decoupling": maker.capacitor(_SENSE_F, "sense"),
        "control_decoupling": maker.capacitor(control_f, "control"),
    }
    negative_amps = 0.0
    if kind == "depletion":
        negative: Node = "negative_rail" if is_regulated else "negative"
        parts.update(_to_negative(negative, power.supply_volts[1], control_volts, pull_amps, maker))
        negative_amps = (control_volts - power.supply_volts[1]) / parts["pull_down"].part.dc_ohm
    else:
        pull_ohm = _e96(control_volts / pull_amps)
        parts["pull_down"] = maker.resistor(pull_ohm, ("control", "0"), pull_amps)
    return StageBias(
        at + 1,
        kind,
        parts,
        Bias(node_volts - amps * path_ohm, amps),
        sense_volts,
        node_volts - amps * damping_ohm,
        (lowest, highest),
        amps + pnp_amps + divider_amps,
        negative_amps,
        # Pins 4, 5 and 3 are the emitter, base and collector of the PNP that drives. Pins 1, 2 and
        # 6 are those of the one that is wired as a diode.
        maker.semiconductor(DUAL_PNP, "reference", "base", "control", "sense", "base", "base"),
    )


def _control_f(
    siemens: float, sense_ohm: float, pnp_amps: float, damping_ohm: float, bypass_f: float
) -> float:
    """Return the capacitance at the control node that keeps the loop from ringing.

    It makes the loop an integrator, whose time constant is at least twice the sum of the loop's
    other lags. `siemens` is the RF transistor's transconductance.
    """
    emitter_ohm = _THERMAL_VOLTS / pnp_amps
    share = sense_ohm / (sense_ohm + emitter_ohm)  # of a change in current, that the PNP takes
    lag_s = share * emitter_ohm * (_SENSE_F + bypass_f)
    lag_s += (damping_ohm + headroom.DAMPING_OHM) * bypass_f
    least_f, most_f = _CONTROL_F
    if (farad := 2 * lag_s * siemens * share) > 2 * most_f:  # up to that, it only overshoots once
        raise InputError(
            "the bias circuit's loop would ring with so large a bypass capacitor and supply. Use a "
            "smaller bypass, or a lower --supply."
        )
    return min(e_series.at_least("E6", max(farad, least_f)), most_f)


def _to_negative(
    negative: Node, negative_volts: float, control_volts: float, pull_amps: float, maker: PartMaker
) -> Iterator[tuple[str, BiasPart]]:
    """Yield a depletion FET's pull-down, and the resistor that divides a supply that is too low.

    Together they act as one resistor to a voltage of at least `LOWEST_GATE_VOLTS`.
    """
    share = max(negative_volts, LOWEST_GATE_VOLTS) / negative_volts
    ohm = (control_volts - share * negative_volts) / pull_amps
    pull_ohm = _e96(ohm / share)
    amps = (control_volts - negative_volts) / pull_ohm
    yield "pull_down", maker.resistor(pull_ohm, ("control", negative), amps, _WIDE_PACKAGE)
    if share < 1:
        yield "gate_divider", maker.resistor(_e96(ohm / (1 - share)), ("control", "0"), pull_amps)


def _e96(ohm: float) -> float:
    return e_series.nearest("E96", ohm)
