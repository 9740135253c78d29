"""The S-parameters, gain, noise and stability measures of an amplifier between its terminations.

The amplifier is a cascade of rungs. A rung is one two-port of that cascade: a series or shunt
branch of a matching network, a transistor with its feedback, or an S-parameter block.

Most figures come from the row vector (p, q), which starts as (1, Zs) at the source and is
multiplied by each rung's chain matrix in turn. At any point, q/p is the impedance looking back
towards the source. Each figure is computed only on request, and divisions are left to the end.

docs/method.md has the formulas, and the citation keys are those of docs/references.md.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import mul
from typing import NamedTuple

import numpy as np

from lna_tradeoff.amplifier.network.transistor import Transistor
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray
from lna_tradeoff.twoport.chain import (
    ONE,
    ZERO,
    Element,
    Pair,
    backward,
    dot,
    onward,
    real_power,
    reciprocal,
    squared,
)

Rung = Element | Transistor


class Crossing(NamedTuple):
    """A transistor, with the row vector (p, q) at its input and at its output."""

    transistor: Transistor
    before: Pair
    after: Pair


@dataclass(frozen=True, eq=False)
class Amplifier:
    """The rungs in order from source to load. All impedances are normalised to 50 Ω."""

    rungs: Sequence[Rung]
    source: ComplexArray
    load: ComplexArray
    #: The physical temperature of the passive parts, divided by 290 K.
    temperature_ratio: float = 1.0
    #: The rungs without the lossless ones at the ports, which cannot change K. It is empty if there
    #: are none to leave out.
    inner: Sequence[Rung] = ()

    @cached_property
    def _walk(self) -> tuple[list[Crossing], Pair]:
        """The row vector (p, q) on each side of every transistor, and at the load."""
        crossings, row = [], (ONE, self.source)
        for rung in self.rungs:
            before, row = row, onward(row, _matrix(rung))
            if isinstance(rung, Transistor):
                crossings.append(Crossing(rung, before, row))
        return crossings, row

    @cached_property
    def _input_current(self) -> Pair:
        """The bottom row (C, D) of the whole chain matrix, which gives the input current."""
        return reduce(onward, map(_matrix, self.rungs), (ZERO, ONE))

    @cached_property
    def _transfer(self) -> ComplexArray:
        """The load current per volt of source EMF, divided by `_forward`."""
        return reciprocal(dot(self._walk[1], (self.load, ONE)))

    def _chains(self, term: str) -> Iterator[ComplexArray]:
        return (getattr(rung.chain, term) for rung in self.rungs if isinstance(rung, Transistor))

    @cached_property
    def _forward(self) -> ComplexArray:
        return reduce(mul, self._chains("forward"))

    @cached_property
    def _reverse(self) -> ComplexArray:
        return reduce(mul, self._chains("reverse"))

    @cached_property
    def _wave(self) -> ComplexArray:
        wave: ComplexArray = self._transfer * (2 * np.sqrt(self.source.real * self.load.real) + 0j)
        return wave

    def s11(self) -> ComplexArray:
        """Like the other S-parameters, S11 is for power waves referred to the source and load."""
        current = dot(self._input_current, (self.load, ONE)) * self._transfer
        s11: ComplexArray = 1 - (self.source + self.source.conj()) * current
        return s11

    def s22(self) -> ComplexArray:
        s22: ComplexArray = 1 - (self.load + self.load.conj()) * self._walk[1][0] * self._transfer
        return s22

    def s21(self) -> ComplexArray:
        return self._forward * self._wave

    def s12(self) -> ComplexArray:
        return self._reverse * self._wave

    def source_seen(self) -> ComplexArray:
        """The reflection of the source, as the first stage's transistor sees it."""
        p, q = next(x.before for x in self._walk[0] if x.transistor.to_ground is not None)
        gamma: ComplexArray = (q - p) / (q + p)
        return gamma

    def gain(self) -> FloatArray:
        """The transducer gain, linear."""
        return squared(self.s21())

    def k(self) -> FloatArray:
        """The stability factor K = Re(A·D* + B·C*)/|A·D − B·C| (Rollett 1962).

        Lossless rungs at the ports are left out. They cannot change K, and at the null of a stub
        they would make the terms so large that their sum is lost in rounding.
        """
        if self.inner:
            return Amplifier(self.inner, self.source, self.load).k()
        (p, q), (c, d) = self._walk[1], self._input_current
        mixed = real_power(p - self.source * c, d) + real_power(q - self.source * d, c)
        k: FloatArray = mixed / np.sqrt(squared(self._forward * self._reverse))
        return k

    def return_differences(self) -> list[ComplexArray]:
        """Return det(I − S·P) for each transistor and each active S-parameter block.

        S is the bare two-port's S-matrix, and P is that of the network that it sees. They are taken
        one at a time (Bode 1945): earlier ones are active, and later ones are replaced by 50 Ω at
        each port.
        """
        waiting = [each for each in self._walk[0] if each.transistor.core.active]
        found: list[ComplexArray] = []
        column = self.load, ONE
        for rung in reversed(self.rungs):
            if not waiting:
                break
            if rung is waiting[-1].transistor:
                transistor, before, after = waiting.pop()
                active, column = dot(after, column), backward(column, transistor.idle())
                found.append(active / dot(before, column))
            else:
                column = backward(column, _matrix(rung))
        return found[::-1]

    def added_noise(self) -> FloatArray:
        """Return (F − 1)·Re Zs, the sum of the transistors' noise and the parts' thermal noise.

        Unlike Friis's formula (Friis 1944), this holds where a transistor's output resistance is
        negative.
        """
        crossings, at_load = self._walk
        end = real_power(*at_load)
        added: FloatArray = np.zeros(())
        for transistor, before, after in reversed(crossings):
            later = self.temperature_ratio * (end - real_power(*after))
            later = (later + added) / squared(transistor.chain.forward)
            inside = transistor.inside(before, after)
            added, end = transistor.own_noise(inside) + later, real_power(*before)
            for loss in transistor.losses(inside):
                added = added + self.temperature_ratio * loss
        whole: FloatArray = self.temperature_ratio * (end - self.source.real) + added
        return whole

    def noise_factor(self) -> FloatArray:
        """The noise factor, linear, for a source at 290 K and without the load's own noise."""
        factor: FloatArray = 1 + self.added_noise() / self.source.real
        return factor


def _matrix(rung: Rung) -> Element:
    return rung.chain if isinstance(rung, Transistor) else rung
