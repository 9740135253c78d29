"""Boards with a bias circuit, and that circuit in ngspice with transistors of a wide spread."""

import re
import shutil
import subprocess
from itertools import product
from typing import NamedTuple

import numpy as np
import pytest

import lna_tradeoff as lt
from tests.support import ROOT, SAMPLES

STORED = ROOT / "tests" / "formats" / "format_3"
LUMPED = """format = 3
band = "2.4-2.5GHz"
source_inductance = "0.3nH"
input = ["series 10pF", "shunt 22nH + (8.2pF | 470ohm + supply)", "series 2.7nH"]
output = ["series 10ohm", "shunt 4.7nH + supply", "series 2pF"]
[board]
"""
#: The SPICE models of each kind of transistor, at the ends and the middle of its spread.
MODELS = {
    "npn": [f"npn(is=2e-16 bf={gain} vaf=30 xtb=0)" for gain in (100, 250, 500)],
    "enhancement": [f"nmos(vto={volts} kp=2 lambda=0.05)" for volts in (0.18, 0.37, 0.55)],
    "depletion": [f"njf(vto={volts} beta=0.25 lambda=0.05)" for volts in (-1.3, -0.7, -0.3)],
}


def newest(text):
    return re.sub(r"format = \d", "format = 4", text)


def protected(**changes):
    """The lumped board in format 4, which has a regulator wherever its supply allows."""
    return lt.edit_design(lt.parse_design(newest(LUMPED)), **changes)


def protected_k_band(**changes):
    board = lt.parse_design(newest(lt.design_text(k_band())))
    return lt.edit_design(board, **{"supply": "5V"} | changes)


def protected_two_stages(**changes):
    board = lt.parse_design(newest(lt.design_text(two_stages())))
    return lt.edit_design(board, **{"supply": "12V"} | changes)


def lumped(**changes):
    return lt.edit_design(lt.parse_design(LUMPED), **changes)


def k_band(**changes):
    power = {"transistor": "depletion", "bias": "2V,10mA", "supply": "5V,-2.5V"}
    board = {"connector": "2.92mm", "footprint": "micro-x", "pins": "4,2"}
    return lt.edit_design(lt.read_design(STORED / "board.toml"), **power | board | changes)


def two_stages(**changes):
    text = (SAMPLES / "two_stage.toml").read_text().replace("format = 2", "format = 3")
    power = {"transistor": ["depletion", "npn"], "bias": ["2V,15mA", "3V,30mA"], "supply": "6V,-5V"}
    return lt.edit_design(lt.parse_design(text), layout=True, **power | changes)


def _run(folder, text):
    if not shutil.which("ngspice"):
        pytest.skip("ngspice is not installed")
    (folder / "test.cir").write_text(f"* test\n.include amp.cir\n{text}\n.endc\n.end\n")
    done = subprocess.run(["ngspice", "-b", "test.cir"], cwd=folder, capture_output=True, text=True)
    return done.stdout + done.stderr


def _transistor(kind, model, tag):
    """A transistor between the netlist's nodes, with a zero-volt source that meters its current."""
    element = {"npn": "Q", "enhancement": "M", "depletion": "J"}[kind]
    nodes = f"d{tag} gate{tag} source{tag}" + f" source{tag}" * (element == "M")
    return (
        f"Vmeter{tag} drain{tag} d{tag} 0\n{element}rf{tag} {nodes} rf{tag}\n"
        f".model rf{tag} {MODELS[kind][model]}\n"
    )


class Point(NamedTuple):
    volts: float
    amps: float
    input_pad_volts: float
    output_pad_volts: float
    supply_amps: float


def operating_points(folder, design, models=(0, 1, 2), celsius=(-40, 27, 85)):
    """Return the whole netlist's operating points: for each stage, one for each corner."""
    lt.write(design, folder / "amp.cir")
    uses = re.findall(r"(?:Use:|/) (X\d+ [^/\n]*)", (folder / "amp.cir").read_text())
    tags = [str(number) * (number > 1) for number in range(1, len(design.stages) + 1)]
    positive, negative = (*design.power.supply_volts, 0)[:2]
    found = [[] for _ in tags]
    for model, degrees in product(models, celsius):
        text = "\n".join(uses) + f"\nVp supply 0 {positive}\nVn negative 0 {negative}\n"
        text += f"Rin in 0 50\nRout out 0 50\n.options temp={degrees}\n"
        prints = ""
        for at, tag in enumerate(tags):
            text += _transistor(design.power.transistor_of(at), model, tag)
            prints += f"print v(d{tag})-v(source{tag}) i(Vmeter{tag}) v(vg{tag}) v(vd{tag})\n"
            prints += "print -i(Vp)\n"
        shown = _run(folder, f"{text}.control\nop\n{prints}")
        values = np.double(re.findall(r"(?m)^\S+ = (\S+)$", shown))
        assert values.size == 5 * len(tags), shown
        for own, row in zip(found, values.reshape(-1, 5), strict=True):
            own.append(Point(*row))
    return found


def power_on(folder, design, model, input_ohm, output_ohm):
    """Return one stage's current and voltage for 10 ms, as its supplies come up in 1 µs.

    Its feeds are only their resistances and bypass capacitors, which is all they are so slowly.
    """
    lt.write(design, folder / "amp.cir")
    positive, negative = (*design.power.supply_volts, 0)[:2]
    text = f"""X1 supply negative vg vd lna_bias
Vp supply 0 pwl(0 0 1u {positive})
Vn negative 0 pwl(0 0 1u {negative})
Cg vg 0 10n
Cd vd 0 10n
Rg vg gate {input_ohm}
Rd vd drain {output_ohm}
Vs source 0 0
{_transistor(design.power.transistor_of(0), model, "")}.control
tran 0.5u 10m
wrdata out.txt i(Vmeter) v(d)"""
    _run(folder, text)
    return np.loadtxt(folder / "out.txt")[:, 1::2].T


#: The supply is on for 30 ms at a time, and off between those for each of these times in turn.
OFF_MS = (1, 2, 4, 8, 16, 32, 100)


def plugged_in(folder, design, feed_ohms, volts, model, celsius):
    """Return the time, and each stage's drain and gate voltages and current, and the voltage at the
    regulator's feedback pin, as the supply is plugged in.

    The plug is a switch behind 1 µH and 0.05 Ω. `feed_ohms` has the resistance of each stage's
    input feed, output feed and common lead.
    """
    lt.write(design, folder / "amp.cir")
    edges_ms = np.cumsum([1, *(ms for off in OFF_MS for ms in (30, off))])
    plug = " ".join(f"{ms}m {at % 2} {ms + 1e-4}m {1 - at % 2}" for at, ms in enumerate(edges_ms))
    text = f"""Vp bench 0 {volts}
Vplug plug 0 pwl(0 0 {plug})
Splug bench wire plug 0 plug
.model plug sw(vt=0.5 ron=1m roff=1e10)
Rwire wire coil 0.05
Lwire coil supply 1u
Rskin coil supply 1k
.options temp={celsius}
"""
    saved = []
    for at, (input_ohm, output_ohm, common_ohm) in enumerate(feed_ohms):
        tag = str(at + 1) * (at > 0)
        text += f"X{at} supply 0 vg{tag} vd{tag} lna_bias{tag}\n"
        text += f"Rs{tag} source{tag} 0 {common_ohm or 1e-3}\n"
        text += f"Cg{tag} vg{tag} 0 10n\nRg{tag} vg{tag} gate{tag} {input_ohm or 1e-3}\n"
        text += f"Cd{tag} vd{tag} 0 10n\nRd{tag} vd{tag} drain{tag} {output_ohm}\n"
        text += _transistor(design.power.transistor_of(at), model, tag)
        saved.append(f"v(d{tag},source{tag}) v(gate{tag},source{tag}) i(Vmeter{tag})")
    saved.append("v(x0.feedback)" if lt.parts(design).bias_circuit.regulator else "v(supply)")
    (folder / "out.txt").unlink(missing_ok=True)
    end_ms = edges_ms[-1] + 60
    shown = _run(
        folder,
        f"{text}.control\ntran 50u {end_ms}m\nwrdata out.txt {' '.join(saved)}",
    )
    assert (folder / "out.txt").exists(), shown
    table = np.loadtxt(folder / "out.txt")
    assert table[-1, 0] == pytest.approx(end_ms / 1e3), shown
    return table[:, 0], table[:, 1:-2:2].T.reshape(len(feed_ohms), 3, -1), table[:, -1]
