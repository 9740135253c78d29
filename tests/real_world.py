"""A board with another transistor, other parts or supply wires, found without the trials' code."""

import re
from dataclasses import replace
from itertools import product

import numpy as np
import skrf

import lna_tradeoff as lt
from tests import oracle
from tests.circuit_oracle import si
from tests.twoport import test_ngspice as spice

AS_IN_FORMAT_2 = lt.Tolerances(
    source_inductance=lt.Tolerance(0.1),
    **dict.fromkeys(("supply", "s21", "self_capacitance", "height"), lt.Tolerance()),
)


def with_more_gain(data, more_db):
    return replace(data, s=data.s * np.array([[1, 1], [10 ** (more_db / 20), 1]]))


def with_more_inductance(data, henry):
    """An impedance in the common lead adds to every element of Z. The noise is not changed."""
    z = skrf.network.s2z(data.s, 50) + (2j * np.pi * data.s_freq_hz * henry)[:, None, None]
    return replace(data, s=skrf.network.z2s(z, 50))


def with_inductor_capacitance(text, factor):
    def scaled(match):
        return f'inductor_capacitance = "{si(match[1]) * factor * 1e12:.6f}pF"'

    changed, count = re.subn(r'inductor_capacitance = "(.*)"', scaled, text)
    assert count == 1
    return changed


def altered_least_k(text, data):
    """Return the least K in each of five altered cases, or −∞ if it is unstable in another way."""
    cases = [
        (text, with_more_gain(data, 0.5)),
        *((text, with_more_inductance(data, henry)) for henry in (-10e-12, 10e-12)),
        *((with_inductor_capacitance(text, factor), data) for factor in (0.6, 1.4)),
    ]
    found = (lt.analyze(lt.parse_design(own), device).stability for own, device in cases)
    return [each.k_min if each.stable or each.k_min < 1 else -np.inf for each in found]


def netlist_admittances(folder, design):
    """Return the pins of a one-stage netlist, and ngspice's Y-matrix between them at mid-band."""
    lt.write(design, folder / "amp.cir")
    uses = re.findall(r"(?:Use:|/) (X\d+ [^/\n]*)", (folder / "amp.cir").read_text())
    supplies = sorted({word for use in uses for word in use.split() if word.startswith("v")})
    pins = ["in", "out", "gate", "drain", "source", *supplies]
    circuit = "\n".join([".include amp.cir", *uses, *(f"Rp{pin} {pin} 0 50" for pin in pins), ""])
    analysis = f"ac lin 1 {design.centre_hz} {design.centre_hz}"
    vectors = [f"v({pin})" for pin in pins]
    z = [
        spice.simulate(folder, f"{circuit}Ip 0 {pin} dc 0 ac 1\n", analysis, vectors)
        for pin in pins
    ]
    return pins, np.linalg.inv(np.transpose(z)) - np.eye(len(pins)) / 50


def with_each_wire(folder, design, data, gamma=0.8, angles=36):
    """Return the amplifier's S at mid-band: with open pins, and with wires at all angles."""
    pins, y = netlist_admittances(folder, design)
    (own,) = skrf.network.s2y(oracle.s_matrices(data.at(np.array([design.centre_hz]))), 50)
    from_source = np.array([[1, 0, -1], [0, 1, -1]])
    y[2:5, 2:5] += from_source.T @ own @ from_source
    count = len(pins) - 5

    def admittances(steps):
        rim = gamma * np.exp(2j * np.pi * np.arange(steps) / steps)
        return (1 - rim) / (1 + rim) / 150

    def loaded(wires):
        loads = np.array([np.diag([0.02, 0.02, 0, 0, 0, *each]) for each in wires])
        return np.linalg.inv(y + loads)[:, :2, :2] * 2 / 50 - np.eye(2)

    wires = list(product(admittances(angles), repeat=count))
    found = [loaded(wires)]
    # That grid is too coarse for a resonance, so each extreme is then refined wire by wire.
    for pick in (np.argmin, np.argmax):
        best = wires[pick(abs(found[0][:, 1, 0]))]
        for at in [*range(count)] * 3:
            tried = [(*best[:at], own, *best[at + 1 :]) for own in admittances(720)]
            found.append(loaded(tried))
            best = tried[pick(abs(found[-1][:, 1, 0]))]
    return loaded([[0] * count])[0], np.vstack(found)


def wire_gain_changes_db(folder, design, data, **wires):
    """Return the most that wires lower the gain at mid-band in ngspice, and raise it."""
    nominal, wired = with_each_wire(folder, design, data, **wires)
    changes_db = oracle.db(abs(wired[:, 1, 0] / nominal[1, 0]) ** 2)
    return max(-changes_db.min(), 0), max(changes_db.max(), 0)
