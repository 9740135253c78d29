"""Slips that read as plausible numbers get a warning or a refusal, and sound files get neither."""

import io

import pytest
from numpy.testing import assert_allclose

import lna_tradeoff as lt
from tests.formats.test_reader_forms import CLEAN, OPTIONS, S_ROWS, SWAPPED, S, read, version_2
from tests.support import refusal, rows, run

SWEEP = ["min-noise", "--gain=9", "--band=all", "-"]
SLIPS = {
    "look swapped": OPTIONS + SWAPPED + "1 0.8 0.6 45 0.3\n",
    "--rn-ohms": OPTIONS + S_ROWS + "1 1.5 0.65 25 4\n",
    "real and imaginary": OPTIONS + S_ROWS + "1 0.8 0.4 0.4 0.3\n2.5 1.2 -0.1 0.5 0.2\n",
}


def commented(text, ohms):
    return text.replace("-30\n", f"-30\n! Port Impedance {ohms}\n")


@pytest.mark.parametrize("sign", SLIPS)
def test_a_slip_is_warned_about(sign):
    assert sign in run(*SWEEP, input=SLIPS[sign]).stderr
    assert run(*SWEEP, input=CLEAN).stderr == ""


def test_port_impedance_comments_give_a_missing_reference():
    found = read(commented(CLEAN.replace(" R 50", ""), "30 0 30 0"))
    meant = read(CLEAN.replace("R 50", "R 30"))
    assert_allclose(found.s, meant.s)
    assert_allclose([found.gamma_opt, found.rn], [meant.gamma_opt, meant.rn])
    assert "Port Impedance" in found.origin.notes[0]
    assert read(commented(CLEAN, "50.0 0 50.0 -0")).origin.notes == ()


@pytest.mark.parametrize(
    "text", [commented(CLEAN, "30 0 30 0"), commented(CLEAN.replace(" R 50", ""), "48 2 48 2")]
)
def test_port_impedance_comments_that_cannot_be_followed(text):
    assert "line 3: the '! Port Impedance' comments" in refusal(*SWEEP, input=text)


@pytest.mark.parametrize(
    "noise", ["1 0.8 0.6 45 0.3 17\n", "1 0.8 0.6 45 0.3 17\n2 1 0.5 9 0.2 14\n"]
)
def test_a_gain_column_in_the_noise_table(noise):
    message = refusal(*SWEEP, input=OPTIONS + S_ROWS + noise)
    assert "line 4" in message
    assert "one number too many" in message
    assert "cut short" not in message


@pytest.mark.parametrize("split", range(1, 9))
def test_version_2_allows_any_split_of_a_row(split):
    first, last = S_ROWS.splitlines()
    wrapped = f"{first}\n{' '.join(last.split()[:split])}\n{' '.join(last.split()[split:])}\n"
    assert_allclose(read(version_2(rows=wrapped).split("[Noise Data]")[0]).s, S)


def test_a_file_of_endless_short_lines_is_refused_at_once():
    with pytest.raises(lt.InputError, match="4,000,000 lines"):
        lt.read(io.BytesIO(b"1\n" * 4_000_001))


def test_the_reported_files(reported):
    def said(name):
        return run(*SWEEP[:-1], reported / name).stderr

    assert "swapped" in said("s12_s21_swapped.s2p")
    assert "--rn-ohms" in said("rn_in_ohms.s2p")
    assert "real and imaginary" in said("gamma_opt_as_re_im.s2p")
    assert "one number too many" in refusal("info", reported / "noise_with_ga_column.s2p")
    (row,) = rows("min-noise", "--gain=13", "--rn-ohms", reported / "rn_in_ohms.s2p")
    assert row["nf_db"] == pytest.approx(1.558, abs=5e-4)
    (row,) = rows("min-noise", "--gain=9", "--freq=20", reported / "port_impedance_25_ohm.s2p")
    assert [row["zs_re_ohm"], row["zs_im_ohm"]] == pytest.approx([19.3, 18.3], abs=0.05)
    assert lt.read(reported / "wrapped_last_row.ts").s_freq_hz.tolist() == [20e9, 21e9]


def test_no_real_file_draws_one_of_these_warnings(vendor):
    paths = sorted(vendor.glob("*/*"))
    assert len(paths) > 80
    warned = {path.name for path in paths for sign in SLIPS if sign in " ".join(lt.doubts(path))}
    # One has an Rn of 25 times 50 Ω, and the other does give Γopt as real and imaginary parts.
    assert warned == {"skrf_ntwk4_n.s2p", "pymez_TwoPortTouchstoneTestFile.s2p"}
