"""A radial stub's outline and its electrical model.

The stub is a sector of a circle whose tip is cut off where the sector is as wide as the stub's
root. The tip would lie behind the root, and radii are measured from there.
"""

import cmath
import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from lna_tradeoff.board.models.microstrip import Microstrip, Width
from lna_tradeoff.board.models.pieces import LineSection, open_end_admittance
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.parts import MicrostripLine, RadialStub
from lna_tradeoff.twoport.arrays import FloatArray
from lna_tradeoff.twoport.chain import ONE, Admittance, backward, transmission_line

#: The model has this many uniform lines. More would not bring it nearer to a field solver.
_SECTIONS = 5
#: The arc is drawn as this many chords. The count is even, so that a corner lies on the axis.
_CHORDS = 12
#: The angles at which the model was compared with a field solver.
CHECKED_FAN_DEG = (30.0, 110.0)


def outline(stub: RadialStub) -> list[complex]:
    """Return its corners as x + jy in metres. Its root is at the origin, and its axis is +x."""
    half_rad = math.radians(stub.fan_deg) / 2
    behind_m = stub.width_m / 2 / math.tan(half_rad)
    angles = (half_rad * (2 * at / _CHORDS - 1) for at in range(_CHORDS + 1))
    arc = [cmath.rect(behind_m + stub.length_m, angle) - behind_m for angle in angles]
    return [-0.5j * stub.width_m, *arc, 0.5j * stub.width_m]


def arc_m(width_m: Width, along_m: Width, fan_deg: Width) -> FloatArray:
    """Return the length of the arc across a stub, at a distance `along_m` from its root."""
    angle = fan_deg * (math.pi / 180)
    cosine = np.sin((angle + math.pi) * 0.5)  # of half the angle; a tape has only the sine
    behind_m = width_m * 0.5 * cosine / np.sin(angle * 0.5)
    length_m: FloatArray = angle * (behind_m + along_m)
    return length_m


def sections(
    lines: Microstrip, width_m: Width, length_m: Width, fan_deg: Width
) -> list[LineSection]:
    """Return the uniform lines that model a stub, from its root outward.

    They are equally long, and each is as wide as the stub's arc at its middle.
    """
    step_m = length_m * (1 / _SECTIONS)
    each = (lines(arc_m(width_m, step_m * (at + 0.5), fan_deg)) for at in range(_SECTIONS))
    return [LineSection(z0_ohm, gamma * step_m) for z0_ohm, gamma in each]


def admittance(lines: Microstrip, width_m: Width, length_m: Width, fan_deg: Width) -> Admittance:
    """Return the admittance at the root: the `sections`, and an open end as wide as the outer arc.

    No constant is fitted for it. docs/performance.md compares it with a field solver.
    """
    column = ONE, open_end_admittance(lines, arc_m(width_m, length_m, fan_deg))
    for section in reversed(sections(lines, width_m, length_m, fan_deg)):
        column = backward(column, transmission_line(*section))
    return Admittance(column[1] / column[0])


def width_span_m(width_m: Width, length_m: Width, fan_deg: Width) -> FloatArray:
    """Return the narrowest and the widest line that a stub's model can need."""
    return np.array([arc_m(width_m, along_m, fan_deg) for along_m in (0.0, length_m)])


def lines_into_radial_stubs(design: Design) -> Iterator[tuple[int, int]]:
    """Yield the index of each line that runs straight into a radial stub, and that of the stub.

    The stub's root should be no narrower than the line. Otherwise the fan's sides fold back towards
    the line's end, and the two couple in a way that the models leave out.
    """
    entries = (entry for stage in design.stages for side in stage.sides.values() for entry in side)
    first = 0
    for entry in entries:
        for at, (line, stub) in enumerate(pairwise(entry.parts), first):
            if isinstance(line, MicrostripLine) and isinstance(stub, RadialStub):
                yield at, at + 1
        first += len(entry.parts)
