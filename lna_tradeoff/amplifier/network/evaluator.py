"""Assemble an `Amplifier` from a design and its part values, and evaluate it.

For a single circuit the values are numbers, and NumPy does the arithmetic. For Monte Carlo trials
and for the search they are the variables of a `tape`, and whatever does not depend on them is
computed only once.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.network.branches import grounded, rung, spanning
from lna_tradeoff.amplifier.network.elements import Models, is_lossless
from lna_tradeoff.amplifier.network.feeds import Disc, feed_disc, has_supply_pad
from lna_tradeoff.amplifier.network.response import Amplifier, Rung
from lna_tradeoff.amplifier.network.transistor import Core, Transistor
from lna_tradeoff.amplifier.network.wires import FedRung, Supplied, merged, placed
from lna_tradeoff.autodiff.tape import Recorder
from lna_tradeoff.board.layout.rf_circuit import wiring
from lna_tradeoff.board.models import radial
from lna_tradeoff.board.models.microstrip import NO_WIDTHS
from lna_tradeoff.board.models.wiring import Numbered, Wired, WiredStage, line_widths_m
from lna_tradeoff.circuit.as_built import connector_exponent, nth
from lna_tradeoff.circuit.branch import Entry, Tree, parts_of
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.factors import BoardFactors
from lna_tradeoff.circuit.linked import port_ohm
from lna_tradeoff.circuit.parts import RadialStub
from lna_tradeoff.quantities import T0_KELVIN
from lna_tradeoff.twoport.arrays import Z0_OHM, ComplexArray, FloatArray, blocks_of, quiet
from lna_tradeoff.twoport.chain import (
    ONE,
    Admittance,
    Chain,
    Element,
    reciprocal,
    transmission_line,
)
from lna_tradeoff.twoport.correlation import from_correlation, matrix
from lna_tradeoff.twoport.device import Device

Figures = Callable[[Amplifier], Sequence[NDArray[Any]]]
SuppliedFigures = Callable[[Supplied], Sequence[NDArray[Any]]]


class Conditions(NamedTuple):
    """A set of frequencies, with the part models and each stage's bare transistor at them."""

    freq_hz: FloatArray
    models: Models
    cores: Sequence[Core]
    #: As for a `Lineup`.
    noisiest: bool = False

    @classmethod
    def of(
        cls, lineup: Lineup, freq_hz: FloatArray, widths_m: FloatArray = NO_WIDTHS
    ) -> "Conditions":
        """Prepare the models. `widths_m` must span every width that a varying line will have."""
        models = Models.for_design(lineup.design, freq_hz, widths_m)
        models.lines.expect(line_widths_m(wiring(lineup.design)))
        each = lineup.actual_transistors
        cores = {data: Core.of(data.sample(freq_hz), lineup.noisiest) for data in set(each)}
        return cls(freq_hz, models, [cores[data] for data in each], lineup.noisiest)


def assembled(
    design: Design, conditions: Conditions, values: Sequence[FloatArray] | None = None
) -> Amplifier:
    """Return the amplifier that has `values`, with its supply pads left open."""
    return supplied(design, conditions, values).nominal


def supplied(
    design: Design,
    conditions: Conditions,
    values: Sequence[FloatArray] | None = None,
    wire_gamma: float = 0.0,
    factors: BoardFactors | None = None,
) -> Supplied:
    """Return the amplifier with a wire of up to this |Γ| on each supply pad. Zero is no wire.

    `values` default to the design's own. They are in the order of `design.values`, and on a board
    may be followed by its `factors_of`, unless the `factors` are given by name.
    """
    given = list(design.values) if values is None else values
    if more := given[design.values.size :]:
        factors = BoardFactors.of(design, more)
    models = conditions.models if values is None else conditions.models.for_tape(factors)
    temperature_ratio = design.temperature_k / T0_KELVIN

    def elements(branch: Tree[Wired]) -> Iterator[Element]:
        return (models.of(design, part, given) for part in parts_of(branch))

    def across(branch: Tree[Wired] | None) -> Element | None:
        return spanning(branch, elements(branch)) if branch else None

    def disc(branch: Tree[Wired]) -> Disc | None:
        has_wire = wire_gamma and has_supply_pad(branch)
        return feed_disc(branch, elements(branch), wire_gamma) if has_wire else None

    def step(entry: Entry[Wired]) -> Rung | FedRung:
        if isinstance(first := entry.branch, Numbered) and (block := first.part.block):
            return Transistor(
                Core.of_block(block, conditions.freq_hz, temperature_ratio, conditions.noisiest)
            )
        if entry.shunt and (feed := disc(entry.branch)):
            return lambda point: Admittance(feed.at(point))
        return rung(entry, elements(entry.branch))

    def transistor(number: int, stage: WiredStage) -> Rung | FedRung:
        ideal_h = given[number] - (stage.in_copper_h - design.more_ground_inductance_h(number))
        core, lead = conditions.cores[number], models.henry * ideal_h
        if factors and factors.s21:
            core = core.with_s21_times(factors.s21[number])
        around = [across(branch) for branch in (stage.feedback, stage.gate, stage.drain)]
        if stage.common and (feed := disc(stage.common)):
            return lambda point: Transistor(core, lead, reciprocal(feed.at(point)), *around)
        common = grounded(stage.common, elements(stage.common)).z if stage.common else None
        return Transistor(core, lead, common, *around)

    rungs: list[Rung | FedRung] = []
    entries: list[Entry[Wired] | None] = []
    for number, stage in enumerate(wiring(design, in_stretches=models.lines.for_search)):
        rungs += [*map(step, stage.input), transistor(number, stage), *map(step, stage.output)]
        entries += [*stage.input, None, *stage.output]
    if ends := connectors(design, conditions.freq_hz):
        rungs, entries = [ends[0], *rungs, ends[1]], [None, *entries, None]
    source, load = (port_ohm(x, conditions.freq_hz) / Z0_OHM for x in (design.source, design.load))
    if any(map(callable, rungs)):
        rungs = merged(rungs)
        return Supplied(
            Amplifier(placed(rungs, repeat(None)), source, load, temperature_ratio), rungs
        )
    fixed = placed(rungs, [])
    at_ports = set(_lossless(design, entries))
    at_ports.update(len(entries) - 1 - at for at in _lossless(design, entries[::-1]))
    inner = [each for at, each in enumerate(fixed) if at not in at_ports] if at_ports else []
    return Supplied(Amplifier(fixed, source, load, temperature_ratio, inner))


def connectors(design: Design, freq_hz: FloatArray) -> list[Chain]:
    """Return the input's connector and the output's, if they were measured on a built board."""
    if not (built := design.built) or not (built.connector_delay_s or built.connector_loss_db):
        return []
    each = ((nth(built.connector_delay_s, at), nth(built.connector_loss_db, at)) for at in (0, 1))
    exponents = (connector_exponent(*own, freq_hz, design.centre_hz) for own in each)
    return [transmission_line(np.array(Z0_OHM), exponent) for exponent in exponents]


def _lossless(design: Design, inward: Sequence[Entry[Wired] | None]) -> Iterator[int]:
    """Yield the indices of the lossless entries that have no loss between them and the port.

    `inward` runs from the port, and has None for a transistor or a connector. Shunt entries at one
    node can be reordered without changing the circuit, and so can lumped parts in series. A
    lossless entry therefore counts if it could be moved ahead of the lossy ones.
    """
    lossy = None
    for at, entry in enumerate(inward):
        if entry is None:
            return
        parts = (wired.part for wired in entry.parts if isinstance(wired, Numbered))
        lumped = not any(part.is_line or part.block or design.makers_part(part) for part in parts)
        point = "shunt" if entry.shunt else "series" if lumped else at
        if lossy not in (None, point):
            return
        if all(is_lossless(design, part) for part in entry.parts):
            yield at
        else:
            lossy = point


def measure(lineup: Lineup, freq_hz: FloatArray, figures: Figures) -> list[NDArray[Any]]:
    """Return the `figures` of the nominal amplifier, each as an array over `freq_hz`."""
    return measure_supplied(lineup, freq_hz, lambda each: figures(each.nominal), 0.0)


@quiet
def measure_supplied(
    lineup: Lineup, freq_hz: FloatArray, figures: SuppliedFigures, wire_gamma: float
) -> list[NDArray[Any]]:
    """Return the `figures` at nominal values, with wires of up to this |Γ| on the supply pads."""
    blocks = (Conditions.of(lineup, freq_hz[some]) for some in blocks_of(freq_hz.size))
    found = (figures(supplied(lineup.design, each, None, wire_gamma)) for each in blocks)
    return [np.concatenate(figure) for figure in zip(*found, strict=True)]


@quiet
def measure_trials(
    lineup: Lineup,
    freq_hz: FloatArray,
    figures: SuppliedFigures,
    trials: FloatArray,
    wire_gamma: float = 0.0,
) -> ComplexArray:
    """Return the `figures` of Monte Carlo trials, indexed by figure, trial and frequency.

    Each row of `trials` holds one trial's values, in the order that `supplied` takes.
    """
    design, recorder = lineup.design, Recorder(trials.shape[1])
    varied = (trials != trials[0]).any(axis=0).tolist()
    each = zip(recorder.variables, trials[0], varied, strict=True)
    values = [variable if varies else fixed for variable, fixed, varies in each]
    conditions = Conditions.of(lineup, freq_hz, varied_widths_m(design, trials, varied))
    amplifier = supplied(design, conditions, values, wire_gamma)
    return recorder.tape(figures(amplifier)).over(trials, np.arange(freq_hz.size))


def varied_widths_m(design: Design, trials: FloatArray, varied: Sequence[bool]) -> FloatArray:
    """Return the widths that the design's lines take in the trials, for those that vary."""
    found: list[FloatArray] = [NO_WIDTHS]
    for part, at in zip(design.parts, design.places, strict=True):
        own = slice(at, at + len(part.dimensions))
        if part.is_microstrip and varied[at]:
            found.append(trials[:, at])
        if isinstance(part, RadialStub) and any(varied[own]):
            found.append(radial.width_span_m(*trials[:, own].T).ravel())
    return np.concatenate(found)


@quiet
def as_two_port(lineup: Lineup, freq_hz: FloatArray) -> Device:
    """Return the whole amplifier's S-parameters and noise parameters, in 50 Ω."""

    def figures(amplifier: Amplifier) -> list[ComplexArray | FloatArray]:
        # The added noise is a quadratic form in Zs, so four values of Zs fix the correlation
        # matrix.
        added = (replace(amplifier, source=z * ONE).added_noise() for z in (0, 1, -1, 1j))
        return [amplifier.s11(), amplifier.s12(), amplifier.s21(), amplifier.s22(), *added]

    s11, s12, s21, s22, c_vv, plus, minus, turned = measure(lineup.in_50_ohm(), freq_hz, figures)
    c_ii = (plus + minus) / 2 - c_vv
    c_vi = (plus - minus) / 4 + 0.5j * (turned - c_vv - c_ii)
    noise = from_correlation(matrix(c_vv, c_vi, c_vi.conj(), c_ii))
    whole = Device(freq_hz, s11, s12, s21, s22, *noise, np.zeros(freq_hz.size, dtype=bool))
    if lineup.noisiest or not lineup.estimated(freq_hz).any():
        return whole
    return whole.uncertain_up_to(as_two_port(replace(lineup, noisiest=True), freq_hz))
