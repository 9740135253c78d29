"""Seeded properties: any mix of forms reads the same, and any damage is met cleanly."""

import io
import json
import random

import numpy as np
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose

import lna_tradeoff as lt
from lna_tradeoff.cli.main import main
from tests import oracle
from tests.formats import writers


def matrices(d, parameter, reference, normalised):
    """Return the device's parameters, by way of its Z matrix in ohms."""
    s, eye = oracle.s_matrices(d), np.eye(2)
    z = 50 * np.linalg.solve(eye - s, eye + s)
    if normalised or parameter == "S":
        z = z / np.sqrt(np.outer(reference, reference))
    (z11, z12), (z21, z22) = z.transpose(1, 2, 0)
    h = np.array([[z11 * z22 - z12 * z21, z12], [-z21, z22 / z22]]) / z22
    h = h.transpose(2, 0, 1)
    forms = {"Z": z, "Y": np.linalg.inv(z), "H": h, "G": np.linalg.inv(h)}
    return forms.get(parameter, np.linalg.solve(z + eye, z - eye))


def random_file(d, rng):
    version = rng.choice(["1.0", "1.1", "2.0", "2.1"])
    second = version[0] == "2"
    unit, hz = rng.choice([("Hz", 1), ("kHz", 1e3), ("MHz", 1e6), ("GHz", 1e9)])
    parameter, form, r = (
        rng.choice("SSSYZGH"),
        rng.choice(["MA", "DB", "RI"]),
        rng.choice([50, 75, 1]),
    )
    reference = {"1.0": [r, r], "1.1": [r, 20]}.get(version) or rng.choice([[r, r], [30, 90]])
    swapped = second and rng.random() < 0.5

    fields = {unit: "GHz", parameter: "S", form: "MA"}
    words = [word for word, default in fields.items() if word != default or rng.random() < 0.5]
    words.append(f"R{rng.choice(['', ' '])}{r}" + (" 20" if version == "1.1" else ""))
    rng.shuffle(words)
    lines = ["#" + rng.choice([str, str.lower, str.upper])(" ".join(words))] * rng.choice([1, 2])
    if second:
        order = "12_21" if swapped else "21_12"
        lines = [f"[Version] {version}", *lines, f"[Two-Port Data Order] {order}"]
        lines += ["[Number of Ports] 2", f"[Number of Frequencies] {d.freq_hz.size}"]
        lines += ["[Reference] {} {}".format(*reference), "[Network Data]"]

    gap, point = rng.choice([(" ", "."), ("\t", ","), ("\xa0", "."), (",", "."), ("; ", ",")])
    minus, exponent, wrap = rng.choice("-−–"), rng.choice("eEdD"), rng.choice([9, 9, 5, 3])
    spelling = str.maketrans({".": point, "-": minus, "e": exponent})

    def row(numbers):
        return gap.join(f"{number:.14e}".translate(spelling) for number in numbers)

    for freq, m in zip(d.freq_hz, matrices(d, parameter, reference, not second), strict=True):
        numbers = [freq / hz]
        for value in (m if swapped else m.T).flat:
            size = 20 * np.log10(abs(value)) if form == "DB" else abs(value)
            numbers += [value.real, value.imag] if form == "RI" else [size, np.angle(value, True)]
        lines += [row(part) for part in (numbers[:wrap], numbers[wrap:]) if part]
    lines += ["[Noise Data]"] * second
    z_opt = 50 * (1 + d.gamma_opt) / (1 - d.gamma_opt)
    for freq, nf, z, rn in zip(d.freq_hz, d.nf_min_db, z_opt, d.rn * 50, strict=True):
        sign = rng.choice([1, -1])
        gamma = sign * (z - r) / (z + r)
        lines.append(
            row(
                [freq / hz, nf, sign * abs(gamma), np.angle(gamma, True), rn / (1 if second else r)]
            )
        )
    lines += ["[End]"] * (second and rng.random() < 0.5)

    extras = ["", "", "", " ! Gamma 21_12", "\n", "\n! Port impedance 1 2 °"]
    text = rng.choice(["", "A title\n"]) + "".join(
        f"{line}{rng.choice(extras)}\n" for line in lines
    )
    text = text.replace("\n", rng.choice(["\n", "\r", "\r\n"])) + rng.choice(["", "\x1a"])
    return text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"] + ["cp1252"] * (minus != "−")))


FORMS = {
    "touchstone": random_file,
    "mdif": writers.random_mdif,
    "table": writers.random_table,
    "zip": lambda d, rng: writers.zipped({"a.txt": "Read me", "b/c.s2p": random_file(d, rng)}),
}
each_form = pytest.mark.parametrize("form", FORMS)


@each_form
@pytest.mark.parametrize("seed", range(10))
def test_any_mix_of_forms_gives_the_same_answers(seed, form):
    rng = random.Random(seed)
    for case in range(40):
        d = oracle.random_devices(100 * seed + case, rng.choice([1, 2, 3, 7]))
        data = lt.read(io.BytesIO(FORMS[form](d, rng)))
        for solver, target in ((lt.min_noise, 8), (lt.max_gain, 2.2)):
            found, meant = solver(data, target), solver(d, target)
            assert found.freq_hz.tolist() == d.freq_hz.tolist()
            assert_allclose([found.gain_db, found.nf_db], [meant.gain_db, meant.nf_db], atol=1e-6)
            assert_allclose(found.zs_ohm, meant.zs_ohm, rtol=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_noise_from_a_table_of_its_own(seed):
    rng = random.Random(seed)
    for case in range(40):
        d = oracle.random_devices(case, 3)
        bare = io.StringIO("\n".join(oracle.touchstone(d).splitlines()[:4]))
        found = lt.read(bare, noise=io.BytesIO(writers.random_table(d, rng, with_s=False)))
        assert_allclose(
            [found.nf_min_db, found.gamma_opt, found.rn], [d.nf_min_db, d.gamma_opt, d.rn]
        )


JUNK = [
    b"nan",
    b"inf",
    b"1e308",
    b"1e-320",
    b"-",
    b"0",
    b",",
    b";",
    b"\n",
    b"#",
    b"[",
    b"!",
    b"\0",
    b"\x1c",
    b"\xff",
    b" 1 ",
    b"[Noise Data]\n",
    b"[Reference]\n",
    b"e9",
]
COMMANDS = [
    ["min-noise", "--gain", "9"],
    ["max-gain", "--nf", "2", "--points", "5", "--output-shunt", "300"],
    ["check", "--gain", "5", "--nf", "3", "--band", "all"],
    ["rank", "--gain", "5", "--nf", "3", "--band", "all"],
    ["cascade"],
    ["frontier", "--points", "3"],
    ["info"],
]


def damage(content, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        at = rng.randrange(len(content) + 1)
        lines, words = content.splitlines(keepends=True) or [b""], content.split(b" ")
        words[rng.randrange(len(words))] = rng.choice(JUNK)
        line = rng.randrange(len(lines))
        content = rng.choice(
            [
                content[:at],
                content[:at] + rng.choice(JUNK) + content[at:],
                content[:at] + rng.randbytes(1) + content[at + 1 :],
                content[:at] + content[at + rng.randrange(60) :],
                b"".join(lines[:line] + lines[line + 1 :]),
                b"".join([*lines[:line], rng.choice(lines), *lines[line:]]),
                b" ".join(words),
                b" ".join(words),
            ]
        )
    return content


@each_form
@pytest.mark.parametrize("seed", range(10))
def test_a_damaged_file_gets_an_answer_or_a_clean_refusal(seed, form):
    rng, codes = random.Random(seed), set()
    for case in range(100):
        d = oracle.random_devices(case, 3)
        plain = form == "touchstone" and not case % 2
        content = oracle.touchstone(d).encode() if plain else FORMS[form](d, rng)
        args = [*rng.choice(COMMANDS), "-", "--format", rng.choice(["table", "json"])]
        content = damage(content, rng)
        if form == "zip" and case % 2:  # a sound archive of a damaged file
            content = writers.zipped({"a.s2p": damage(oracle.touchstone(d).encode(), rng)})
        result = CliRunner().invoke(main, args, content, catch_exceptions=False)
        codes.add(result.exit_code)
        assert result.exit_code != 3, result.stderr
        if result.exit_code == 2:
            assert result.stderr.count("Error: ") == 1
            assert "<stdin>" in result.stderr
        elif args[-1] == "json":
            assert json.loads(result.stdout, parse_constant=pytest.fail)
    assert {0, 2} <= codes <= {0, 1, 2}


@pytest.mark.parametrize("seed", range(4))
def test_damaged_noise_data_get_an_answer_or_a_clean_refusal(seed, tmp_path):
    rng, codes, d = random.Random(seed), set(), oracle.random_devices(seed, 3)
    lines = oracle.touchstone(d).splitlines()
    (tmp_path / "s.s2p").write_text("\n".join(lines[:4]))
    for case in range(100):
        bare = "\n".join([lines[0]] * (case % 4 == 1) + lines[4:]).encode()
        content = bare if case % 2 else writers.random_table(d, rng, with_s=False)
        args = ["cascade", str(tmp_path / "s.s2p"), "--noise", "-"]
        result = CliRunner().invoke(main, args, damage(content, rng))
        assert result.stderr.count("Error: ") == (result.exit_code == 2), result.stderr
        codes.add(result.exit_code)
    assert codes == {0, 2}
