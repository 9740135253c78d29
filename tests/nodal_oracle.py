"""A design file of any format by nodal analysis, with none of our code and no chain matrices.

Every element stamps its admittances, and the correlation of its noise currents in units of
4k·290 K. As in `circuit_oracle`, Python's own `+` and `|` read a branch.
"""

import re
import warnings
from itertools import count
from types import SimpleNamespace

import numpy as np
import skrf

from tests import oracle
from tests.circuit_oracle import DEFAULTS, QUANTITY, random_ladder, si, tomllib


class Branch:
    """`place(a, b)` puts it between two nodes."""

    def __init__(self, circuit, place):
        self.circuit, self.place = circuit, place

    def __add__(self, rest):
        def place(a, b):
            self.place(a, middle := self.circuit.node())
            rest.place(middle, b)

        return Branch(self.circuit, place)

    def __or__(self, other):
        return Branch(self.circuit, lambda a, b: (self.place(a, b), other.place(a, b)))


def two_port_y(data, freq_hz):
    return skrf.network.s2y(oracle.interpolated_s(data.s_freq_hz, data.s, freq_hz), 50)


def noise_currents(data, freq_hz, y):
    """The correlation of a two-port's short-circuit noise currents."""
    table = data.noise_freq_hz
    f_min = 10 ** (np.interp(freq_hz, table, data.nf_min_db) / 10)
    r_n = 50 * np.interp(freq_hz, table, data.rn)
    gamma = oracle.interpolated(table, data.gamma_opt, freq_hz)
    y_opt = (1 - gamma) / (1 + gamma) / 50
    mixed = (f_min - 1) / 2 - r_n * y_opt.conj()
    chain = stacked(r_n, mixed, mixed.conj(), r_n * abs(y_opt) ** 2)
    to_currents = stacked(-y[:, 0, 0], 1, -y[:, 1, 0], 0)
    return to_currents @ chain @ to_currents.conj().swapaxes(1, 2)


def stacked(a, b, c, d):
    return np.stack(np.broadcast_arrays(a + 0j, b, c, d), -1).reshape(-1, 2, 2)


class Circuit:
    """`files` has a table for each block's name, and `kit` one for each value as it is typed."""

    def __init__(self, text, transistors, freq_hz, files=None, kit=None):
        file, self.freq_hz, self.files, self.kit = tomllib.loads(text), freq_hz, files, kit or {}
        band = [float(x) * 1e9 for x in file["band"].removesuffix("GHz").split("-")]
        self.centre = np.mean(band)
        given = DEFAULTS | {"inductor_q_at": self.centre} | file.get("parts", {})
        self.given = given = given | file.get("substrate", {})
        self.p = SimpleNamespace(**{key: si(given[key]) for key in (*DEFAULTS, "inductor_q_at")})
        self.warmth = float(file.get("temperature", "290K")[:-1]) / 290
        self.ports = [
            complex(re.sub(r"j(.*)", r"\1j", file.get(port, "50").removesuffix("ohm")))
            for port in ("source", "load")
        ]
        self.jw, self._nodes, self.elements = 2j * np.pi * freq_hz, count(2), []
        node = 1
        for number, stage in enumerate(file.get("stage", [file])):
            gate, drain = self.ladder(stage.get("input", []), node), self.node()
            source = foot = self.node() if stage.get("common") else 0
            if henry := si(stage.get("source_inductance", "0pH")):
                self.impedance(self.jw * henry, source := self.node(), foot, kind="lead")
            self.active(transistors[min(number, len(transistors) - 1)], gate, drain, source)
            for key, ends in (("common", (foot, 0)), ("feedback", (drain, gate))):
                if stage.get(key):
                    self.branch(stage[key]).place(*ends)
            node = self.ladder(stage.get("output", []), drain)
        self.out, self.size = node, self.node()

    def node(self):
        return next(self._nodes)

    def stamp(self, y, a, b, reference=0, noise=None, kind="part"):
        thermal = self.warmth * (y + y.conj().swapaxes(1, 2)) / 2
        noise = thermal if noise is None else noise
        self.elements.append(SimpleNamespace(y=y, nodes=(a, b, reference), noise=noise, kind=kind))

    def impedance(self, z, a, b, kind="part"):
        self.stamp(stacked(1 / z, -1 / z, -1 / z, 1 / z), a, b, kind=kind)

    def active(self, data, a, b, reference=0):
        y = two_port_y(data, self.freq_hz)
        noise = noise_currents(data, self.freq_hz, y) if data.has_noise else None
        has_gain = np.linalg.svd(data.s, compute_uv=False).max() > 1.1
        self.stamp(y, a, b, reference, noise, "transistor" if has_gain else "part")

    def ladder(self, entries, node):
        for entry in entries:
            place, branch = entry.split(" ", 1)
            onward = 0 if place == "shunt" else self.node()
            if branch.startswith("file "):
                self.active(self.files[branch.removeprefix("file ")], node, onward)
            else:
                self.branch(branch).place(node, onward)
            node = onward or node
        return node

    def branch(self, text):
        found = []

        def named(place):
            found.append(Branch(self, place))
            return f"found[{len(found) - 1}]"

        text = re.sub(r"(line|open) (\S+) ([^\s)]+)", lambda m: named(self.line(*m.groups())), text)
        text = QUANTITY.sub(
            lambda m: named(self.lumped(m[0])), text.replace("supply", self.given["bypass"])
        )
        return eval(text, {"found": found})

    def lumped(self, text):
        if text in self.kit:
            return lambda a, b: self.stamp(two_port_y(self.kit[text], self.freq_hz), a, b)
        value, p, jw = si(text), self.p, self.jw
        if text.endswith("ohm"):
            z = value + jw * p.lead_inductance
        elif text.endswith("F"):
            z = 1 / (jw * value) + p.capacitor_esr + jw * p.lead_inductance
        else:
            loss = 2 * np.pi * np.sqrt(self.freq_hz * p.inductor_q_at) / p.inductor_q
            z = 1 / (1 / (value * (jw + loss)) + jw * p.inductor_capacitance)
        return lambda a, b: self.impedance(z, a, b)

    def line(self, kind, first, second):
        if second.endswith("deg"):
            z0, angle = si(first), 1j * np.deg2rad(si(second)) * self.freq_hz / self.centre
        else:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # thin copper at low frequencies
                media = skrf.media.MLine(
                    skrf.Frequency.from_f(self.freq_hz, unit="Hz"),
                    w=si(first),
                    h=self.p.height,
                    t=self.p.copper,
                    ep_r=self.p.permittivity,
                    tand=self.p.loss_tangent,
                    diel="frequencyinvariant",
                    rho=1.68e-8,
                    rough=0,
                )
            z0, angle = media.z0_characteristic.real, media.gamma * si(second)
        own, across = 1 / (z0 * np.tanh(angle)), -1 / (z0 * np.sinh(angle))
        y = stacked(own, across, across, own)
        return lambda a, b: self.stamp(y, a, self.node() if kind == "open" else b)

    def incidence(self, element):
        rows = np.zeros((2, self.size))
        for row, node in zip(rows, element.nodes[:2], strict=True):
            row[node] += 1
            row[element.nodes[2]] -= 1
        return rows[:, 1:]

    def admittances(self, ports, active=np.inf):
        """The nodal matrix. The transistors after the first `active` are 50 Ω at each port."""
        whole = np.zeros((self.freq_hz.size, self.size - 1, self.size - 1), dtype=complex)
        for element in self.elements:
            active -= element.kind == "transistor"
            idle = element.kind == "transistor" and active < 0
            at = self.incidence(element)
            whole += at.T @ (np.eye(2) / 50 if idle else element.y) @ at
        whole[:, 0, 0] += 1 / ports[0]
        whole[:, self.out - 1, self.out - 1] += 1 / ports[1]
        return whole

    def scattering(self, ports):
        """Power waves, and the load's voltage for a current into each node."""
        z, ends = np.linalg.inv(self.admittances(ports)), [0, self.out - 1]
        own = stacked(ports[0], 0, 0, ports[1]).diagonal(axis1=1, axis2=2)
        scale = np.sqrt(own.real) / own
        s = 2 * scale[:, :, None] * z[:, ends][:, :, ends] * scale[:, None, :]
        return s - np.eye(2) * (own.conj() / own)[:, None, :], z[:, self.out - 1]

    def figures(self):
        s, reach = self.scattering(self.ports)
        from_source = abs(reach[:, 0]) ** 2 * np.real(1 / self.ports[0])
        shares = {"part": [], "transistor": [], "lead": []}
        for element in self.elements:
            weight = reach @ self.incidence(element).T
            noise = np.einsum("fi,fij,fj->f", weight, element.noise, weight.conj()).real
            shares[element.kind].append(290 * noise / from_source)
        in_50 = self.scattering([50, 50])[0]
        (s11, s12), (s21, s22) = in_50.transpose(1, 2, 0)
        return SimpleNamespace(
            s=in_50,
            gain_db=oracle.db(abs(s[:, 1, 0]) ** 2),
            nf_db=oracle.db(1 + sum(shares["part"] + shares["transistor"]) / 290),
            input_db=-oracle.db(abs(s[:, 0, 0]) ** 2),
            output_db=-oracle.db(abs(s[:, 1, 1]) ** 2),
            k=oracle.k(SimpleNamespace(s11=s11, s12=s12, s21=s21, s22=s22)),
            parts_k=shares["part"],
            transistors_k=shares["transistor"],
        )

    def phases_deg(self):
        """Bode's return difference of each transistor, as a ratio of determinants."""
        actives = [element for element in self.elements if element.kind == "transistor"]
        whole = [
            np.linalg.slogdet(self.admittances([50, 50], n))[0] for n in range(len(actives) + 1)
        ]
        own = [np.linalg.det(np.eye(2) + 50 * element.y) for element in actives]
        ratios = np.array(whole[1:]) / whole[:-1] / own
        return np.rad2deg(np.unwrap(np.angle(ratios)))


def random_design(rng, stages=None, feedback=True):
    """Return the text of a format 2 file with every key but the kits."""

    def maybe(*forms):
        return rng.choice(["", *forms]) if feedback else ""

    def ohms():
        return f"{rng.uniform(15, 120):.4g}{rng.choice('+-')}j{rng.uniform(0, 40):.3g}ohm"

    text = f'format = 2\nband = "18-26GHz"\nsource = "{ohms()}"\nload = "{ohms()}"\n'
    text += f'temperature = "{rng.choice([0, 77, 290, 358.15])}K"\n'
    for _ in range(stages or rng.randint(1, 4)):
        r, c = f"{rng.uniform(2, 30):.3g}ohm", f"{rng.uniform(0.3, 9):.3g}pF"
        high = f"{rng.uniform(150, 2000):.4g}ohm"
        common = maybe(f"{r} | {c}", f"line 0.5mm 0.2mm + ({c} | {r} + supply)")
        across = maybe(f"{high} + {c}", f"{high} + line 0.2mm 1mm + ({c} | 1nH + line 0.4mm 1mm)")
        text += (
            f'[[stage]]\nsource_inductance = "{rng.uniform(0, 60):.3f}pH"\n'
            f"input = {random_ladder(rng)}\noutput = {random_ladder(rng)}\n"
            f'common = "{common}"\nfeedback = "{across}"\n'
        )
    return text + '[parts]\ninductor_capacitance = "0.01pF"\nlead_inductance = "0.05nH"\n'
