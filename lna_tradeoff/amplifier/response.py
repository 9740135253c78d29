"""What an amplifier does between 50 Ω ports, for many sets of values at once.

The transistor is held as its chain matrix times 2·S21. Unlike Z or the chain matrix itself, that
exists for every two-port, and nothing is divided until the end. docs/method.md has the formulas.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lna_tradeoff.amplifier.ladder import losses, rungs, taken, through
from lna_tradeoff.amplifier.parts import Element, Elements
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.twoport.arrays import (
    Z0_OHM,
    ComplexArray,
    FloatArray,
    blocks_of,
    only,
    power,
    quiet,
)
from lna_tradeoff.twoport.correlation import from_correlation, matrix, to_correlation
from lna_tradeoff.twoport.device import Device

# Arrays of about this many numbers stay in the processor's cache.
_CHUNK = 4000
_ONE = np.ones((), dtype=complex)
_COLUMNS = np.eye(2, dtype=complex)[:, :, None, None]


class Core(NamedTuple):
    """The bare transistor: 2·S21 times its chain matrix, 2·S21, 2·S12, and its noise matrix."""

    a: ComplexArray
    b: ComplexArray
    c: ComplexArray
    d: ComplexArray
    forward: ComplexArray
    reverse: ComplexArray
    c_vv: FloatArray
    c_vi: ComplexArray
    c_ii: FloatArray
    #: The normalised impedance of one henry.
    henry: ComplexArray

    @classmethod
    def of(cls, device: Device) -> "Core":
        s11, s22, loop = device.s11, device.s22, device.s12 * device.s21
        noise = to_correlation(device.nf_min_db, device.gamma_opt, only(device.valid, device.rn))
        return cls(
            (1 + s11) * (1 - s22) + loop,
            (1 + s11) * (1 + s22) - loop,
            (1 - s11) * (1 - s22) - loop,
            (1 - s11) * (1 + s22) + loop,
            2 * device.s21,
            2 * device.s12,
            noise[:, 0, 0].real,
            noise[:, 0, 1],
            noise[:, 1, 1].real,
            2j * np.pi * device.freq_hz / Z0_OHM,
        )


class Amplifier:
    """The two ladders and the transistor in cascade. Arrays are by set of values and frequency."""

    def __init__(
        self, design: Design, core: Core, inductance_h: FloatArray, elements: Sequence[Element]
    ) -> None:
        self._design, self._core, self._elements = design, core, elements
        remaining = iter(elements)
        before, self._after = rungs(design.input, remaining), rungs(design.output, remaining)
        # The common lead adds its impedance x to every element of the Z matrix.
        self._x = x = inductance_h * core.henry
        common = x * core.c
        self._forward, self._reverse = core.forward + common, core.reverse + common
        b = core.b + x * (core.a + core.d - core.forward - core.reverse)

        # Each pair holds the two columns of the chain matrix from the source up to that point.
        self._at_gate = left, right = through(_COLUMNS[0], _COLUMNS[1], before)
        self._at_drain = (
            left * (core.a + common) + right * core.c,
            left * b + right * (core.d + common),
        )
        self._at_load = left, right = through(*self._at_drain, self._after)
        self._sum, self._difference = left + right, right - left
        self._total: ComplexArray = self._sum[0] + self._sum[1]

    def gain(self) -> FloatArray:
        """The transducer gain, linear."""
        return 4 * power(self._forward) / power(self._total)

    def s11(self) -> ComplexArray:
        s11: ComplexArray = (self._sum[0] - self._sum[1]) / self._total
        return s11

    def s22(self) -> ComplexArray:
        s22: ComplexArray = (self._difference[0] + self._difference[1]) / self._total
        return s22

    def s21(self) -> ComplexArray:
        s21: ComplexArray = 2 * self._forward / self._total
        return s21

    def s12(self) -> ComplexArray:
        s12: ComplexArray = 2 * self._reverse / self._total
        return s12

    def k(self) -> FloatArray:
        """Rollett's K. From the chain matrix it keeps its digits where the ports reflect all."""
        left, right = self._at_load
        mixed = taken(left[0], right[1]) + taken(left[1], right[0])
        k: FloatArray = mixed / np.abs(self._forward * self._reverse)
        return k

    def return_difference(self) -> ComplexArray:
        """det(I − S·P), where P is all that the bare transistor sees."""
        p, q = _from_source(self._at_gate)
        i, v = through(_ONE, _ONE, self._after[::-1])
        source, load = p + q, i + v
        difference: ComplexArray = self._total / (source * load + self._x * (source * i + load * p))
        return difference

    def noise_factor(self, source: complex = 1) -> FloatArray:
        """The noise factor times Re Zs, for a normalised source impedance; by default 50 Ω.

        Unlike Friis's formula, this holds where the transistor's output resistance is negative.
        """
        p, q = _from_source(self._at_gate, source)
        later = taken(*_from_source(self._at_load, source)) - taken(
            *_from_source(self._at_drain, source)
        )
        return taken(p, q) + self._own_noise(p, q) + later / power(self._forward)

    def noise_shares(self, fmin: FloatArray) -> list[FloatArray]:
        """Split F − 1: the transistor at `fmin`, its mismatch, and then each part in turn."""
        design, (p, q) = self._design, _from_source(self._at_gate)
        count = sum(len(entry.parts) for entry in design.input)
        before = losses(_ONE, _ONE, design.input, self._elements[:count])
        after = losses(*_from_source(self._at_drain), design.output, self._elements[count:])
        least = (fmin - 1) * taken(p, q)
        scale = 1 / power(self._forward)
        return [least, self._own_noise(p, q) - least, *before, *(loss * scale for loss in after)]

    def _own_noise(self, p: ComplexArray, q: ComplexArray) -> FloatArray:
        """The transistor's noise voltage reaches the output as p does, and its current as this."""
        core = self._core
        current = (core.forward * q - self._x * (core.a - core.forward) * p) / self._forward
        own: FloatArray = core.c_vv * power(p) + core.c_ii * power(current)
        return own + 2 * taken(current, core.c_vi * p)


def _from_source(
    columns: tuple[ComplexArray, ComplexArray], source: complex = 1
) -> tuple[ComplexArray, ComplexArray]:
    """The row (1, Zs) times a chain matrix."""
    left, right = columns
    if source == 1:
        return left[0] + left[1], right[0] + right[1]
    return left[0] + source * left[1], right[0] + source * right[1]


@quiet
def measure(
    design: Design,
    device: Device,
    figures: Callable[[Amplifier], Sequence[NDArray[Any]]],
    values: FloatArray | None = None,
) -> list[NDArray[Any]]:
    """Return the `figures` of a design at the device's frequencies.

    With `values`, a row for each build, every figure has a row for each build too.
    """
    sets = design.values[None] if values is None else values

    def at(block: Device) -> list[NDArray[Any]]:
        core, elements = Core.of(block), Elements(design, block.freq_hz, sets)
        chunks = (sets[rows] for rows in blocks_of(len(sets), max(1, _CHUNK // block.freq_hz.size)))
        found = (figures(Amplifier(design, core, some[:, :1], elements(some))) for some in chunks)
        return [np.concatenate(figure) for figure in zip(*found, strict=True)]

    first, *others = map(at, device.blocks())
    whole = [np.hstack(figure) for figure in zip(first, *others, strict=True)] if others else first
    return [figure[0] for figure in whole] if values is None else whole


@quiet
def as_two_port(design: Design, device: Device) -> Device:
    """Return the whole amplifier's S-parameters and noise parameters."""

    def figures(amplifier: Amplifier) -> list[NDArray[Any]]:
        # The added noise is a quadratic form in the source, so four sources fix its matrix.
        added = (amplifier.noise_factor(z) - z.real for z in (0j, 1 + 0j, -1 + 0j, 1j))
        return [amplifier.s11(), amplifier.s12(), amplifier.s21(), amplifier.s22(), *added]

    s11, s12, s21, s22, c_vv, plus, minus, turned = measure(design, device, figures)
    c_ii = (plus + minus) / 2 - c_vv
    c_vi = (plus - minus) / 4 + 0.5j * (turned - c_vv - c_ii)
    noise = from_correlation(matrix(c_vv, c_vi, c_vi.conj(), c_ii))
    return Device(device.freq_hz, s11, s12, s21, s22, *noise, device.interpolated)
