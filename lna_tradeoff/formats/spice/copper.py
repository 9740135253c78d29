"""A board's copper as a few positive inductors, capacitors, resistors and lines.

The models of tees move reference planes backwards and have transformers. Written out as they are,
they need negative inductors and capacitors, on which a transient run diverges. So each stretch of
copper between two parts or junctions is replaced by one small `Equivalent` circuit, whose values
are fitted so that the whole network matches ours: exactly at the band's centre, and closely over a
wide range around it. The fit works on the values' logarithms, so none can become negative.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from threadpoolctl import threadpool_limits

from lna_tradeoff.amplifier.network.branches import grounded, rung
from lna_tradeoff.amplifier.network.elements import Models
from lna_tradeoff.board.models.microstrip import Microstrip
from lna_tradeoff.board.models.pieces import (
    LineSection,
    OpenEnd,
    Piece,
    Section,
    Stretch,
    SupplyPadEnd,
)
from lna_tradeoff.board.models.stretches import with_stretches
from lna_tradeoff.board.models.wiring import Copper, Wired
from lna_tradeoff.circuit.branch import Entry
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.twoport.arrays import Z0_OHM, ComplexArray, FloatArray, quiet
from lna_tradeoff.twoport.chain import (
    Admittance,
    Element,
    Impedance,
    cascaded,
    shorted,
    transmission_line,
)

#: The frequencies of the fit, as multiples of the band's centre, which comes first. They reach the
#: second harmonic, for distortion, and far below the band, where a transistor has its most gain.
_FIT_AT = np.array([1, 0.1, 0.25, 0.4, 0.55, 0.7, 0.8, 0.9, 1.1, 1.2, 1.35, 1.5, 1.75, 2])
#: The centre is then fitted again with each of these admittances on every supply pad, in 50 Ω, so
#: that a supply wire has its true effect.
_WIRES = np.array([1, 0.3 + 0.5j, 0.3 - 0.5j])
_PAD_LOADS = np.append(np.zeros(_FIT_AT.size), _WIRES)
#: Copper that is electrically longer than this, in radians, has a transmission line. Shorter copper
#: is lumped, since a line's delay limits the time step of a transient run.
_LUMPED_UP_TO_RAD = 0.5
#: Of a long stretch, this share starts out in the lumped parts, for the fit to shape its ends with.
_LUMPED_SHARE = 0.15
#: No reactance or susceptance, normalised to 50 Ω, nor any loss tangent starts out below this.
_LEAST_START = 1e-3
#: No value moves further from its start than this, in its natural logarithm.
_MOST_CHANGE = 12.0
#: In the wideband fit, the weights of the band's centre and of a change in a value's logarithm.
_CENTRE_WEIGHT, _CHANGE_WEIGHT = 10.0, 0.02
#: The centre's weight in a second fit, for a network that has supply pads.
_WIRE_WEIGHT = 100.0
_STEP = 1e-7

#: The two forms of `Equivalent`, as the netlist defines them. At DC each is a plain wire.
DEFINITIONS = {
    "lna_copper": """
* A short stretch of copper: a lossy inductor between two lossy capacitors
.subckt lna_copper a b params: c1=1f l=1p c2=1f rl=1k rc=1
C1 a a1 {c1}
R1 a1 0 {rc}
L1 a b {l}
R2 a b {rl}
C2 b b1 {c2}
R3 b1 0 {rc}
.ends lna_copper
""",
    "lna_long_copper": """
* A long stretch of copper: the same, with a line after the inductor
.subckt lna_long_copper a b params: c1=1f l=1p c2=1f rl=1k rc=1 z=50 td=1p
C1 a a1 {c1}
R1 a1 0 {rc}
L1 a m {l}
R2 a m {rl}
T1 m 0 b 0 Z0={z} TD={td}
C2 b b1 {c2}
R3 b1 0 {rc}
.ends lna_long_copper
""",
}


class Equivalent(NamedTuple):
    """The values of one of the `DEFINITIONS`, in SI units. Short copper has no `z` and no `td`."""

    c1: float
    l: float  # noqa: E741
    c2: float
    rl: float
    rc: float
    z: float = 0.0
    td: float = 0.0

    @property
    def subcircuit(self) -> str:
        return "lna_long_copper" if self.td else "lna_copper"


class CopperFit(NamedTuple):
    """A ladder with each stretch of copper as one part, and the circuit for each in turn."""

    entries: tuple[Entry[Wired], ...]
    equivalents: list[Equivalent]
    #: The largest error in its S-parameters at the band's centre.
    error: float


@quiet
def fitted(design: Design, ladder: Sequence[Entry[Wired]], one_port: bool = False) -> CopperFit:
    """Return equivalents for a ladder's copper. A `one_port` ladder is one shunt entry."""
    entries = with_stretches(ladder, joinable=lambda piece: True)
    parts = [part for entry in entries for part in entry.parts]
    stretches = [p.piece for p in parts if isinstance(p, Copper) and isinstance(p.piece, Stretch)]
    if not stretches:
        return CopperFit(entries, [], 0.0)
    multiples = np.append(_FIT_AT, np.ones(_WIRES.size))
    freq_hz = design.centre_hz * multiples
    models = Models(design.parasitics, Microstrip(design.substrate, freq_hz))
    centre = Microstrip(design.substrate, freq_hz[:1])
    starts = np.array([_first_guess(stretch, centre) for stretch in stretches])
    free = starts > 0

    def model_of(part: Wired) -> Element:
        element = models.of(design, part, list(design.values))
        if isinstance(part, Copper) and isinstance(part.piece, SupplyPadEnd):
            return Admittance(shorted(element).y + _PAD_LOADS)
        return element

    def values(changes: FloatArray) -> FloatArray:
        """From changes in the logarithms, (tries, free values), to (tries, stretches, values)."""
        found = np.zeros((len(changes), *starts.shape))
        found[:, free] = starts[free] * np.exp(changes)
        return found

    exact = _response(ladder, (model_of(p) for e in ladder for p in e.parts), one_port)
    component_models = [None if isinstance(part, Copper) else model_of(part) for part in parts]

    def errors(changes: FloatArray) -> ComplexArray:
        """The response less ours, with the shape (tries, S-parameters, frequencies)."""
        pairs = zip(np.moveaxis(values(changes), 0, -1)[..., None], stretches, strict=True)
        copper = (_element(each, freq_hz, stretch.pieces[-1]) for each, stretch in pairs)
        elements = (own or next(copper) for own in component_models)
        found = _response(entries, elements, one_port)
        difference: ComplexArray = found - exact
        if one_port:  # a common lead has few ohms, and each of them counts
            difference /= np.maximum(np.abs(exact), np.abs(exact[0, 0]))
        return difference

    def wideband(changes: FloatArray) -> FloatArray:
        weighted = errors(changes) * np.where(multiples == 1, _CENTRE_WEIGHT, 1)
        return np.hstack([_as_real(weighted), _CHANGE_WEIGHT * changes])

    def with_wires(changes: FloatArray) -> FloatArray:
        at_centre = _WIRE_WEIGHT * _as_real(errors(changes)[..., multiples == 1])
        return np.hstack([at_centre, wideband(changes)])

    changes = _least_squares(wideband, np.zeros(np.count_nonzero(free)), tolerance=1e-2)
    if any(isinstance(stretch.pieces[-1], SupplyPadEnd) for stretch in stretches):
        changes = _least_squares(with_wires, changes, tolerance=1e-3)
    changes = _least_squares(lambda x: _as_real(errors(x)[..., 0]), changes, tolerance=1e-12)
    error = float(np.abs(errors(changes[None])[..., 0]).max())
    return CopperFit(
        entries, [Equivalent(*own) for own in values(changes[None])[0].tolist()], error
    )


def _as_real(errors: ComplexArray) -> FloatArray:
    rows = errors.reshape(len(errors), -1)
    return np.hstack([rows.real, rows.imag])


def _least_squares(
    residuals: Callable[[FloatArray], FloatArray], start: FloatArray, tolerance: float
) -> FloatArray:
    """Return changes near `start` with the least `residuals`, which takes a row for each try."""

    def jacobian(changes: FloatArray) -> FloatArray:
        here, *nudged = residuals(np.vstack([changes, changes + _STEP * np.eye(changes.size)]))
        gradients: FloatArray = (np.array(nudged) - here).T / _STEP
        return gradients

    with threadpool_limits(1):  # on matrices this small, BLAS's threads only wait for each other
        result = least_squares(
            lambda changes: residuals(changes[None])[0],
            start,
            jacobian,
            bounds=(-_MOST_CHANGE, _MOST_CHANGE),
            ftol=tolerance,
            gtol=None,
            max_nfev=100,
        )
    return np.asarray(result.x)


def _response(
    entries: Sequence[Entry[Wired]], elements: Iterator[Element], one_port: bool
) -> ComplexArray:
    """A one-port's impedance, or a two-port's S11, S21 and S22, on the last axis but one."""
    if one_port:
        return grounded(entries[0].branch, elements).z[..., None, :]
    a, b, c, d, *_ = cascaded(rung(entry, elements) for entry in entries)
    terms = np.broadcast_arrays(a + b - c - d, 2, d + b - c - a)
    return np.stack([term / (a + b + c + d) for term in terms], axis=-2)


def _element(values: FloatArray, freq_hz: FloatArray, last_piece: Piece) -> Element:
    """An `Equivalent` as the evaluator takes it. Each value is a column, to try many at once."""
    (c1, henry, c2, rl, rc, z0_ohm, delay_s), j_omega = values, 2j * np.pi * freq_hz
    first, last = (Admittance(Z0_OHM / (rc + 1 / (j_omega * farad))) for farad in (c1, c2))
    inductor = Impedance(1 / (Z0_OHM / (j_omega * henry) + Z0_OHM / rl))
    line = [transmission_line(z0_ohm, j_omega * delay_s)] if delay_s.any() else []
    whole = cascaded([first, inductor, *line, last])
    if not isinstance(last_piece, OpenEnd):
        return whole
    load = _PAD_LOADS * isinstance(last_piece, SupplyPadEnd)
    return Admittance((whole.c + whole.d * load) / (whole.a + whole.b * load))


def _first_guess(stretch: Stretch, lines: Microstrip) -> Equivalent:
    """An equivalent with the stretch's whole inductance and capacitance, and about its loss."""
    omega = 2 * math.pi * float(lines.freq_hz[0])
    series = shunt = 0j
    for piece in stretch.pieces:
        for section in piece.sections(lines):
            own_series, own_shunt = _totals(section)
            series, shunt = series + own_series, shunt + own_shunt
    reactance, susceptance = max(series.imag, _LEAST_START), max(shunt.imag, _LEAST_START)
    angle = math.sqrt(reactance * susceptance)
    lumped = _LUMPED_SHARE if angle > _LUMPED_UP_TO_RAD else 1.0
    reactance_ohm, farad = lumped * reactance * Z0_OHM, lumped * susceptance / (2 * omega * Z0_OHM)
    return Equivalent(
        c1=farad,
        l=reactance_ohm / omega,
        c2=farad,
        rl=reactance_ohm / max(series.real / (lumped * reactance), _LEAST_START),
        rc=max(shunt.real / (lumped * susceptance), _LEAST_START) / (omega * farad),
        z=Z0_OHM * math.sqrt(reactance / susceptance) if lumped < 1 else 0.0,
        td=(1 - lumped) * angle / omega,
    )


def _totals(section: Section) -> tuple[complex, complex]:
    """All the series impedance and all the shunt admittance along a section, in 50 Ω."""
    if isinstance(section, LineSection):
        z0, gamma_length = float(section.z0_ohm[0]) / Z0_OHM, complex(section.gamma_length[0])
        return gamma_length * z0, gamma_length / z0
    if isinstance(section, Impedance):
        return complex(section.z[0]), 0j
    return 0j, complex(section.y[0]) if isinstance(section, Admittance) else 0j
