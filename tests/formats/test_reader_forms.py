"""Each way of writing a file gives the values that were meant."""

import io

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lna_tradeoff as lt
from tests.oracle import polar

OPTIONS = "# GHz S MA R 50\n"
S_ROWS = "1 0.5 -60 4 120 0.05 40 0.4 -30\n2.5 0.4 -100 3 90 0.08 30 0.3 -50\n"
NOISE_ROWS = "1 0.8 0.6 45 0.3\n2.5 1.2 0.5 -90 0.2\n"
CLEAN = OPTIONS + S_ROWS + NOISE_ROWS
S = polar(
    np.array([[[0.5, 0.05], [4, 0.4]], [[0.4, 0.08], [3, 0.3]]]),
    np.array([[[-60, 40], [120, -30]], [[-100, 30], [90, -50]]]),
)


def read(content, **options):
    return lt.read(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def version_2(*keywords, rows=S_ROWS, version="2.0", end="[End]\n"):
    return (
        f"[Version] {version}\n{OPTIONS}[Number of Ports] 2\n"
        + "".join(f"{keyword}\n" for keyword in keywords)
        + f"[Network Data]\n{rows}[Noise Data]\n1 0.8 0.6 45 15\n2.5 1.2 0.5 -90 10\n{end}"
    )


SWAPPED = "1 0.5 -60 0.05 40 4 120 0.4 -30\n2.5 0.4 -100 0.08 30 3 90 0.3 -50\n"
DATA = S_ROWS + NOISE_ROWS
SAME = {
    "clean": CLEAN,
    "version 1.1": CLEAN.replace("R 50", "R 50 50"),
    "version 2.0": version_2("[Two-Port Data Order] 21_12", "[Number of Frequencies] 2"),
    "version 2.1, no [End]": version_2("[Two-Port Data Order] 21_12", version="2.1", end=""),
    "12_21": version_2("[two-port data order] 12_21 ! not 21_12", rows=SWAPPED),
    "information": version_2("[Begin Information]\n[Maker] Us\n1 2 3\n# x\n[End Information]"),
    "[Reference] on its own lines": version_2("[Reference]\n50\n50.0"),
    "options reordered": "# r 50 ma s GHZ\n" + DATA,
    "options left out": "# GHz MA\n" + DATA,
    "options empty": "#\n" + DATA,
    "options unspaced": "#GHz S MA R50\n" + DATA,
    "options repeated": OPTIONS + OPTIONS + S_ROWS + OPTIONS + NOISE_ROWS,
    "options absent": DATA,
    "MHz": "#MHz\n"
    + DATA.replace("1 0.5", "1000 0.5").replace("1 0.8", "1e3 0.8").replace("2.5", "2500"),
    "wrapped in pairs": CLEAN.replace(" 0.05", "\n0.05").replace(" 0.08", "\n0.08"),
    "wrapped anywhere": CLEAN.replace(" 120", "\n120").replace("3 90", "3\n90"),
    "one row wrapped": CLEAN.replace(" 0.08", "\n0.08"),
    "a negative |Γopt|": CLEAN.replace("0.6 45", "-0.6 -135"),
    "a row repeated": CLEAN.replace("1 0.8 0.6 45 0.3\n", "1 0.8 0.6 45 0.3\n" * 2),
    "UTF-8 mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 and Ctrl-Z": CLEAN.encode("utf-16") + b"\x1a",
    "UTF-16 unmarked": CLEAN.encode("utf-16-be"),
    "Latin-1": ("! 25 °C\x85 1 2\n" + CLEAN.replace(" ", "\xa0")).encode("latin-1"),
    "Windows dashes": CLEAN.replace("-", "–").encode("cp1252"),
    "GBK": ("! 噪声系数\n" + CLEAN).encode("gbk"),
    "CR": CLEAN.replace("\n", "\r"),
    "CRLF and Ctrl-Z": CLEAN.replace("\n", "\r\n") + "\x1a",
    "tabs and blank lines": CLEAN.replace(" ", "\t").replace("\n", "\n \n\n"),
    "no-break spaces": CLEAN.replace(" ", "\u00a0"),
    "comments": CLEAN.replace("\n", " ! 1 2\n! Port impedance 75\n! Gamma 1 <html>\n!# MHz\n"),
    "U+2212": CLEAN.replace("-", "−"),
    "D exponents": CLEAN.replace("0.05", "5.0D-2").replace("120", "1.2d+02"),
    "commas": OPTIONS + DATA.replace(" ", ","),
    "commas and spaces": OPTIONS + DATA.replace(" ", ", "),
    "semicolons": CLEAN.replace(" ", ";").replace("\n", ";;\n"),
    "decimal commas": CLEAN.replace(".", ",").replace("R 50", "R 50,00"),
    "decimal commas and semicolons": OPTIONS + DATA.replace(".", ",").replace(" ", ";"),
    "decimal commas in the noise alone": OPTIONS + S_ROWS + NOISE_ROWS.replace(".", ","),
    "a title like a table's header": "Freq S11 S21 S12 S22\n#\n! GHz\n" + DATA,
    "a title": "[Acme] part 123\n2N5179 at 2 V, 10 mA\n2024\n" + CLEAN,
}


@pytest.mark.parametrize("form", SAME)
def test_same_values(form):
    data = read(SAME[form])
    assert data.s_freq_hz.tolist() == data.noise_freq_hz.tolist() == [1e9, 2.5e9]
    assert_allclose(data.s, S)
    assert_allclose(data.gamma_opt, [polar(0.6, 45), -0.5j], atol=1e-15)
    assert_allclose([data.nf_min_db, data.rn], [[0.8, 1.2], [0.3, 0.2]])


@pytest.mark.parametrize("name", ["a.S2P", "a.ts", "a.txt", "a", "a.s3p", "a b=2.0V.s2p"])
def test_any_file_name(tmp_path, name):
    (tmp_path / name).write_text(CLEAN)
    assert_allclose(lt.read(tmp_path / name).s, S)


# A 100 Ω shunt resistor behind a 50 Ω series one has these S-parameters in 50 Ω.
@pytest.mark.parametrize(
    ("header", "numbers"),
    [
        ("# Z RI R 50", "3 2 2 2"),
        ("# Z RI R 25", "6 4 4 4"),
        ("# Y RI R 50", "1 -1 -1 1.5"),
        ("# H RI R 25", "2 -1 1 0.25"),
        ("# G RI R 150", f"1 {2 / 3} {-2 / 3} {2 / 9}"),
        ("[Version] 2.0\n# Z RI R 75", "150 100 100 100"),
        ("[Version] 2.0\n# Y RI\n[Reference] 10 20", "0.02 -0.02 -0.02 0.03"),
        ("[Version] 2.0\n# H RI", "50 -1 1 0.01"),
        ("[Version] 2.0\n# Z RI\n[Matrix Format] Upper", "150 100 100"),
        ("[Version] 2.0\n# Z RI\n[Matrix Format] Lower", "150 100 100"),
    ],
)
def test_other_parameters(header, numbers):
    data = read(f"{header}\n1 {' '.join(f'{x} 0' for x in numbers.split())}")
    assert_allclose(data.s[0], [[0.25, 0.5], [0.5, 0]], atol=1e-12)


def test_gamma_opt_follows_the_option_line_and_s_follows_reference():
    data = read(
        "[Version] 2.0\n# S RI R 75\n[Reference] 150 100\n[Network Data]\n1 0 0 0 0 0 0 0 0\n"
        "[Noise Data]\n1 1 0 0 20"
    )
    assert_allclose(np.diag(data.s[0]), [0.5, 1 / 3])
    assert_allclose([data.gamma_opt[0], data.rn[0]], [0.2, 0.4])


def test_minus_infinity_db_is_zero():
    assert_allclose(
        read("# DB\n1 -20 0 20 90 -inf 0 -Inf 0").s[0], [[0.1, 0], [10j, 0]], atol=1e-14
    )


@pytest.mark.parametrize(
    ("noise_ghz", "rows_ghz"),
    [
        ([2], [2]),
        ([2.5], [2.5]),
        ([2.5, 3], [2.5]),
        ([1.2, 2.2], [1.2, 2.2]),
        ([0.5, 2, 9], [1, 2, 2.5]),
    ],
)
def test_noise_on_its_own_grid(noise_ghz, rows_ghz):
    data = read(OPTIONS + S_ROWS + "".join(f"{f} 1 0.5 0 0.2\n" for f in noise_ghz))
    assert (data.noise_freq_hz / 1e9).tolist() == noise_ghz
    assert (lt.min_noise(data, 0).freq_hz / 1e9).tolist() == rows_ghz


def test_rn_in_ohms():
    text = OPTIONS + S_ROWS + "1 0.8 0.6 45 15\n2.5 1.2 0.5 -90 10\n"
    wrong, right = read(text), read(text, rn_ohms=True)
    assert "--rn-ohms" in lt.doubts(wrong, wrong.noise_freq_hz)[0]
    assert lt.doubts(right, right.noise_freq_hz) == []
    assert_allclose([right.rn, read(version_2(), rn_ohms=True).rn], [[0.3, 0.2]] * 2)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (DATA, "no option line"),
        ("!# MHz S MA\n" + DATA, "A comment says '# MHz S MA'"),
        (OPTIONS + "# MHz\n" + DATA, "line 2: a second, different option line"),
        (version_2(), "no [Two-Port Data Order]"),
    ],
)
def test_what_is_assumed_is_noted(text, note):
    (said,) = read(text).origin.notes
    assert note in said
