"""The stage as it is simulated: a device with source inductance and loading resistors.

The two-port is held as the constraint P·V − Q·I = noise on its normalised port voltages and
currents, starting from P = 1 − S and Q = 1 + S. A series part adds to Q and a shunt part to P. This
form exists for every two-port, where Z, Y and ABCD each fail for some.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from lna_tradeoff.errors import InputError
from lna_tradeoff.twoport.arrays import Z0_OHM, ComplexArray, FloatArray, only, quiet
from lna_tradeoff.twoport.correlation import from_correlation, matrix, to_correlation
from lna_tradeoff.twoport.device import Device, mu_of

#: The resistor positions, in the order of a loading's last axis.
POSITIONS = ("input-series", "output-series", "input-shunt", "output-shunt")


@dataclass(frozen=True)
class Stage:
    """The parts around a device; None is no part. Resistors are at 290 K.

    The inductor is in the common lead. At each port the series resistor is next to the device, and
    the shunt resistor runs from its far end to ground.
    """

    source_inductance_h: float | None = None
    input_series_ohm: float | None = None
    input_shunt_ohm: float | None = None
    output_series_ohm: float | None = None
    output_shunt_ohm: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None and not 0 <= value < math.inf:
                raise InputError(f"{name} must be finite and not negative, not {value}.")
            if value == 0 and "shunt" in name:
                raise InputError(f"{name} = 0 would short the port. Use None for no resistor.")

    def resistance_ohm(self, position: str) -> float | None:
        value: float | None = getattr(self, _field(position))
        return value

    def with_resistor(self, position: str, resistance_ohm: float) -> "Stage":
        return replace(self, **{_field(position): resistance_ohm})

    @property
    def description(self) -> str:
        """The added parts as a sentence; "" if there are none."""
        parts = [
            f"{position.replace('-', ' ')} {ohm:.6g} Ω"
            for position in sorted(POSITIONS)
            if (ohm := self.resistance_ohm(position))
        ]
        if self.source_inductance_h:
            parts.insert(0, f"source inductance {self.source_inductance_h * 1e12:.6g} pH")
        return f"Added: {', '.join(parts)}." if parts else ""

    @property
    def loading(self) -> FloatArray:
        """R/50 Ω for a series resistor and 50 Ω/R for a shunt: 0 is none, and more is harsher."""
        values = [(position, self.resistance_ohm(position)) for position in POSITIONS]
        return np.array([(ohm / Z0_OHM) ** sense(at) if ohm else 0.0 for at, ohm in values])


def sense(position: str) -> int:
    """Return 1 where more resistance is harsher (series), and −1 where less is (shunt)."""
    return 1 if position.endswith("series") else -1


def _field(position: str) -> str:
    return f"{position.replace('-', '_')}_ohm"


def embed(device: Device, stage: Stage) -> Device:
    """Return the device with the stage's parts around it. Bad data stay bad."""
    if not any(vars(stage).values()):
        return device
    parts = stage.source_inductance_h or 0.0, stage.loading
    loaded = load(device, *parts)
    return (
        loaded.uncertain_up_to(load(device.noisiest, *parts)) if device.estimated.any() else loaded
    )


@quiet
def load(device: Device, inductance_h: float | FloatArray, loading: FloatArray) -> Device:
    """Embed the device in each of many loadings: shape (..., 4) gives arrays (..., frequency).

    Unlike `embed`, it does not carry over the uncertainty of estimated noise.
    """
    series, shunt = _resistors(loading)
    p0, q0, p, q = _constraints(device, inductance_h, loading)
    s = _inverse(p + q) @ (q - p)

    nf_min_db = rn = np.full(s.shape[:-2], np.nan)
    gamma_opt: ComplexArray = nf_min_db + 0j
    if device.valid.any():
        own = to_correlation(device.nf_min_db, device.gamma_opt, only(device.valid, device.rn))
        # A resistor's noise is its resistance, or its conductance, in these units.
        noise = (
            _transform(_input_sources(p0, q0), own)
            + _transform(p0, np.eye(2) * series + 0j)
            + _transform(q, np.eye(2) * shunt + 0j)
        )
        chain = _transform(_inverse(_input_sources(p, q)), noise)
        nf_min_db, gamma_opt, rn = from_correlation(chain)
    s11, s12, s21, s22 = (s[..., row, column] for row in (0, 1) for column in (0, 1))
    marks = device.interpolated, device.extrapolated
    return Device(device.freq_hz, s11, s12, s21, s22, nf_min_db, gamma_opt, rn, *marks)


def mu_by_load(
    device: Device, inductance_h: float, loading: FloatArray, position: str
) -> Callable[[FloatArray], FloatArray]:
    """Return μ, by frequency, as a function of what replaces the `loading` at one position.

    One resistor changes P + Q and Q − P by a matrix of rank one. So the numerators of S and their
    common denominator are linear in it, and two embeddings give all the others.
    """
    ends = np.array([with_load(loading, position, np.array(end)) for end in (0.0, 1.0)])
    *_, p, q = _constraints(device, inductance_h, ends)
    numerators = np.moveaxis((_adjugate(p + q) @ (q - p)).reshape(*p.shape[:-2], 4), -1, 0)
    terms = [(none, one - none) for none, one in (_determinant(p + q), *numerators)]

    def mu(amount: FloatArray) -> FloatArray:
        denominator, *entries = (none + slope * amount[..., None] for none, slope in terms)
        scale = 1 / denominator
        return mu_of(*(entry * scale for entry in entries))

    return mu


def with_load(loading: FloatArray, position: str, amount: FloatArray) -> FloatArray:
    """Return the loadings with `amount` at one position. The two are broadcast."""
    return np.where(np.array(POSITIONS) == position, amount[..., None], loading)


def _resistors(loading: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The series and the shunt loads, each shaped to scale the columns of a matrix."""
    return loading[..., None, None, :2], loading[..., None, None, 2:]


def _constraints(
    device: Device, inductance_h: float | FloatArray, loading: FloatArray
) -> tuple[ComplexArray, ComplexArray, ComplexArray, ComplexArray]:
    """P and Q of the bare device, and then of the stage."""
    series, shunt = _resistors(loading)
    reactance = 2 * np.pi * device.freq_hz * inductance_h / Z0_OHM
    s = matrix(device.s11, device.s12, device.s21, device.s22)
    p0, q0 = np.eye(2) - s, np.eye(2) + s
    # The common lead carries both port currents, so its impedance fills the whole Z matrix.
    q = q0 + p0 * series + 1j * reactance[:, None, None] * p0.sum(axis=-1, keepdims=True)
    return p0, q0, p0 + q * shunt, q


def _input_sources(p: ComplexArray, q: ComplexArray) -> ComplexArray:
    """How a noise voltage and current at the input enter the constraint."""
    return matrix(p[..., 0, 0], -q[..., 0, 0], p[..., 1, 0], -q[..., 1, 0])


def _transform(t: ComplexArray, correlation: ComplexArray) -> ComplexArray:
    return t @ correlation @ t.conj().swapaxes(-1, -2)


def _inverse(x: ComplexArray) -> ComplexArray:
    """The inverse, with NaN for a singular matrix where NumPy's would refuse the whole stack."""
    return _adjugate(x) / _determinant(x)[..., None, None]


def _adjugate(x: ComplexArray) -> ComplexArray:
    return matrix(x[..., 1, 1], -x[..., 0, 1], -x[..., 1, 0], x[..., 0, 0])


def _determinant(x: ComplexArray) -> ComplexArray:
    return x[..., 0, 0] * x[..., 1, 1] - x[..., 0, 1] * x[..., 1, 0]
