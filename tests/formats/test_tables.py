"""Tables as datasheets print them, what is assumed of them, and what is refused."""

import re

import pytest
from numpy.testing import assert_allclose

from tests import oracle
from tests.formats.test_reader_forms import NOISE_ROWS, OPTIONS, S_ROWS, S, read
from tests.support import refusal, rows, run

HEAD = "Freq (GHz),S11 mag,S11 ang,S21 mag,S21 ang,S12 mag,S12 ang,S22 mag,S22 ang"
NOISE = "Freq (GHz)\tNFmin (dB)\tΓopt MAG\tΓopt ANG\tRn/50\n" + NOISE_ROWS.replace(" ", "\t")
S_TABLE = f"{HEAD}\n{S_ROWS.replace(' ', ',')}"
WHOLE = f"""{HEAD},NFmin (dB),Gopt mag,Gopt ang,Rn/50
1,0.5,-60,4,120,0.05,40,0.4,-30,0.8,0.6,45,0.3
2.5,0.4,-100,3,90,0.08,30,0.3,-50,1.2,0.5,-90,0.2
"""
SAME = {
    "one table": WHOLE,
    "two tables": f"{S_TABLE}\nNoise parameters\n{NOISE}Note 1: measured at 25 °C.\n",
    "units below, pasted": f"Freq S11 S21 S12 S22\nGHz {'Mag. Ang. ' * 4}\n{S_ROWS}\n"
    f"Freq Fmin Γopt Rn/50\nGHz dB Mag Ang\n{NOISE_ROWS}",
    "units below, merged cells": f"Freq,S11,,S21,,S12,,S22,\n(GHz){',MAG,ANG' * 4}\n"
    f"{S_ROWS.replace(' ', ',')}{NOISE}",
    "one name a pair": f"f/GHz S11 MAG ANG S21 MAG ANG S12 MAG ANG S22 MAG ANG\n{S_ROWS}{NOISE}",
    "parts first": "f [GHz] Mag S11 Ang S11 Mag S21 Ang S21 Mag S12 Ang S12 Mag S22 Ang S22\n"
    f"{S_ROWS}{NOISE}",
    "units in the cells": WHOLE.replace(" (GHz)", "")
    .replace("\n1,", "\n1000 MHz,")
    .replace("\n2.5,", "\n2.5 GHz,"),
    "a commented header": "# made by a script\n# " + WHOLE,
    "quoted decimal commas": re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', WHOLE),
    "Markdown": "".join(
        f"| {line.replace(',', ' | ')} |\n|---|---|\n" for line in WHOLE.splitlines()
    ),
    "a header on each page": WHOLE.replace("\n2.5", f"\n{WHOLE.splitlines()[0]}\n2.5"),
}


def require_same(data):
    assert data.s_freq_hz.tolist() == data.noise_freq_hz.tolist() == [1e9, 2.5e9]
    assert_allclose(data.s, S)
    assert_allclose(data.gamma_opt, [oracle.polar(0.6, 45), -0.5j], atol=1e-15)
    assert_allclose([data.nf_min_db, data.rn], [[0.8, 1.2], [0.3, 0.2]])


@pytest.mark.parametrize("form", SAME)
def test_same_values_with_nothing_assumed(form):
    require_same(data := read(SAME[form]))
    assert data.origin.notes == ()


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (WHOLE.replace("Rn/50", "Rn"), "divided by 50"),
        (WHOLE.replace("Rn/50", "rn").replace("0.3\n", "15\n").replace("0.2\n", "10\n"), "in ohms"),
        (WHOLE.replace("NFmin (dB)", "Fmin"), "in dB"),
        (
            WHOLE.replace(" (GHz)", "").replace("\n1,", "\n1e9,").replace("\n2.5,", "\n25e8,"),
            "in Hz",
        ),
        (f"Freq/GHz S11 S21 S12 S22\n{S_ROWS}{NOISE}", "magnitude and angle"),
    ],
)
def test_what_is_inferred_is_said(text, note):
    require_same(data := read(text))
    (said,) = data.origin.notes
    assert note in said


def test_rows_without_noise_data():
    data = read(WHOLE + "4,0.4,-100,3,90,0.08,30,0.3,-50,,-,N/A,\n")
    assert (data.s_freq_hz.size, data.noise_freq_hz.size) == (3, 2)


SMALL = "f (GHz),S11,S21,S12,S22\n5,0.5/1,4/2,0.05/0.7,0.4/-0.5\n"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (WHOLE.replace(" (GHz)", ""), "Freq (GHz)"),
        (WHOLE.replace("NFmin (dB)", "Fmin").replace("0.8,", "1.1,"), "Fmin (dB) or Fmin (linear)"),
        (
            WHOLE.replace("Rn/50", "Rn").replace("0.3\n", "2\n").replace("0.2\n", "2\n"),
            "Rn (ohm) or Rn/50",
        ),
        (SMALL, "(deg) or (rad)"),
        (SMALL.replace("/", ","), "real and imaginary"),
        (WHOLE.replace("0.05", "-26"), "line 2: the magnitude -26 is negative. If S12 is in dB"),
        (
            WHOLE.replace("Rn/50", "Rn (kohm)"),
            "no column for Rn. These headings were not understood: 'Rn (kohm)'",
        ),
        (WHOLE.replace("S12 ang", "S21 ang"), "S12 needs a magnitude and an angle"),
        (WHOLE.replace("0.08,", "0,08,"), "line 3: line 1 names 13 columns, and this row has 14"),
        (WHOLE.replace("0.08,", ","), "line 3: S12 is missing"),
        (WHOLE.replace("0.08,", "O.08,"), "line 3: 'O.08' is not a number"),
        (WHOLE.replace("\n2.5", "\nsecond bias\n2.5"), "line 3: 'second bias' is not a row"),
        (WHOLE + WHOLE.split("\n", 1)[1], "several data sets"),
        ("Z0 = 75 ohm\n" + WHOLE, "says 75 Ω"),
        (WHOLE.replace("\n1,", "\n#DIV/0!,"), "line 2: 'DIV/0' is not a number"),
        (WHOLE.replace("\n1,", "\n#####,"), "line 2: '#####' is not a number"),
        (NOISE, "with --noise"),
        (HEAD, "no rows"),
        ("<Qucs Dataset 1.0>\n<indep frequency 1>\n", "Qucs dataset"),
        ("CITIFILE A.01.00\nNAME DATA\nBEGIN\n1,2\nEND", "CITIfile"),
        ("* a model\n.SUBCKT part 1 2 3\nR1 1 2 5\n.ENDS", "SPICE model"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0", "Save its table as CSV"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_refused(text, cause):
    assert cause in refusal("info", "-", input=text)


@pytest.mark.parametrize(
    "noise",
    [
        NOISE,
        NOISE_ROWS,
        "From the datasheet\n" + NOISE_ROWS,
        OPTIONS + NOISE_ROWS,
        "1000 0,8 0,6 45 15\n2500 1,2 0,5 -90 10",
    ],
)
def test_noise_is_joined_and_exported(tmp_path, noise):
    (tmp_path / "s.s2p").write_text(OPTIONS + S_ROWS)
    assert "--noise FILE" in refusal("cascade", tmp_path / "s.s2p")
    require_same(read(run("export", tmp_path / "s.s2p", "--noise", "-", input=noise).stdout))


def test_noise_that_cannot_be_joined(tmp_path):
    bare, noise = tmp_path / "s.s2p", tmp_path / "noise.txt"
    bare.write_text(OPTIONS + S_ROWS)
    noise.write_text(NOISE, "utf-8")
    assert "one file" in refusal("info", bare, bare, "--noise", noise)
    assert "an input" in refusal("info", bare, "--noise", noise, "-o", noise)
    assert "add a header row" in refusal("info", bare, "--noise=-", input="1 0.8 17 0.6 45 0.3")
    assert "do not meet" in refusal("info", bare, "--noise=-", input="# GHz\n9 0.8 0.6 45 0.3")


def test_the_reported_files(reported, vendor):
    joined = [reported / "s_only.s2p", "--noise", reported / "datasheet_noise.txt"]
    for files in ([reported / "simulator_table.csv"], joined):
        (row,) = rows("min-noise", "--gain=14", "--freq=5", *files)
        assert row["nf_db"] == pytest.approx(1.1402, abs=1e-4)
    assert "Qucs dataset" in refusal("info", reported / "qucs_dataset.dat.ngspice")
    found = rows("info", "--source=50", vendor / "ads_table_4F50.csv")
    assert len(found) == 201
    assert [found[0]["nf_db"], found[0]["gain_db"]] == pytest.approx([0.4862, 19.9788], abs=1e-4)
