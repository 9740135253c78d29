"""The rules that a designed circuit must keep, checked on its file's text with none of our code."""

import re
from functools import partial

import numpy as np

from tests import circuit_oracle, nodal_oracle
from tests.circuit_oracle import QUANTITY, si, tomllib

E24 = [1, 1.1, 1.2, 1.3, 1.5, 1.6, 1.8, 2, 2.2, 2.4, 2.7, 3, 3.3, 3.6, 3.9, 4.3, 4.7, 5.1, 5.6, 6.2]
E24 += [6.8, 7.5, 8.2, 9.1]
RANGES = {"ohm": (1, 1e4), "F": (0.2e-12, 1e-9), "H": (1e-9, 470e-9)}
BY_PACKAGE = {"0201": {"F": (0.2e-12, 100e-12), "H": (1e-9, 39e-9)}, "0402": {"H": (1e-9, 120e-9)}}
TOLERANCES = {"ohm": (0.01, 0), "H": (0.02, 0.1e-9), "F": (0.02, 0.05e-12), "m": (0, 20e-6)}
OPEN = 1e15


class Ohms(float):
    def __add__(self, other):
        return Ohms(float(self) + other)

    def __or__(self, other):
        return Ohms(1 / (1 / self + 1 / other))


def dc_ohms(entry, supply):
    """An entry's resistance, with its supply either grounded or left open."""
    entry = re.sub(r"radial \S+ \S+ [^\s)]+", "1pF", entry)
    text = re.sub(r"open \S+ [^\s)]+", "1pF", re.sub(r"line \S+ [^\s)]+", "1nH", entry))
    ohms = {"F": lambda _: OPEN, "H": lambda _: 1e-9, "ohm": si}
    text = QUANTITY.sub(lambda match: f"Ohms({ohms[match[3]](match[0])})", text.split(" ", 1)[1])
    return eval(text, {"Ohms": Ohms, "supply": Ohms(supply)})


def first_block(outward):
    return next(i for i, e in enumerate(outward) if e.startswith("series") and dc_ohms(e, 0) > 1e9)


def feed_ohms(outward):
    """Check one side's bias, and return the resistance of its feed."""
    block = first_block(outward)
    (feed,) = (index for index, entry in enumerate(outward[:block]) if "supply" in entry)
    assert all(dc_ohms(e, OPEN) > 1e9 for e in outward[:block] if e.startswith("shunt"))
    path = [e for e in outward[:feed] if e.startswith("series")] + [outward[feed]]
    return sum(float(dc_ohms(entry, 1e-9)) for entry in path)


def stages(text):
    file = tomllib.loads(text)
    return file.get("stage", [file])


def stage_text(stage):
    return " ".join([*stage["input"], stage.get("feedback", ""), *stage["output"]])


def part_count(text):
    """The most that any stage has."""
    each = map(stage_text, stages(text))
    return max(len(re.findall(r"line|open|radial|\d[pnk]?(?:F|H|ohm)", own)) for own in each)


def edges_hz(text):
    return [float(x) * 1e9 for x in tomllib.loads(text)["band"].removesuffix("GHz").split("-")]


def outward_ladders(text):
    """For each stage, the entries from its transistor to the source and to the load."""
    entries = [entry for s in stages(text) for entry in (*s["input"], None, *s["output"])]
    cuts = [-1, *(at for at, entry in enumerate(entries) if entry is None), len(entries)]
    return [
        (entries[before + 1 : at][::-1], entries[at + 1 : after])
        for before, at, after in zip(cuts, cuts[1:], cuts[2:], strict=False)
    ]


def require_buildable(text, series=E24, feed=100, narrowest=0.15e-3):
    file, top_hz = tomllib.loads(text), edges_hz(text)[-1]
    entries, on_board = " ".join(map(stage_text, stages(text))), "board" in file
    lumped = si(file["parts"]["lead_inductance"]) > 0.25e-9
    ranges = RANGES | (
        BY_PACKAGE[file["board"]["package"]] if on_board and file["format"] >= 3 else {}
    )
    assert part_count(text) <= (12 if lumped else 18)
    low, high = (50e-12, 1.5e-9) if lumped else (0, 0.3e-9)
    for stage in stages(text):
        assert (5e-12 if on_board else low) <= round(si(stage["source_inductance"]), 15) <= high
        assert not stage.get("feedback") or dc_ohms(f"series {stage['feedback']}", 0) > 1e9
    for match in (match for match in QUANTITY.finditer(entries) if match[3] in ranges):
        value, (low, high) = si(match[0]), ranges[match[3]]
        assert low * 0.999 < value < high * 1.001
        digits = float(f"{value:.6e}".split("e")[0])
        assert digits in (range(2, 10) if value < 0.99e-12 else series), match[0]
        if match[3] == "H":
            assert lumped
            most = 1 / 1.5**2 if on_board and file["format"] >= 4 else 1
            farad = si(file["parts"]["inductor_capacitance"])
            assert (2 * np.pi * top_hz) ** 2 * value * farad < most
    for width, length in re.findall(r"(?:line|open|radial) (\S+) ([^\s)]+)", entries):
        assert narrowest * 0.999 < si(width) < 1.001e-3
        # A line's effective permittivity is at least the mean of the board's and the air's.
        assert (
            (0.199e-3 if on_board else 0.399e-3)
            < si(length)
            < 3e8 / top_hz / 2 / np.sqrt((file["substrate"]["permittivity"] + 1) / 2)
        )
    least = min(10, feed) - 1e-6 if on_board else 0
    for to_source, to_load in outward_ladders(text):
        assert least <= feed_ohms(to_source) < 1e9
        assert least <= feed_ohms(to_load) <= feed + 1e-6
    if on_board:
        require_own_values(text)


def require_own_values(text):
    """No part is there for its lead, and no capacitor in the path is under 2 Ω."""
    lead = si(tomllib.loads(text)["parts"]["lead_inductance"])
    bottom, centre = 2 * np.pi * edges_hz(text)[0], 2 * np.pi * np.mean(edges_hz(text))
    ladders = outward_ladders(text)
    for ladder in (ladders[0][0], *(to_load for _, to_load in ladders)):
        block = first_block(ladder)
        for at, entry in enumerate(ladder):
            for match in QUANTITY.finditer(entry):
                value = si(match[0])
                if match[3] == "ohm":
                    assert value >= min(centre * lead / 2, 10) - 1e-6, entry
                elif match[3] == "F":
                    assert at == block or 1 / (centre * value) >= centre * lead / 2, entry
                    assert entry.startswith("shunt") or 1 / (bottom * value) >= 2, entry


def a_build(text, rng):
    """Return the text of one build, with each value anywhere within its tolerance."""

    def drawn(match, fraction=None):
        value, (share, least) = si(match[0]), TOLERANCES[match[3]]
        spread = value * fraction if fraction else max(share * value, least)
        return f"{(value + rng.uniform(-spread, spread)) * 1e12:.6f}p{match[3]}"

    head, tables = text.split("[parts]")
    lines = (
        line
        if line.startswith(("band", "source =", "load"))
        else QUANTITY.sub(partial(drawn, fraction=0.1 * line.startswith("source_ind")), line)
        for line in head.split("\n")
    )
    return "\n".join(lines) + "[parts]" + tables


def least_k(text, data, points=6000, second=None):
    """Return the least K over all the S data, or −∞ if either test of stability fails otherwise."""
    if "[[stage]]" not in text:
        found = circuit_oracle.whole_range(text, data, points)
        phases, most = found.phase_deg, 10 ** -(min(*found.input_db, *found.output_db) / 20)
    else:
        devices = [data, second or data]
        ends = max(d.s_freq_hz[0] for d in devices), min(d.s_freq_hz[-1] for d in devices)
        circuit = nodal_oracle.Circuit(text, devices, np.geomspace(*ends, points))
        found, phases = circuit.figures(), circuit.phases_deg()
        most = abs(found.s.diagonal(axis1=1, axis2=2)).max()
    return found.k.min() if abs(phases).max() < 180 and most < 1 + 1e-10 else -np.inf


def in_band(text, data, points=101, second=None, kit=None):
    """The figures of a circuit that has no board."""
    edges, table = edges_hz(text), data.all_freq_hz
    inside = table[(table > edges[0]) & (table < edges[-1])]
    freq_hz = np.union1d(np.linspace(edges[0], edges[-1], points), inside)
    if "[[stage]]" not in text:
        return circuit_oracle.evaluate(text, data, freq_hz)
    return nodal_oracle.Circuit(text, [data, second or data], freq_hz, kit=kit).figures()
