"""Each part as SPICE's own elements, which are exact at the band's centre."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import count, pairwise

import numpy as np
from typing_extensions import assert_never

from lna_tradeoff import defaults
from lna_tradeoff.amplifier.network.elements import ohms_per_henry
from lna_tradeoff.board.models import radial
from lna_tradeoff.board.models.microstrip import Microstrip
from lna_tradeoff.board.models.pieces import OpenEnd, Piece, Stretch, SupplyPadEnd, Via
from lna_tradeoff.board.models.wiring import Copper, Numbered, Wired
from lna_tradeoff.circuit.branch import Entry, Parallel, Tree, mapped
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.makers.kit import MakersPart
from lna_tradeoff.circuit.parts import (
    Capacitor,
    IdealLine,
    IdealStub,
    Inductor,
    MicrostripLine,
    MicrostripStub,
    Part,
    RadialStub,
    Resistor,
    SParameterBlock,
    SupplyPin,
)
from lna_tradeoff.circuit.parts_list import Item
from lna_tradeoff.formats.design.notation import entry_text
from lna_tradeoff.formats.spice.copper import Equivalent, fitted
from lna_tradeoff.quantities import T0_KELVIN
from lna_tradeoff.text import encodable, printable
from lna_tradeoff.twoport.arrays import Z0_OHM
from lna_tradeoff.twoport.chain import ONE, leaving, transmission_line

#: Gives every node the DC path that an operating point needs, and adds no noise that counts.
LEAK_OHM = 1e12
#: Keeps a loss to ground from drawing bias current.
BLOCK_F = 1e-6
# DC goes round a loss that only RF has, through a choke of this many times its ohms. The choke has
# a little resistance, since SPICE cannot solve a loop of pure inductors.
_CHOKE_RATIO, _CHOKE_OHM = 1e5, 1e-3
# Less than this beside a leak makes the matrix singular.
_LEAST_OHM = 1e-4


def card(name: str, start: str, end: str, value: float) -> str:
    return f"{name} {start} {end} {value:.9g}\n"


def comment(text: str) -> str:
    return f"* {encodable(printable(text), 'ascii')}\n"


class Cards:
    """Writes the branches of one subcircuit, given the item of each of the design's parts."""

    def __init__(self, design: Design, items: Sequence[Item]) -> None:
        self._design, self._items, self._numbers = design, items, count(1)
        self._omega = 2 * math.pi * design.centre_hz
        self._equivalents: Iterator[Equivalent] = iter(())
        self._stretches = count(1)
        #: One for each supply so far.
        self.bias_pins: list[str] = []
        #: The largest error of the copper's equivalent circuits so far: see `Fit.error`.
        self.error = 0.0

    def node(self) -> str:
        return f"n{next(self._numbers)}"

    def ladder(self, entries: Sequence[Entry[Wired]], start: str, end: str | None) -> Iterator[str]:
        """Yield a ladder from `start` to `end`. With no `end` it is one shunt entry."""
        entries, equivalents, error = fitted(self._design, entries, one_port=end is None)
        self._equivalents, self.error = iter(equivalents), max(self.error, error)
        for at, entry in enumerate(entries):
            is_last = all(later.shunt for later in entries[at + 1 :])
            onward = "0" if entry.shunt else end if end and is_last else self.node()
            yield from [comment(text)] if (text := self._described(entry)) else []
            yield from self._branch(entry.branch, start, onward)
            start = start if entry.shunt else onward
        if end and start != end:
            yield f"Vend {start} {end} 0\n"

    def _described(self, entry: Entry[Wired]) -> str:
        """An entry as the design file spells it; or on a board, the parts that it has."""
        if not self._design.board:
            return entry_text(Entry(entry.shunt, mapped(entry.branch, _part_of)))
        items = [self._items[wired.index] for wired in entry.parts if isinstance(wired, Numbered)]
        names = ", ".join(f"{item.designator} {item.part.label}" for item in items)
        return names and f"{'shunt' if entry.shunt else 'series'}: {names}"

    def _branch(self, branch: Tree[Wired], start: str, end: str) -> Iterator[str]:
        if isinstance(branch, Numbered):
            yield from self._part(branch.part, self._items[branch.index], start, end)
        elif isinstance(branch, Copper):
            assert isinstance(branch.piece, Stretch)
            yield from self._copper(branch.piece.pieces[-1], start, end)
        elif isinstance(branch, Parallel):
            for item in branch.items:
                yield from self._branch(item, start, end)
        else:
            path = self._path(len(branch.items), start, end)
            for item, ends in zip(branch.items, path, strict=True):
                yield from self._branch(item, *ends)

    def _path(self, steps: int, start: str, end: str) -> Iterator[tuple[str, str]]:
        return pairwise([start, *(self.node() for _ in range(steps - 1)), end])

    def _chain(self, start: str, end: str, values: dict[str, float]) -> Iterator[str]:
        """The elements end to end, less those of no value."""
        kept = [(name, value) for name, value in values.items() if value]
        for (name, value), ends in zip(kept, self._path(len(kept), start, end), strict=False):
            yield at_temperature(card(name, *ends, value), self._design.temperature_k)

    def _rf_only(
        self, name: str, start: str, end: str, values: dict[str, float], ohm: float
    ) -> Iterator[str]:
        """Elements of about `ohm` in all, with a way round them for DC."""
        yield from self._chain(start, end, values)
        choke = {f"L{name}_dc": _CHOKE_RATIO * ohm / self._omega, f"R{name}_dc": _CHOKE_OHM}
        yield from self._chain(start, end, choke)

    def _part(self, part: Part, item: Item, start: str, end: str) -> Iterator[str]:
        real, name = self._design.parasitics, item.designator
        esl = {f"L{name}_lead": real.lead_inductance_h}
        match part:
            case Resistor(ohm):
                yield from self._resistor(name, ohm, start, end)
            case Capacitor() | Inductor() if item.makers_part:
                yield from self._makers(item, item.makers_part, start, end)
            case Capacitor(farad):
                esr = {f"R{name}_esr": real.capacitor_esr_ohm}
                yield from self._chain(start, end, {name: farad} | esr | esl)
                yield card(f"R{name}_leak", start, end, LEAK_OHM)
            case Inductor(henry):
                yield from self._inductor(name, henry, start, end)
            case MicrostripLine() | IdealLine():
                yield from self._line(item, start, end)
            case MicrostripStub() | IdealStub():
                yield from self._line(item, start, self.node())
            case RadialStub():
                yield from self._radial(name, part, start)
            case SupplyPin():
                if not self._design.board:  # on a board, the pin is at the supply pad
                    yield self._bias_pin(name, start)
                yield from self._part(Capacitor(real.bypass_f), item, start, end)
            case SParameterBlock():
                yield f"{name} {start} {end} lna_block_{name}\n"
            case _:
                assert_never(part)

    def _bias_pin(self, name: str, node: str) -> str:
        self.bias_pins.append(f"bias{len(self.bias_pins) + 1}" if self.bias_pins else "bias")
        return f"V{name}_pin {node} {self.bias_pins[-1]} 0\n"

    def _resistor(self, name: str, ohm: float, start: str, end: str) -> Iterator[str]:
        real = self._design.parasitics
        middle = self.node() if real.lead_inductance_h else end
        yield from self._chain(start, middle, {name: ohm or 1e-6})
        yield from self._chain(start, middle, {f"C{name}_self": real.resistor_capacitance_f})
        yield from self._chain(middle, end, {f"L{name}_lead": real.lead_inductance_h})

    def _radial(self, name: str, stub: RadialStub, start: str) -> Iterator[str]:
        """The model's lines without their loss, ending in a load that makes up the difference."""
        lines = Microstrip(self._design.substrate, np.array([self._design.centre_hz]))
        column = ONE, radial.admittance(lines, *stub.values).y
        for number, (z0_ohm, gamma_length) in enumerate(radial.sections(lines, *stub.values), 1):
            column = leaving(transmission_line(z0_ohm, 1j * gamma_length.imag), *column)
            end, delay_s = self.node(), gamma_length.imag[0] / self._omega
            yield f"{name}_{number} {start} 0 {end} 0 Z0={z0_ohm[0]:.9g} TD={delay_s:.9g}\n"
            start = end
        yield from self._open_to_dc(f"{name}_end", start, Z0_OHM * (column[0] / column[1])[0])

    def _open_to_dc(self, name: str, start: str, ohm: complex) -> Iterator[str]:
        """An impedance to ground that draws no bias current."""
        block = {f"C{name}_block": BLOCK_F} if ohm.imag >= 0 else {}
        yield from self._chain(start, "0", block | self._impedance(name, ohm))

    def _inductor(self, name: str, henry: float, start: str, end: str) -> Iterator[str]:
        real = self._design.parasitics
        loss_ohm = henry * float(ohms_per_henry(real, np.array(self._design.centre_hz)))
        middle = self.node() if loss_ohm else end
        yield card(name, start, middle, henry)
        if loss_ohm:
            yield from self._rf_only(name, middle, end, {f"R{name}_loss": loss_ohm}, loss_ohm)
        if real.inductor_capacitance_f:
            yield card(f"C{name}_self", start, end, real.inductor_capacitance_f)

    def _makers(self, item: Item, makers: MakersPart, start: str, end: str) -> Iterator[str]:
        """The part's own value, and after it whatever makes up the maker's impedance."""
        name, value, middle = item.designator, item.part.values[0], self.node()
        series, shunt = makers.data.at(np.array([self._design.centre_hz]))
        is_inductor = isinstance(item.part, Inductor)
        reactance = self._omega * value if is_inductor else -1 / (self._omega * value)
        rest_ohm = Z0_OHM * complex(series[0]) - 1j * reactance
        rest = self._impedance(f"{name}_rest", rest_ohm)
        yield comment(f"{name} is {makers.number}")
        yield card(name, start, middle, value)
        if is_inductor:
            yield from self._rf_only(name, middle, end, rest, abs(rest_ohm))
        else:
            yield from self._chain(middle, end, rest)
            yield card(f"R{name}_leak", start, middle, LEAK_OHM)
            yield card(f"R{name}_rest_leak", middle, end, LEAK_OHM)
        if shunt is not None:
            yield from self._centre_tap(name, start, end, Z0_OHM / (2 * complex(shunt[0])))

    def _centre_tap(self, name: str, start: str, end: str, ohm: complex) -> Iterator[str]:
        """A load on the mean of two nodes' voltages, which draws half its current from each."""
        half, mean, load = (self.node() for _ in range(3))
        yield f"E{name}_a {half} 0 {start} 0 0.5\nE{name}_b {mean} {half} {end} 0 0.5\n"
        yield f"V{name}_tap {mean} {load} 0\n"
        yield f"F{name}_a {start} 0 V{name}_tap 0.5\nF{name}_b {end} 0 V{name}_tap 0.5\n"
        yield from self._open_to_dc(f"{name}_tap", load, ohm)

    def _impedance(self, name: str, ohm: complex) -> dict[str, float]:
        loss = {f"R{name}": max(ohm.real, _LEAST_OHM)}
        if ohm.imag < 0:
            return {f"C{name}": -1 / (self._omega * ohm.imag)} | loss
        return {f"L{name}": ohm.imag / self._omega} | loss

    def _line(self, item: Item, start: str, end: str) -> Iterator[str]:
        """A lossless line behind a matched pad. SPICE's lossy line would add no thermal noise."""
        name, z0_ohm = item.designator, item.z0_ohm
        if loss := item.loss_nepers:
            middle, onward, arm_ohm = self.node(), self.node(), z0_ohm * math.tanh(loss / 2)
            yield from self._chain(start, middle, {f"R{name}_a": arm_ohm})
            yield from self._chain(middle, onward, {f"R{name}_b": arm_ohm})
            yield from self._chain(
                middle, "0", {f"R{name}_c": z0_ohm / math.sinh(loss), f"C{name}_c": BLOCK_F}
            )
            yield from self._rf_only(name, start, onward, {}, 2 * arm_ohm)
            start = onward
        delay_s = math.radians(item.angle_deg) / self._omega
        yield f"{name} {start} 0 {end} 0 Z0={z0_ohm:.9g} TD={delay_s:.9g}\n"

    def _copper(self, last: Piece, start: str, end: str) -> Iterator[str]:
        """The next stretch of copper, whose last piece says where it ends."""
        own, name = next(self._equivalents), f"cu{next(self._stretches)}"
        far = self.node() if isinstance(last, OpenEnd | Via) else end
        values = " ".join(f"{key}={x:.6g}" for key, x in own._asdict().items() if x)
        yield f"X{name} {start} {far} {own.subcircuit} params: {values}\n"
        if isinstance(last, SupplyPadEnd):
            yield self._bias_pin(name, far)
        if isinstance(last, Via):  # SPICE cannot solve a loop of pure inductors
            yield card(f"R{name}_via", far, end, _LEAST_OHM / 10)


def _part_of(wired: Wired) -> Part:
    assert isinstance(wired, Numbered)
    return wired.part


def at_temperature(text: str, temperature_k: float) -> str:
    """Return some cards with each resistor at that temperature."""
    if temperature_k == defaults.TEMPERATURE_K:
        return text
    # The noise of ngspice 39 is 27 K out with `temp`, and right with this.
    return re.sub(r"(?m)^R.*", rf"\g<0> dtemp={temperature_k - T0_KELVIN:.12g}", text)
