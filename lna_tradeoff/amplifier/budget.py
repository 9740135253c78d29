"""Where an amplifier's noise comes from."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lna_tradeoff.amplifier.branches import losses
from lna_tradeoff.amplifier.chain import Admittance, Pair, onward, taken
from lna_tradeoff.amplifier.evaluator import Conditions, assembled
from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.transistor import Transistor
from lna_tradeoff.circuit.branch import Entry, Part
from lna_tradeoff.quantities import T0_KELVIN
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, quiet
from lna_tradeoff.twoport.stage import Stage, embed


@dataclass(frozen=True)
class Share:
    """One source's noise, referred to the amplifier's input. A part goes by its designator."""

    source: str
    noise_temp_k: float
    part: Part | None = None
    stage: int = 1


@quiet
def noise_budget(lineup: Lineup, freq_hz: float) -> tuple[Share, ...]:
    """Return the shares at one frequency, largest first. They add up to the noise temperature."""
    return tuple(sorted(_Walk(lineup, freq_hz).shares(), key=lambda share: -share.noise_temp_k))


class _Walk:
    """Carries the source's row through the rungs, scaled so that its powers are noise factors."""

    def __init__(self, lineup: Lineup, freq_hz: float) -> None:
        self._lineup, self._freq_hz, design = lineup, np.array([freq_hz]), lineup.design
        conditions = Conditions.of(lineup, self._freq_hz)
        amplifier = assembled(design, conditions)
        self._models, self._warmth = conditions.models, amplifier.warmth
        self._rungs, self._names = iter(amplifier.rungs), iter(design.designators)
        scale = np.atleast_1d(amplifier.source.real**-0.5).astype(complex)
        self._row: Pair = scale, amplifier.source * scale
        self._stage = 0

    def shares(self) -> Iterator[Share]:
        for stage in self._lineup.design.stages:
            self._stage += 1
            for entry in (*stage.input, None, *stage.output):
                rung, before = next(self._rungs), self._row
                if isinstance(rung, Transistor):
                    p, q = after = onward(before, rung.chain)
                    self._row = p / rung.chain.forward, q / rung.chain.forward
                    yield from self._two_port(entry, rung, before, after)
                elif entry:
                    (p, q), self._row = before, onward(before, rung)
                    current = q * rung.y if isinstance(rung, Admittance) else -p
                    yield from self._parts(entry, q, current)

    def _share(self, name: str, factor: FloatArray, part: Part | None = None) -> Share:
        return Share(name, T0_KELVIN * float(factor[0]), part, self._stage)

    def _parts(self, entry: Entry, voltage: ComplexArray, current: ComplexArray) -> Iterator[Share]:
        design = self._lineup.design
        elements = [self._models.of(design, part) for part in entry.parts]
        found = losses(entry.branch, elements, voltage, current)
        for part, loss in zip(entry.parts, found, strict=True):
            yield self._share(next(self._names), self._warmth * loss, part)

    def _two_port(
        self, block: Entry | None, rung: Transistor, before: Pair, after: Pair
    ) -> Iterator[Share]:
        inside, stages = rung.inside(before, after), self._lineup.design.stages
        own, stage = rung.own_noise(inside), stages[self._stage - 1]
        if block:
            yield self._share(next(self._names), own, block.parts[0])
            return
        name = f"Q{self._stage}" if len(stages) > 1 else "transistor"
        # NFmin is the least only for a source that is passive, and that is all the transistor sees.
        if stage.has_feedback or taken(*before)[0] <= 0:
            yield self._share(name, own)
        else:
            device = self._lineup.transistors[self._stage - 1].sample(self._freq_hz)
            least = (embed(device, Stage(stage.source_inductance_h)).fmin - 1) * taken(*before)
            yield self._share(f"{name} at NFmin", least)
            yield self._share(f"{name}'s mismatch", own - least)
        for entry in stage.sides["common"]:
            yield from self._parts(entry, *inside.common)
        for entry in stage.sides["feedback"]:
            yield from self._parts(entry, *inside.feedback)
