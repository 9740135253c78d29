"""The rules that a designed circuit must keep, checked on its file's text with none of our code."""

import re

import numpy as np

from tests import circuit_oracle
from tests.circuit_oracle import QUANTITY, si, tomllib

E24 = [1, 1.1, 1.2, 1.3, 1.5, 1.6, 1.8, 2, 2.2, 2.4, 2.7, 3, 3.3, 3.6, 3.9, 4.3, 4.7, 5.1, 5.6, 6.2]
E24 += [6.8, 7.5, 8.2, 9.1]
RANGES = {"ohm": (1, 1e4), "F": (0.2e-12, 1e-9), "H": (1e-9, 470e-9)}
TOLERANCES = {"ohm": (0.01, 0), "H": (0.02, 0.1e-9), "F": (0.02, 0.05e-12), "m": (0, 20e-6)}
OPEN = 1e15


class Ohms(float):
    def __add__(self, other):
        return Ohms(float(self) + other)

    def __or__(self, other):
        return Ohms(1 / (1 / self + 1 / other))


def dc_ohms(entry, supply):
    """An entry's resistance, with its supply either grounded or left open."""
    text = re.sub(r"open \S+ [^\s)]+", "1pF", re.sub(r"line \S+ [^\s)]+", "1nH", entry))
    ohms = {"F": lambda _: OPEN, "H": lambda _: 1e-9, "ohm": si}
    text = QUANTITY.sub(lambda match: f"Ohms({ohms[match[3]](match[0])})", text.split(" ", 1)[1])
    return eval(text, {"Ohms": Ohms, "supply": Ohms(supply)})


def feed_ohms(outward):
    """Check one side's bias, and return the resistance of its feed."""
    block = next(i for i, e in enumerate(outward) if e.startswith("series") and dc_ohms(e, 0) > 1e9)
    (feed,) = (index for index, entry in enumerate(outward) if "supply" in entry)
    assert feed < block
    assert all(dc_ohms(e, OPEN) > 1e9 for e in outward[:block] if e.startswith("shunt"))
    path = [e for e in outward[:feed] if e.startswith("series")] + [outward[feed]]
    return sum(float(dc_ohms(entry, 1e-9)) for entry in path)


def part_count(text):
    entries = " ".join(tomllib.loads(text)["input"] + tomllib.loads(text)["output"])
    return len(QUANTITY.findall(entries)) - len(re.findall("line|open", entries))


def require_buildable(text, series=E24, feed=100, narrowest=0.15e-3):
    file = tomllib.loads(text)
    top_hz = float(file["band"].removesuffix("GHz").split("-")[-1]) * 1e9
    entries, lumped = " ".join(file["input"] + file["output"]), "substrate" not in file
    assert part_count(text) <= (12 if lumped else 18)
    low, high = (50e-12, 1.5e-9) if lumped else (0, 0.3e-9)
    assert low <= round(si(file["source_inductance"]), 15) <= high
    for match in (match for match in QUANTITY.finditer(entries) if match[3] != "m"):
        value, (low, high) = si(match[0]), RANGES[match[3]]
        assert low * 0.999 < value < high * 1.001
        digits = float(f"{value:.6e}".split("e")[0])
        assert digits in (range(2, 10) if value < 0.99e-12 else series), match[0]
        if match[3] == "H":
            assert lumped
            assert (2 * np.pi * top_hz) ** 2 * value * si(file["parts"]["inductor_capacitance"]) < 1
    for width, length in re.findall(r"(?:line|open) (\S+) ([^\s)]+)", entries):
        assert narrowest * 0.999 < si(width) < 1.001e-3
        # A line's effective permittivity is at least the mean of the board's and the air's.
        assert (
            0.399e-3
            < si(length)
            < 3e8 / top_hz / 2 / np.sqrt((file["substrate"]["permittivity"] + 1) / 2)
        )
    assert feed_ohms(file["input"][::-1]) < 1e9
    assert feed_ohms(file["output"]) <= feed + 1e-6


def a_build(text, rng):
    """Return the text of one build, with each value anywhere within its tolerance."""

    def drawn(match, fraction=None):
        value, (share, least) = si(match[0]), TOLERANCES[match[3]]
        spread = value * fraction if fraction else max(share * value, least)
        return f"{(value + rng.uniform(-spread, spread)) * 1e12:.6f}p{match[3]}"

    head, tables = text.split("[parts]")
    lines = head.split("\n")
    lines[2] = QUANTITY.sub(lambda match: drawn(match, 0.1), lines[2])
    return "\n".join([*lines[:3], QUANTITY.sub(drawn, "\n".join(lines[3:]))]) + "[parts]" + tables


def least_k(text, data, points=6000):
    """Return the least K over all the S data, or −∞ if either test of stability fails otherwise."""
    found = circuit_oracle.whole_range(text, data, points)
    sound = (
        abs(found.phase_deg).max() < 180
        and min(found.input_db.min(), found.output_db.min()) > -1e-9
    )
    return found.k.min() if sound else -np.inf


def in_band(text, data, points=101):
    edges = [float(x) * 1e9 for x in tomllib.loads(text)["band"].removesuffix("GHz").split("-")]
    table = data.all_freq_hz
    inside = table[(table > edges[0]) & (table < edges[-1])]
    return circuit_oracle.evaluate(
        text, data, np.union1d(np.linspace(edges[0], edges[-1], points), inside)
    )
