"""A design file evaluated by scikit-rf's cascade and textbook formulas, with none of our code.

Python's own `+` and `|` bind as the file's do, so an entry is read by evaluating it.
"""

import re
import sys
import warnings
from functools import reduce
from types import SimpleNamespace

import numpy as np
import skrf

from tests import oracle

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "": 1, "k": 1e3, "M": 1e6, "G": 1e9}
QUANTITY = re.compile(r"([\d.]+(?:e-?\d+)?)([pnumkMG]??)(F|Hz|H|ohm|m|deg)\b")
DEFAULTS = {
    "inductor_q": 50,
    "inductor_capacitance": "0.08pF",
    "capacitor_esr": "0.25ohm",
    "lead_inductance": "0.3nH",
    "bypass": "10nF",
    "permittivity": 3.66,
    "height": "0.254mm",
    "copper": "17um",
    "loss_tangent": 0.0037,
    "source_inductance": "0pH",
    "resistor_capacitance": "0pF",
    "roughness": "0um",
}


def si(text):
    match = QUANTITY.fullmatch(str(text))
    return float(match[1]) * PREFIXES[match[2]] if match else float(text)


class Path:
    """A branch, as the impedance that it shows for a given impedance after it."""

    def __init__(self, ahead, chain=None):
        self.ahead, self.chain = ahead, chain

    def __add__(self, rest):
        return Path(lambda z: self.ahead(rest.ahead(z)))

    def __or__(self, other):
        return Path(lambda z: z + 1 / (1 / self.ahead(0) + 1 / other.ahead(0)))


def chain(a, b, c, d):
    return np.stack(np.broadcast_arrays(a + 0j, b, c, d), -1).reshape(-1, 2, 2)


def ladders(text, freq_hz):
    """Return the chain matrices of the input and the output, and the source inductance."""
    file = tomllib.loads(text)
    centre = np.mean([float(x) for x in file["band"].removesuffix("GHz").split("-")]) * 1e9
    given = (
        DEFAULTS
        | {"inductor_q_at": centre}
        | file
        | file.get("parts", {})
        | file.get("substrate", {})
    )
    p = SimpleNamespace(**{key: si(given[key]) for key in (*DEFAULTS, "inductor_q_at")})
    jw = 2j * np.pi * freq_hz

    def lumped(value, unit):
        coil = value * (jw + 2 * np.pi * np.sqrt(freq_hz * p.inductor_q_at) / p.inductor_q)
        z = {
            "ohm": lambda: (
                value / (1 + jw * value * p.resistor_capacitance) + jw * p.lead_inductance
            ),
            "F": lambda: 1 / (jw * value) + p.capacitor_esr + jw * p.lead_inductance,
            "H": lambda: 1 / (1 / coil + jw * p.inductor_capacitance),
        }[unit]()
        return Path(lambda after: z + after)

    def line(kind, first, second):
        if second.endswith("deg"):
            z0, angle = si(first), 1j * np.deg2rad(si(second)) * freq_hz / centre
        else:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # thin copper at low frequencies
                board = {
                    "h": p.height,
                    "t": p.copper,
                    "ep_r": p.permittivity,
                    "tand": p.loss_tangent,
                }
                media = skrf.media.MLine(
                    skrf.Frequency.from_f(freq_hz, unit="Hz"),
                    w=si(first),
                    diel="frequencyinvariant",
                    rho=1.68e-8,
                    rough=p.roughness,
                    **board,
                )
            z0, angle = media.z0_characteristic.real, media.gamma * si(second)
        t = np.tanh(angle)
        if kind == "open":
            return Path(lambda _: z0 / t)
        matrix = chain(1, z0 * t, t / z0, 1) * np.cosh(angle)[:, None, None]
        return Path(lambda z: z0 * (z + z0 * t) / (z0 + z * t), matrix)

    def rung(entry):
        place, branch = entry.split(" ", 1)
        found = []

        def named(path):
            found.append(path)
            return f"found[{len(found) - 1}]"

        branch = re.sub(r"(line|open) (\S+) ([^\s)]+)", lambda m: named(line(*m.groups())), branch)
        branch = QUANTITY.sub(lambda m: named(lumped(si(m[0]), m[3])), branch)
        path = eval(branch, {"found": found, "supply": lumped(p.bypass, "F")})
        if place == "shunt":
            return chain(1, 0, 1 / path.ahead(0), 1)
        return chain(1, path.ahead(0), 0, 1) if path.chain is None else path.chain

    through = chain(np.ones(freq_hz.size), 0, 0, 1)
    sides = (
        reduce(np.matmul, map(rung, file.get(side, [])), through) for side in ("input", "output")
    )
    return *sides, p.source_inductance


def evaluate(text, data, freq_hz):
    """Return the figures of a design file's text. `data` is a device's table, as read."""
    before, after, inductance = ladders(text, freq_hz)
    bare = oracle.interpolated_s(data.s_freq_hz, data.s, freq_hz)
    z = skrf.network.s2z(bare, 50)
    common = (2j * np.pi * freq_hz * inductance)[:, None, None]
    frequency = skrf.Frequency.from_f(freq_hz, unit="Hz")
    first, core, last = (
        skrf.Network(frequency=frequency, s=s, z0=50)
        for s in (skrf.network.a2s(before), skrf.network.z2s(z + common), skrf.network.a2s(after))
    )
    s = (first**core**last).s
    (s11, s12), (s21, s22) = s.transpose(1, 2, 0)

    (a, b), (c, d) = before.transpose(1, 2, 0)
    (e, f), (g, h) = after.transpose(1, 2, 0)
    z_source, z_load = (b + 50 * d) / (a + 50 * c), (50 * e + f) / (50 * g + h)
    seen = skrf.network.z2s(chain(z_source, 0, 0, z_load) + common)
    difference = np.linalg.det(np.eye(2) - bare @ seen)

    (z11, z12), (z21, z22) = (z + common).transpose(1, 2, 0)
    table = data.noise_freq_hz
    f_min = 10 ** (np.interp(freq_hz, table, data.nf_min_db) / 10)
    r_n = 50 * np.interp(freq_hz, table, data.rn)
    gamma_opt = oracle.interpolated(table, data.gamma_opt, freq_hz)
    y_opt = (1 - gamma_opt) / (1 + gamma_opt) / 50
    t = z21 / (z11 + z_source)
    z_out, arm = z22 - z12 * t, z[:, 0, 0] - z[:, 1, 0] / t
    mixed = (f_min - 1) / 2 - r_n * y_opt.conj()
    own = r_n + r_n * abs(y_opt * arm) ** 2 - 2 * (mixed * arm.conj()).real
    later = (((f + h * z_out) * (e + g * z_out).conj()).real - z_out.real) / abs(t) ** 2
    return SimpleNamespace(
        s=s,
        gain_db=oracle.db(abs(s21) ** 2),
        nf_db=oracle.db((z_source.real + own + later) * abs(a + 50 * c) ** 2 / 50),
        input_db=-oracle.db(abs(s11) ** 2),
        output_db=-oracle.db(abs(s22) ** 2),
        k=oracle.k(SimpleNamespace(s11=s11, s12=s12, s21=s21, s22=s22)),
        phase_deg=np.rad2deg(np.unwrap(np.angle(difference))),
    )


def whole_range(text, data, points=6000):
    """Return the figures over all the S data."""
    low, high = data.s_freq_hz[[0, -1]]
    return evaluate(text, data, np.union1d(np.geomspace(low, high, points), data.s_freq_hz))


def random_ladder(rng, ideal=True):
    """Return up to three entries, of every kind of part and of branch."""

    def lumped():
        low, high, unit = rng.choice([(2, 400, "ohm"), (0.1, 3, "pF"), (0.1, 2, "nH")])
        return f"{rng.uniform(low, high):.4g}{unit}"

    def size():
        if ideal and rng.random() < 0.3:
            return f"{rng.uniform(20, 110):.4g}ohm {rng.uniform(5, 80):.4g}deg"
        return f"{rng.uniform(0.15, 1):.4g}mm {rng.uniform(0.4, 4):.4g}mm"

    forms = [
        "series X",
        "series X + X",
        "series X | X + (X | X)",
        "series line S",
        "shunt X",
        "shunt open S",
        "shunt X + line S",
        "shunt (X | X) + X + supply",
        "shunt line S + X + line S + (open S | X + supply | line S + X)",
    ]
    entries = rng.choices(forms, k=rng.randrange(4))
    return [re.sub("[XS]", lambda m: lumped() if m[0] == "X" else size(), e) for e in entries]


def random_design(rng, band="18-26GHz", ideal=True):
    """Return the text of a format 1 file."""
    return (
        f'format = 1\nband = "{band}"\nsource_inductance = "{rng.uniform(0, 80):.3f}pH"\n'
        f"input = {random_ladder(rng, ideal)}\noutput = {random_ladder(rng, ideal)}\n"
        f'[parts]\ninductor_q = {rng.randrange(20, 90)}\ninductor_capacitance = "0.01pF"\n'
    )
