"""A design's networks as SPICE subcircuits, to put round a maker's nonlinear model."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, count, islice, pairwise

import numpy as np

from lna_tradeoff import __version__
from lna_tradeoff.amplifier.parts import ohms_per_henry
from lna_tradeoff.amplifier.parts_list import SOURCE_INDUCTOR, Item, bill
from lna_tradeoff.circuit.design import Branch, Design, Entry, Kind, Parallel, Part
from lna_tradeoff.formats.design.notation import entry_text
from lna_tradeoff.text import encodable, first_few, ghz, printable

# Gives every node the DC path that an operating point needs, and adds no noise that counts.
_LEAK_OHM = 1e12
# Keeps a line's shunt loss from drawing bias current.
_BLOCK_F = 1e-6


def netlist_lines(design: Design, devices: Sequence[str] = ()) -> Iterator[str]:
    """Yield `lna_input`, `lna_output` and `lna_source`, with losses taken at the band's centre."""
    comments = [
        f"Written by lna-tradeoff {__version__}"
        + (f" for {first_few(devices)}" if devices else ""),
        f"Losses and line constants are those at {ghz(design.centre_hz)} GHz.",
        "For noise at 290 K, set: .options temp=16.85",
        "Each bias pin has its bypass. Feed it through a choke: an ideal source would short that.",
        "Use: X1 in gate vg lna_input / X2 drain out vd lna_output / X3 source lna_source",
    ]
    yield from (f"* {encodable(printable(comment), 'ascii')}\n" for comment in comments)
    items = (item for item in bill(design) if item.designator != SOURCE_INDUCTOR)
    sides = (("input", design.input, "in", "gate"), ("output", design.output, "drain", "out"))
    for side, entries, start, end in sides:
        yield f"\n.subckt lna_{side} {start} {end} bias\n"
        yield from _Writer(design, items).ladder(entries, start, end)
        yield f".ends lna_{side}\n"
    yield "\n.subckt lna_source source\n"
    inductance_h = design.source_inductance_h
    yield _card(SOURCE_INDUCTOR, "source", "0", inductance_h) if inductance_h else "VS source 0 0\n"
    yield ".ends lna_source\n"


def _card(name: str, start: str, end: str, value: float) -> str:
    return f"{name} {start} {end} {value:.12g}\n"


class _Writer:
    """Writes one subcircuit, taking an item for each part in turn."""

    def __init__(self, design: Design, items: Iterator[Item]) -> None:
        self._design, self._items = design, items
        self._nodes = (f"n{number}" for number in count(1))
        self._supplies = chain(["bias"], (f"bias{number}" for number in count(2)))

    def ladder(self, entries: Sequence[Entry], start: str, end: str) -> Iterator[str]:
        node = start
        for entry in entries:
            yield f"* {entry_text(entry)}\n"
            onward = "0" if entry.shunt else next(self._nodes)
            yield from self._branch(entry.branch, node, onward)
            node = node if entry.shunt else onward
        yield f"Vend {node} {end} 0\n"
        yield _card("Rbias_leak", "bias", "0", _LEAK_OHM)

    def _branch(self, branch: Branch, start: str, end: str) -> Iterator[str]:
        if isinstance(branch, Part):
            yield from self._part(branch.kind, next(self._items), start, end)
        elif isinstance(branch, Parallel):
            for item in branch.items:
                yield from self._branch(item, start, end)
        else:
            for item, ends in zip(
                branch.items, self._path(len(branch.items), start, end), strict=True
            ):
                yield from self._branch(item, *ends)

    def _path(self, steps: int, start: str, end: str) -> Iterator[tuple[str, str]]:
        return pairwise([start, *islice(self._nodes, steps - 1), end])

    def _chain(self, start: str, end: str, values: dict[str, float]) -> Iterator[str]:
        """The elements end to end, less those of no value."""
        kept = [(name, value) for name, value in values.items() if value]
        for (name, value), ends in zip(kept, self._path(len(kept), start, end), strict=True):
            yield _card(name, *ends, value)

    def _part(self, kind: Kind, item: Item, start: str, end: str) -> Iterator[str]:
        real, name, value = self._design.parasitics, item.designator, item.part.values[0]
        lead = {f"L{name}_lead": real.lead_inductance_h}
        if kind == "supply":
            yield f"V{name}_pin {start} {next(self._supplies)} 0\n"
        if item.part.is_line:
            yield from self._line(item, start, next(self._nodes) if kind == "stub" else end)
        elif kind == "resistor":
            yield from self._chain(start, end, {name: value or 1e-6} | lead)
        elif kind == "inductor":
            loss_ohm = value * float(ohms_per_henry(real, np.array(self._design.centre_hz)))
            yield from self._chain(start, end, {name: value, f"R{name}_loss": loss_ohm})
            if real.inductor_capacitance_f:
                yield _card(f"C{name}_self", start, end, real.inductor_capacitance_f)
        else:
            yield from self._chain(
                start, end, {name: value, f"R{name}_esr": real.capacitor_esr_ohm} | lead
            )
            yield _card(f"R{name}_leak", start, end, _LEAK_OHM)

    def _line(self, item: Item, start: str, end: str) -> Iterator[str]:
        """A lossless line behind a matched pad. SPICE's lossy line would add no thermal noise."""
        name, z0_ohm, loss = item.designator, item.z0_ohm, item.loss_nepers
        if loss:
            middle, onward = islice(self._nodes, 2)
            yield _card(f"R{name}_a", start, middle, z0_ohm * math.tanh(loss / 2))
            yield _card(f"R{name}_b", middle, onward, z0_ohm * math.tanh(loss / 2))
            yield from self._chain(
                middle, "0", {f"R{name}_c": z0_ohm / math.sinh(loss), f"C{name}_c": _BLOCK_F}
            )
            start = onward
        delay_s = item.angle_deg / 360 / self._design.centre_hz
        yield f"{name} {start} 0 {end} 0 Z0={z0_ohm:.12g} TD={delay_s:.12g}\n"
