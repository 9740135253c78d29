"""An amplifier's worst figures over all the supply wires that could be attached to it.

A wire's phase turns quickly with frequency, so each frequency gets its own worst wire. `feeds`
gives the disc of admittances that each feed can then have. Round the rim of that disc, K, the noise
factor and the reciprocal of the gain each follow a sinusoid exactly, and |S11|² and |S22|² nearly.
Three points on the rim therefore give a figure's least and greatest values, with no search. That
takes only arithmetic, so it also runs on a `tape`.
"""

import cmath
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import groupby
from operator import add, mul

import numpy as np

from lna_tradeoff.amplifier.network.response import Amplifier, Rung
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray
from lna_tradeoff.twoport.chain import Element, cascaded, squared

#: A point in a feed's disc, as `Disc.at` takes it.
Point = complex | ComplexArray | None
#: A rung that has a supply pad in it, as a function of that point.
FedRung = Callable[[Point], Rung]
Figure = Callable[[Amplifier], FloatArray]

_RIM = [cmath.rect(1, 2 * cmath.pi * third / 3) for third in range(3)]
#: This keeps the gradient of a square root finite where a wire has no effect.
_TINY = 1e-24
#: In `extreme`, the number of times that every wire is turned in its turn.
_PASSES = 3


@dataclass(frozen=True, eq=False)
class Supplied:
    """An amplifier whose supply wires are yet to be chosen.

    Each figure is the worst with any wires on the rims of their discs, or with no wires.
    Every feed's effect is found with the
    others at the centres of their discs, and the effects are then combined. That leaves out how one
    wire changes the effect of another, which is small unless both effects are large.
    """

    #: The amplifier with its supply pads left open.
    nominal: Amplifier
    #: Its rungs again, with a function in place of each that has a wire. Empty if none has.
    rungs: Sequence[Rung | FedRung] = ()

    def between(self, source: ComplexArray, load: ComplexArray) -> "Supplied":
        return Supplied(replace(self.nominal, source=source, load=load), self.rungs)

    @property
    def feed_count(self) -> int:
        return sum(map(callable, self.rungs))

    def with_wires(self, points: Sequence[Point]) -> Amplifier:
        return replace(self.nominal, rungs=placed(self.rungs, points))

    def lowest_gain(self) -> FloatArray:
        return self._gain_range[0]

    def highest_gain(self) -> FloatArray:
        return self._gain_range[1]

    def noise_factor(self) -> FloatArray:
        return self._worst(Amplifier.noise_factor, 1)

    def s11_squared(self) -> FloatArray:
        return self._worst(lambda each: squared(each.s11()), 1)

    def s22_squared(self) -> FloatArray:
        return self._worst(lambda each: squared(each.s22()), 1)

    def k(self) -> FloatArray:
        return self._worst(Amplifier.k, -1)

    def extreme(self, figure: Figure, sign: int) -> FloatArray:
        """Return a figure's greatest value if `sign` is 1, or its least if `sign` is −1.

        This is slower than the other methods and does not run on a tape, but it does include the
        wires' effects on one another. The figure must be one of those that follow a sinusoid.
        """
        if not self.rungs:
            return figure(self.nominal)
        points: list[Point] = [0j] * self.feed_count
        for feed in list(range(self.feed_count)) * _PASSES:
            _, phasor = _sinusoid([figure(each) for each in self._on_rim(points, feed)])
            points[feed] = np.exp(1j * np.angle(sign * phasor))
        return sign * np.maximum(
            sign * figure(self.with_wires(points)), sign * figure(self.nominal)
        )

    def _on_rim(self, points: Sequence[Point], feed: int) -> list[Amplifier]:
        return [self.with_wires([*points[:feed], at, *points[feed + 1 :]]) for at in _RIM]

    @cached_property
    def _samples(self) -> tuple[Amplifier, list[list[Amplifier]]]:
        """The amplifier with every feed at its disc's centre, and with each in turn on its rim."""
        centres = [0j] * self.feed_count
        return self.with_wires(centres), [self._on_rim(centres, at) for at in range(len(centres))]

    def _swings(self, figure: Figure) -> tuple[FloatArray, list[tuple[FloatArray, FloatArray]]]:
        """Return a figure at the centres, and its mean and amplitude round each feed's rim."""
        centred, rims = self._samples
        waves = (_sinusoid([figure(each) for each in rim]) for rim in rims)
        return figure(centred), [(mean, np.sqrt(squared(turn) + _TINY)) for mean, turn in waves]

    def _worst(self, figure: Figure, sign: int) -> FloatArray:
        """Return a figure's greatest value if `sign` is 1, or its least if `sign` is −1."""
        if not self.rungs:
            return figure(self.nominal)
        centred, swings = self._swings(figure)
        worst = reduce(
            add, (mean + sign * amplitude - centred for mean, amplitude in swings), centred
        )
        found: FloatArray = (np.maximum if sign > 0 else np.minimum)(worst, figure(self.nominal))
        return found

    @cached_property
    def _gain_range(self) -> tuple[FloatArray, FloatArray]:
        """The feeds' effects on the gain multiply, where those on the other figures add."""
        nominal = self.nominal.gain()
        if not self.rungs:
            return nominal, nominal
        loss, swings = self._swings(lambda each: 1 / each.gain())
        lowest, highest = (
            reduce(mul, (loss / (mean + sign * amplitude) for mean, amplitude in swings), 1 / loss)
            for sign in (1, -1)
        )
        return np.minimum(lowest, nominal), np.maximum(highest, nominal)


def placed(rungs: Sequence[Rung | FedRung], points: Iterable[Point]) -> list[Rung]:
    """Return the rungs with each feed at its point, in order from the source to the load."""
    each = iter(points)
    return [rung(next(each)) if callable(rung) else rung for rung in rungs]


def merged(rungs: Sequence[Rung | FedRung]) -> list[Rung | FedRung]:
    """Return the rungs with adjacent passive ones cascaded, so that a walk along them is short."""
    found: list[Rung | FedRung] = []
    for is_passive, run in groupby(rungs, lambda rung: isinstance(rung, Element)):
        own = list(run)
        found += [cascaded(x for x in own if isinstance(x, Element))] if is_passive else own
    return found


def _sinusoid(on_rim: Sequence[FloatArray]) -> tuple[FloatArray, ComplexArray]:
    """Return the mean of a sinusoid from its values at `_RIM`, and a phasor towards its peak."""
    first, second, third = on_rim
    mean = (first + second + third) * (1 / 3)
    return mean, (first - mean) + (second - third) * (1j / 3**0.5)
