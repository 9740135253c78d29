"""Each part as SPICE's own elements, which are exact at the band's centre."""

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import count, pairwise

import numpy as np

from lna_tradeoff import defaults
from lna_tradeoff.amplifier.elements import ohms_per_henry
from lna_tradeoff.board.microstrip import Microstrip
from lna_tradeoff.board.pieces import Line, OpenEnd, Piece, Turns, Via
from lna_tradeoff.board.wiring import as_wired
from lna_tradeoff.circuit.branch import Branch, Kind, Parallel, Part
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.kit import MakersPart
from lna_tradeoff.circuit.parts_list import Item
from lna_tradeoff.quantities import T0_KELVIN
from lna_tradeoff.text import encodable, printable
from lna_tradeoff.twoport.arrays import Z0_OHM
from lna_tradeoff.twoport.chain import Admittance

#: Gives every node the DC path that an operating point needs, and adds no noise that counts.
LEAK_OHM = 1e12
#: Keeps a loss to ground from drawing bias current.
BLOCK_F = 1e-6
# DC goes round a loss that only RF has, through a choke of this many times its ohms. The choke has
# a little resistance, since SPICE cannot solve a loop of pure inductors.
_CHOKE_RATIO, _CHOKE_OHM = 1e5, 1e-3
# Less than this beside a leak makes the matrix singular.
_LEAST_OHM = 1e-4
# Shorter copper is lumped, since a line's delay would set the time step of a transient run.
_LUMPED_RAD = 0.3


def card(name: str, start: str, end: str, value: float) -> str:
    return f"{name} {start} {end} {value:.12g}\n"


def comment(text: str) -> str:
    return f"* {encodable(printable(text), 'ascii')}\n"


class Cards:
    """Writes the branches of one subcircuit, given the item of each of the design's parts."""

    def __init__(self, design: Design, items: Sequence[Item]) -> None:
        self._design, self._items, self._numbers = design, items, count(1)
        self._omega = 2 * math.pi * design.centre_hz
        self._lines = Microstrip(design.substrate, np.array([design.centre_hz]))
        #: One for each supply so far.
        self.bias_pins: list[str] = []

    def node(self) -> str:
        return f"n{next(self._numbers)}"

    def branch(self, branch: Branch, start: str, end: str) -> Iterator[str]:
        if isinstance(branch, Part):
            if piece := as_wired(branch).piece:
                yield from self._copper(piece, start, end)
            else:
                yield from self._part(branch.kind, self._items[as_wired(branch).index], start, end)
        elif isinstance(branch, Parallel):
            for item in branch.items:
                yield from self.branch(item, start, end)
        else:
            path = self._path(len(branch.items), start, end)
            for item, ends in zip(branch.items, path, strict=True):
                yield from self.branch(item, *ends)

    def _path(self, steps: int, start: str, end: str) -> Iterator[tuple[str, str]]:
        return pairwise([start, *(self.node() for _ in range(steps - 1)), end])

    def _chain(self, start: str, end: str, values: dict[str, float]) -> Iterator[str]:
        """The elements end to end, less those of no value."""
        kept = [(name, value) for name, value in values.items() if value]
        kelvin = self._design.temperature_k
        for (name, value), ends in zip(kept, self._path(len(kept), start, end), strict=False):
            text = card(name, *ends, value)
            if name.startswith("R") and kelvin != defaults.TEMPERATURE_K:
                # The noise of ngspice 39 is 27 K out with `temp`, and right with this.
                text = f"{text.rstrip()} dtemp={kelvin - T0_KELVIN:.12g}\n"
            yield text

    def _rf_only(
        self, name: str, start: str, end: str, values: dict[str, float], ohm: float
    ) -> Iterator[str]:
        """Elements of about `ohm` in all, with a way round them for DC."""
        yield from self._chain(start, end, values)
        choke = {f"L{name}_dc": _CHOKE_RATIO * ohm / self._omega, f"R{name}_dc": _CHOKE_OHM}
        yield from self._chain(start, end, choke)

    def _part(self, kind: Kind, item: Item, start: str, end: str) -> Iterator[str]:
        real, name = self._design.parasitics, item.designator
        lead = {f"L{name}_lead": real.lead_inductance_h}
        if kind == "supply":
            self.bias_pins.append(f"bias{len(self.bias_pins) + 1}" if self.bias_pins else "bias")
            yield f"V{name}_pin {start} {self.bias_pins[-1]} 0\n"
        if kind == "block":
            yield f"{name} {start} {end} lna_block_{name}\n"
        elif item.makers_part:
            yield from self._makers(item, item.makers_part, start, end)
        elif item.part.is_line:
            yield from self._line(
                name,
                item.z0_ohm,
                complex(item.loss_nepers, math.radians(item.angle_deg)),
                start,
                self.node() if kind == "stub" else end,
            )
        elif kind == "resistor":
            yield from self._chain(start, end, {name: item.part.values[0] or 1e-6} | lead)
        elif kind == "inductor":
            yield from self._inductor(name, item.part.values[0], start, end)
        else:
            values = {name: item.part.values[0], f"R{name}_esr": real.capacitor_esr_ohm}
            yield from self._chain(start, end, values | lead)
            yield card(f"R{name}_leak", start, end, LEAK_OHM)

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
        is_coil = item.part.kind == "inductor"
        reactance = self._omega * value if is_coil else -1 / (self._omega * value)
        rest_ohm = Z0_OHM * complex(series[0]) - 1j * reactance
        rest = self._impedance(f"{name}_rest", rest_ohm)
        yield comment(f"{name} is {makers.number}")
        yield card(name, start, middle, value)
        if is_coil:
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
        block = {f"C{name}_tap_block": BLOCK_F} if ohm.imag >= 0 else {}
        yield from self._chain(load, "0", block | self._impedance(f"{name}_tap", ohm))

    def _impedance(self, name: str, ohm: complex) -> dict[str, float]:
        loss = {f"R{name}": max(ohm.real, _LEAST_OHM)}
        if ohm.imag < 0:
            return {f"C{name}": -1 / (self._omega * ohm.imag)} | loss
        return {f"L{name}": ohm.imag / self._omega} | loss

    def _line(
        self, name: str, z0_ohm: float, gamma_length: complex, start: str, end: str
    ) -> Iterator[str]:
        """A lossless line behind a matched pad. SPICE's lossy line would add no thermal noise."""
        if loss := gamma_length.real:
            middle, onward, arm_ohm = self.node(), self.node(), z0_ohm * math.tanh(loss / 2)
            for arm, ends in (("a", (start, middle)), ("b", (middle, onward))):
                yield from self._rf_only(
                    f"{name}_{arm}", *ends, {f"R{name}_{arm}": arm_ohm}, arm_ohm
                )
            yield from self._chain(
                middle, "0", {f"R{name}_c": z0_ohm / math.sinh(loss), f"C{name}_c": BLOCK_F}
            )
            start = onward
        delay_s = gamma_length.imag / self._omega
        yield f"{name} {start} 0 {end} 0 Z0={z0_ohm:.12g} TD={delay_s:.12g}\n"

    def _copper(self, piece: Piece, start: str, end: str) -> Iterator[str]:
        """A moved reference plane can need a negative L or C, which SPICE takes."""
        for section in piece.sections(self._lines):
            name = f"cu{next(self._numbers)}"
            if isinstance(section, Admittance):
                yield from self._shunt(name, start, complex(section.y[0]) / Z0_OHM)
                continue
            start, before = self.node(), start
            if isinstance(section, Turns):
                yield from self._transformer(name, before, start, float(section.ratio[0]))
            elif isinstance(section, Line):
                z0_ohm, angle = float(section.z0_ohm[0]), complex(section.gamma_length[0])
                yield from self._track(name, z0_ohm, angle, before, start)
            else:
                yield from self._series(name, before, start, complex(section.z[0]) * Z0_OHM)
        if isinstance(piece, Via):  # SPICE cannot solve a loop of pure inductors
            yield card(f"R{name}_via", start, end, _LEAST_OHM / 10)
        elif not isinstance(piece, OpenEnd):
            yield f"V{name} {start} {end} 0\n"

    def _track(
        self, name: str, z0_ohm: float, angle: complex, start: str, end: str
    ) -> Iterator[str]:
        if angle.imag > _LUMPED_RAD:
            yield from self._line(f"T{name}", z0_ohm, angle, start, end)
            return
        yield from self._series(name, start, end, z0_ohm * cmath.sinh(angle))
        for side, node in (("a", start), ("b", end)):
            yield from self._shunt(f"{name}_{side}", node, cmath.tanh(angle / 2) / z0_ohm)

    def _series(self, name: str, start: str, end: str, ohm: complex) -> Iterator[str]:
        middle = self.node() if ohm.real > 0 else end
        yield card(f"L{name}", start, middle, ohm.imag / self._omega)
        if ohm.real > 0:
            yield from self._rf_only(name, middle, end, {f"R{name}": ohm.real}, ohm.real)

    def _shunt(self, name: str, node: str, siemens: complex) -> Iterator[str]:
        yield card(f"C{name}", node, "0", siemens.imag / self._omega)
        if siemens.real > 1 / LEAK_OHM:
            yield from self._chain(
                node, "0", {f"C{name}_block": BLOCK_F, f"R{name}_g": 1 / siemens.real}
            )

    def _transformer(self, name: str, start: str, end: str, ratio: float) -> Iterator[str]:
        """It acts on RF alone, and DC goes round it."""
        near, far, sensed = (self.node() for _ in range(3))
        yield f"E{name} {sensed} 0 {near} 0 {ratio:.12g}\nV{name}_i {sensed} {far} 0\n"
        yield f"F{name} {near} 0 V{name}_i {ratio:.12g}\n"
        yield card(f"R{name}_leak", near, "0", LEAK_OHM)
        yield card(f"C{name}_a", start, near, BLOCK_F) + card(f"C{name}_b", far, end, BLOCK_F)
        yield from self._rf_only(name, start, end, {}, Z0_OHM)
