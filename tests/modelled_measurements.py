"""Measurements of boards that have hidden differences. They are modelled, not measured.

A board's true response comes from one of three simulators, so that the fit meets more than its own
model:

- "evaluator" is the package's own, with the differences under `[built]`.
- "file" is the same, but with the transistor's differences made in its data. Its transconductance
  changes in place of its |S21|, and its gate capacitance is 2% off, which the fit cannot follow.
- "ngspice" runs the written netlist round that transistor's equivalent circuit. The netlist's
  copper and losses are exact only at the band's centre.
"""

import re
import subprocess
import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

import lna_tradeoff as lt
from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.network.evaluator import as_two_port
from lna_tradeoff.circuit.as_built import ActualValue, AsBuilt
from sample_data import generate
from tests import modelled, oracle
from tests.support import ROOT, SAMPLES

OWN = ROOT / "tests" / "diagnosis" / "boards"
PHEMT, HEMT = "phemt_3V_30mA.s2p", "hemt_conditional.s2p"
#: Each design and its transistor. The last two are circuits without a layout.
BOARDS = {
    OWN / "lumped_1ghz.toml": PHEMT,
    SAMPLES / "wifi_board.toml": PHEMT,
    OWN / "two_stages_2ghz.toml": PHEMT,
    OWN / "lumped_5ghz.toml": PHEMT,
    OWN / "microstrip_10ghz.toml": "hemt_short_noise.s2p",
    OWN / "two_stages_20ghz.toml": HEMT,
    OWN / "microstrip_24ghz.toml": HEMT,
    SAMPLES / "k_band_board.toml": HEMT,
    SAMPLES / "wifi.toml": PHEMT,
    SAMPLES / "two_stage.toml": PHEMT,
}
SIMULATORS = ("evaluator", "file", "ngspice")
FET = """.subckt fet gate drain source
Lg gate g1 {l_g}
Rg g1 g2 {r_g}
Cgs g2 g3 {c_gs}
Ri g3 s1 {r_i}
Cgd g2 d1 {c_gd}
Ev v1 0 g2 g3 1
Td v1 0 v2 0 Z0=50 TD={tau}
Rv v2 0 50
Gm d1 s1 v2 0 {gm}
Rds d1 s1 {r_ds}
Cds d1 s1 {c_ds}
Rs s1 s2 {r_s}
Ls s2 source {l_s}
Rd d1 d2 {r_d}
Ld d2 drain {l_d}
.ends
"""


@dataclass(frozen=True)
class Board:
    """A design, with what is truly on the bench."""

    design: lt.Design
    sample: str
    #: By a cause's name: a ratio of actual to designed, or else an amount in SI units or dB.
    hidden: dict = field(default_factory=dict)
    simulator: str = "evaluator"
    delays_s: tuple = (80e-12, 95e-12)
    #: The name of the one cause that is far outside its tolerance, if any is.
    large: str = ""

    @property
    def device(self):
        return SAMPLES / self.sample

    def _of_stages(self, what):
        return tuple(self.hidden.get(f"Q{n + 1} {what}", 0) for n in range(len(self.design.stages)))

    def _fets(self):
        fet = generate.SAMPLES[self.sample]
        each = zip(self._of_stages("gain"), self._of_stages("ground inductance"), strict=True)
        return [
            replace(fet, gm=fet.gm * 10 ** (db / 20), l_s=fet.l_s + henry, c_gs=fet.c_gs * 1.02)
            for db, henry in each
        ]

    def _actual_values(self):
        for name, part in zip(self.design.designators, self.design.parts, strict=True):
            if name in self.hidden:
                value = part.values[part.is_microstrip]
                yield ActualValue(name, value, value * self.hidden[name])

    def lineup(self):
        """Return the true board, for the package's own evaluator."""
        built = AsBuilt(
            permittivity_change=self.hidden.get("substrate permittivity", 1) - 1,
            height_change=self.hidden.get("substrate height", 1) - 1,
            width_change_m=self.hidden.get("etching", 0),
            values=tuple(self._actual_values()),
        )
        if self.simulator != "evaluator":
            return Lineup(replace(self.design, built=built), *map(tabulated, self._fets()))
        built = replace(
            built,
            gain_change_db=self._of_stages("gain"),
            ground_inductance_change_h=self._of_stages("ground inductance"),
        )
        return Lineup(replace(self.design, built=built), lt.read(self.device))

    def analysis(self, **options):
        true = self.lineup()
        return lt.analyze(true.design, true.first, second=true.second, **options)

    def sweep_hz(self, reach=1.6, points=201):
        """Return a VNA's sweep, from the band's centre over `reach` to its centre times that."""
        (low, high), centre = lt.read(self.device).s_band_hz, self.design.centre_hz
        return np.linspace(max(low, centre / reach), min(high, centre * reach), points).round()

    def s(self, freq_hz):
        """Return its true S-parameters, with its connectors."""
        if self.simulator == "ngspice":
            bare = self._in_ngspice(freq_hz)
        else:
            bare = oracle.s_matrices(as_two_port(self.lineup(), freq_hz))
        through = np.exp(-2j * np.pi * np.outer(freq_hz, self.delays_s))
        return bare * through[:, :, None] * through[:, None, :]

    def _in_ngspice(self, freq_hz):
        values = self.design.values
        for name, _, actual in self._actual_values():
            values[self.design.places[self.design.designators.index(name)]] = actual
        design = self.design.with_values(values)
        with tempfile.TemporaryDirectory() as folder:
            lt.write(design, netlist := Path(folder, "amp.cir"))
            uses = re.findall(r"(?:Use:|/) (X\d+ [^/\n]*)", netlist.read_text())
            lines = ["lna", ".include amp.cir", *(use for use in uses if "lna_bias" not in use)]
            for tag, fet in zip(("", "2"), self._fets(), strict=False):
                lines.append(FET.format(**vars(fet)).replace("subckt fet", f"subckt fet{tag}"))
                lines.append(f"XQ{tag} gate{tag} drain{tag} source{tag} fet{tag}")
            lines += [
                "Vp1 in 0 dc 0 ac 1 portnum 1 z0 50\nVp2 out 0 dc 0 ac 0 portnum 2 z0 50",
                f".control\nsp lin {freq_hz.size} {freq_hz[0]} {freq_hz[-1]}",
                "wrdata s.txt s_1_1 s_1_2 s_2_1 s_2_2\n.endc\n.end\n",
            ]
            Path(folder, "deck.cir").write_text("\n".join(lines))
            subprocess.run(["ngspice", "-b", "deck.cir"], cwd=folder, capture_output=True)
            table = np.loadtxt(Path(folder, "s.txt"))
        return (table[:, 1::3] + 1j * table[:, 2::3]).reshape(-1, 2, 2)


def tabulated(fet):
    """Return an equivalent circuit as a device, at the frequencies of its sample file."""
    s_hz, noise_hz = (np.array(each, dtype=float) * 1e9 for each in (fet.s_ghz, fet.noise_ghz))
    s = np.array([generate.analyse(fet, freq_hz)[0] for freq_hz in s_hz])
    noise = zip(*(generate.analyse(fet, freq_hz)[1:] for freq_hz in noise_hz), strict=True)
    return lt.DeviceData(fet.title, s_hz, s, noise_hz, *map(np.array, noise))


def with_random_error(s, seed=0):
    """Return S-parameters with errors of 0.05 dB and 0.5°, each one standard deviation."""
    size, angle = np.random.default_rng(seed).normal(size=(2, *s.shape))
    return s * 10 ** (0.05 * size / 20) * np.exp(1j * np.deg2rad(0.5 * angle))


def as_device(freq_hz, s):
    none = np.empty(0)
    return lt.DeviceData("vna", freq_hz, s, none, none, none + 0j, none)


def measured(board, path=None, seed=0, **sweep):
    """Return a VNA's measurement of a board, as a device or as the file `path`."""
    freq_hz = board.sweep_hz(**sweep)
    s = with_random_error(board.s(freq_hz), seed)
    if path is None:
        return as_device(freq_hz, s)
    modelled.write_s(path, s, freq_hz)
    return path


def _candidates(design, simulator, rng):
    """Return a small size and a large one for each cause, drawn at random."""

    def either(least, most):
        return rng.choice([-1, 1]) * rng.uniform(least, most)

    found = {}
    if simulator != "ngspice" and design.board:
        found["substrate permittivity"] = 1 + either(0.005, 0.02), 1 + either(0.07, 0.15)
        found["substrate height"] = 1 + either(0.03, 0.1), np.exp(either(0.3, 0.5))
        found["etching"] = either(8e-6, 20e-6), either(50e-6, 70e-6)
    for number, stage in enumerate(design.stages, 1):
        found[f"Q{number} gain"] = either(0.2, 0.5), -rng.uniform(1.5, 3)
        large_h = rng.uniform(3, 8) / (2 * np.pi * design.centre_hz)
        small_h = either(0.5, 1) * max(0.1 * stage.source_inductance_h, 8e-12)
        found[f"Q{number} ground inductance"] = small_h, large_h
    for name, part in zip(design.designators, design.parts, strict=True):
        if part.kind in ("resistor", "inductor", "capacitor"):
            wrong = rng.choice([1.3, 1.5, 2.2, 3.3, 10]) ** rng.choice([-1, 1])
            found[name] = 1 + either(0.01, 0.03), wrong
    return found


def random_board(seed):
    """Return a board with one large difference that shows in its band, and one or two small."""
    rng, (path, sample) = np.random.default_rng(seed), list(BOARDS.items())[seed % len(BOARDS)]
    simulator = SIMULATORS[seed // len(BOARDS) % len(SIMULATORS)]
    plain = Board(lt.read_design(path), sample, delays_s=tuple(rng.uniform(30e-12, 200e-12, 2)))
    band_hz = np.linspace(*plain.design.band_hz, 11)
    while True:
        sizes = _candidates(plain.design, simulator, rng)
        large, *small = map(str, rng.choice(list(sizes), rng.integers(2, 4), replace=False))
        alone = replace(plain, hidden={large: sizes[large][1]})
        before, after = (np.abs(each.s(band_hz)) for each in (plain, alone))
        gain_db = oracle.db((after / before)[:, 1, 0] ** 2)
        reflection = (after - before).diagonal(axis1=1, axis2=2)
        shows = np.abs(gain_db).max() > 0.5 or np.abs(reflection).max() > 0.08
        if shows and after.diagonal(axis1=1, axis2=2).max() < 1 and after[:, 1, 0].min() > 1:
            hidden = alone.hidden | {name: sizes[name][0] for name in small}
            return replace(plain, hidden=hidden, simulator=simulator, large=large)
