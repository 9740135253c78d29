"""A transistor's small-signal circuit and its noise sources. One circuit serves FETs and bipolars.

                      ┌────────────Cx────────────┐
    in ─T1─R1─L1─┬─Lg─┴─Rg─┬──Cgd──┬───┬───┬─────┴─Rd─Ld─┬─L2─R2─T2─ out
                 C1       Cgs      gm Rds Cds            C2
                 │         Ri      │   │   │             │
                 │         └───┬───┴───┴───┘             │     Rpi is across Cgs and Ri.
                 │           Rs, Ls                      │     C12 joins the tops of C1 and C2.
                 └─────────────┴──────── ground ─────────┘

The noise follows Pospieszalski 1989 (docs/references.md), with shot noise added at the input.
Noise currents are in units of 4k·290 K, so each is given as the conductance that is as noisy.
"""

import numpy as np

from lna_tradeoff.noise_model.elements import Values
from lna_tradeoff.noise_model.noisy_matrix import (
    Correlation,
    Matrix,
    NoisyMatrix,
    transformed,
    with_parallel,
    with_series,
)
from lna_tradeoff.twoport.arrays import Z0_OHM, ComplexArray, FloatArray, power, quiet
from lna_tradeoff.twoport.correlation import from_correlation, matrix
from lna_tradeoff.twoport.device import Device

#: kT/q at 290 K.
_THERMAL_VOLTS = 0.02499
#: The frequency at which R1 and R2 are given.
_SKIN_HZ = 10e9


def drain_noise(values: Values) -> FloatArray:
    """Return γ·gm, the noise current across the output.

    For a FET this is Pospieszalski's Td/(T·Rds). A collector's shot noise has γ = 1/2.
    """
    return values["gamma"] * values["gm"]


def input_shot_noise(values: Values) -> FloatArray:
    """Return 2q·I/4kT, where I is the base current kT/(q·Rpi) plus the gate's leakage."""
    return (1 / values["Rpi"] + values["Ig"] / _THERMAL_VOLTS) / 2


def intrinsic(values: Values, jw: ComplexArray, noisy: bool = True) -> NoisyMatrix:
    """Return the Y matrix of the chip's active region, at the frequencies jω."""
    on_cgs = 1 / (1 + jw * values["Cgs"] * values["Ri"])  # its share of the input voltage
    y_gate, y_back = jw * values["Cgs"] * on_cgs, jw * values["Cgd"]
    y_forward = values["gm"] * np.exp(-jw * values["tau"]) * on_cgs
    y = Matrix(
        y_gate + y_back + 1 / values["Rpi"],
        -y_back,
        y_forward - y_back,
        1 / values["Rds"] + jw * values["Cds"] + y_back,
    )
    return NoisyMatrix(y, _intrinsic_noise(values, y_gate, y_forward) if noisy else None)


def _intrinsic_noise(values: Values, y_gate: ComplexArray, y_forward: ComplexArray) -> Correlation:
    """Ri's thermal voltage drives a current at both ports. The other two sources drive one each."""
    return Correlation(
        values["Ri"] * power(y_gate) + input_shot_noise(values),
        values["Ri"] * y_gate * y_forward.conj(),
        values["Ri"] * power(y_forward) + drain_noise(values),
    )


def packaged(values: Values, freq_hz: FloatArray, noisy: bool = True) -> NoisyMatrix:
    """Return the Z matrix of the chip in its package, without the two lines."""
    v, jw, skin = values, 2j * np.pi * freq_hz, np.sqrt(freq_hz / _SKIN_HZ)
    z = with_series(intrinsic(v, jw, noisy), v["Rg"], 0.0, v["Rs"])
    y = with_parallel(z, 0.0, 0.0, jw * v["Cx"])
    z = with_series(y, jw * v["Lg"], v["Rd"] + jw * v["Ld"], jw * v["Ls"])
    y = with_parallel(z, jw * v["C1"], jw * v["C2"], jw * v["C12"])
    return with_series(y, v["R1"] * skin + jw * v["L1"], v["R2"] * skin + jw * v["L2"], 0.0)


def _scattering(z: Matrix, values: Values, freq_hz: FloatArray) -> ComplexArray:
    """Return S = (Z − Z0)(Z + Z0)⁻¹, delayed by the two lines. Its last two axes are the ports."""
    z11, z12, z21, z22 = (entry / Z0_OHM for entry in z)
    first, second = (np.exp(-2j * np.pi * freq_hz * values[line]) for line in ("T1", "T2"))
    scale = 2 / ((z11 + 1) * (z22 + 1) - z12 * z21)
    through = scale * first * second
    return matrix(
        (1 - (z22 + 1) * scale) * first * first,
        z12 * through,
        z21 * through,
        (1 - (z11 + 1) * scale) * second * second,
    )


def _referred_to_input(z: Matrix, noise: Correlation) -> Correlation:
    """Return the port voltages' noise as a voltage and a current at the input, normalised to Z0."""
    unit = Z0_OHM**-0.5
    return transformed(Matrix(unit, -unit * z.m11 / z.m21, 0.0, -unit * Z0_OHM / z.m21), noise)


def _through_line(noise: Correlation, angle_rad: FloatArray) -> Correlation:
    """Return the input's noise sources as they are seen through a lossless 50 Ω line."""
    cos, j_sin = np.cos(angle_rad), 1j * np.sin(angle_rad)
    return transformed(Matrix(cos, j_sin, j_sin, cos), noise)


@quiet
def s_parameters(values: Values, freq_hz: FloatArray) -> ComplexArray:
    """Return the circuit's S matrices in 50 Ω, without the cost of its noise."""
    return _scattering(packaged(values, freq_hz, noisy=False).signal, values, freq_hz)


@quiet
def simulate(values: Values, freq_hz: FloatArray) -> Device:
    """Return the circuit's S-parameters and noise parameters."""
    z, noise = packaged(values, freq_hz)
    assert noise is not None
    c = _through_line(_referred_to_input(z, noise), 2 * np.pi * freq_hz * values["T1"])
    parameters = from_correlation(matrix(c.c11, c.c12, np.conj(c.c12), c.c22))
    s = _scattering(z, values, freq_hz)
    s11, s12, s21, s22 = (s[..., row, column] for row in (0, 1) for column in (0, 1))
    return Device(freq_hz, s11, s12, s21, s22, *parameters, np.zeros(freq_hz.size, dtype=bool))
