"""The noise budget: how much each part and each transistor adds to the noise temperature.

The method is that of `response`, which explains the row vector (p, q). Here the contributions are
listed one by one instead of being summed.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lna_tradeoff.amplifier.bound import degenerated
from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.network.branches import losses
from lna_tradeoff.amplifier.network.evaluator import Conditions, assembled, connectors
from lna_tradeoff.amplifier.network.transistor import Transistor
from lna_tradeoff.board.layout.rf_circuit import wiring
from lna_tradeoff.board.models.wiring import Copper, Numbered, Wired
from lna_tradeoff.circuit.branch import Entry
from lna_tradeoff.circuit.parts import Part
from lna_tradeoff.quantities import T0_KELVIN
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, quiet
from lna_tradeoff.twoport.chain import Admittance, Chain, Pair, onward, real_power


@dataclass(frozen=True)
class Share:
    """One contribution to the noise temperature, referred to the amplifier's input.

    `source` names the contributor. For a part, it is the designator.
    """

    source: str
    noise_temp_k: float
    part: Part | None = None
    stage: int = 1


@quiet
def noise_budget(lineup: Lineup, freq_hz: float) -> tuple[Share, ...]:
    """Return the contributions at one frequency, largest first.

    They add up to the amplifier's noise temperature.
    """
    return tuple(sorted(_Walk(lineup, freq_hz).shares(), key=lambda share: -share.noise_temp_k))


class _Walk:
    """Carries the row vector (p, q) from source to load, and collects the noise contributions.

    The vector starts as (1, Zs)/√(Re Zs), so each power found from it is a contribution to F − 1.
    """

    def __init__(self, lineup: Lineup, freq_hz: float) -> None:
        self._lineup, self._design, self._freq_hz = lineup, lineup.design, np.array([freq_hz])
        conditions = Conditions.of(lineup, self._freq_hz)
        amplifier = assembled(self._design, conditions)
        self._models, self._temperature_ratio = conditions.models, amplifier.temperature_ratio
        self._rungs, self._values = iter(amplifier.rungs), list(self._design.values)
        scale = np.atleast_1d(amplifier.source.real**-0.5).astype(complex)
        self._row: Pair = scale, amplifier.source * scale
        self._stage, self._copper_noise = 0, np.zeros(1)

    def shares(self) -> Iterator[Share]:
        has_connectors = bool(connectors(self._design, self._freq_hz))
        yield from self._connector("input") if has_connectors else ()
        yield from self._stages()
        yield from self._connector("output") if has_connectors else ()

    def _connector(self, port: str) -> Iterator[Share]:
        line, before = next(self._rungs), self._row
        assert isinstance(line, Chain)
        self._row = onward(before, line)
        loss = real_power(*self._row) - real_power(*before)
        yield self._share(f"{port} connector", self._temperature_ratio * loss)

    def _stages(self) -> Iterator[Share]:
        for stage in wiring(self._design):
            self._stage, self._copper_noise = self._stage + 1, np.zeros(1)
            for entry in (*stage.input, None, *stage.output):
                rung, before = next(self._rungs), self._row
                if isinstance(rung, Transistor):
                    p, q = after = onward(before, rung.chain)
                    self._row = p / rung.chain.forward, q / rung.chain.forward
                    inside = rung.inside(before, after)
                    if entry and isinstance(block := entry.branch, Numbered):
                        yield self._of_part(block, rung.own_noise(inside))
                        continue
                    yield from self._transistor(rung.own_noise(inside), real_power(*before))
                    for side, start in inside.starts.items():
                        yield from self._parts(stage.sides[side][0], *start)
                elif entry:
                    (p, q), self._row = before, onward(before, rung)
                    current = q * rung.y if isinstance(rung, Admittance) else -p
                    yield from self._parts(entry, q, current)
            if self._design.board:
                yield self._share("pads, tracks and junctions", self._copper_noise)

    def _share(self, name: str, factor: FloatArray, part: Part | None = None) -> Share:
        return Share(name, T0_KELVIN * float(factor[0]), part, max(self._stage, 1))

    def _of_part(self, part: Numbered, factor: FloatArray) -> Share:
        design = self._design
        return self._share(design.designators[part.index], factor, design.parts[part.index])

    def _parts(
        self, entry: Entry[Wired], voltage: ComplexArray, current: ComplexArray
    ) -> Iterator[Share]:
        """Yield the thermal noise of each part in an entry, and add its copper's to the total."""
        parts = entry.parts
        elements = [self._models.of(self._design, part, self._values) for part in parts]
        for part, loss in zip(parts, losses(entry.branch, elements, voltage, current), strict=True):
            if isinstance(part, Copper):
                self._copper_noise = self._copper_noise + self._temperature_ratio * loss
            else:
                yield self._of_part(part, self._temperature_ratio * loss)

    def _transistor(self, own: FloatArray, resistance: FloatArray) -> Iterator[Share]:
        """Yield a transistor's noise, split into NFmin and noise mismatch where possible.

        `own` is its whole contribution to F − 1. `resistance` is Re(q·p*) at its input, which is
        the reciprocal of the available gain ahead of it.
        """
        stages = self._design.stages
        name = f"Q{self._stage}" if len(stages) > 1 else "transistor"
        # The split needs a passive source, and no network around the transistor other than its
        # source inductance. Otherwise NFmin is not the minimum.
        if stages[self._stage - 1].has_feedback or resistance[0] <= 0:
            yield self._share(name, own)
        else:
            fmin = degenerated(self._lineup, self._stage - 1, self._freq_hz).fmin
            yield self._share(f"{name} at NFmin", (fmin - 1) * resistance)
            yield self._share(f"{name}'s mismatch", own - (fmin - 1) * resistance)
