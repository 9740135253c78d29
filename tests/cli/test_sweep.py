"""min-noise, max-gain and info on the command line: rows, fields and tables."""

from pathlib import Path

import pytest

import lna_tradeoff as lt
from tests import oracle
from tests.support import CONDITIONAL, HEMT, column, csv_rows, refusal, rows, run

SWEEP = ["min-noise", "--gain", "9dB"]
FIELDS = """file freq_ghz target_db status gain_db nf_db nf_min_db gain_limit_db gamma_s_mag
gamma_s_deg zs_re_ohm zs_im_ohm gamma_l_mag gamma_l_deg zl_re_ohm zl_im_ohm input_return_loss_db
k mu input_stable interpolated noise_temp_k"""


def flat(*freq_ghz, rn=(), options="# GHz S MA R 50", s22=0.1):
    s_rows = "".join(f"{f} 0.5 0 4 0 0 0 {s22} 0\n" for f in freq_ghz)
    noise = zip(freq_ghz, rn or [0.2] * len(freq_ghz), strict=True)
    return f"{options}\n{s_rows}" + "".join(f"{f} 1 0.5 0 {value}\n" for f, value in noise)


def test_fields_hold_what_their_names_say():
    (row,) = rows(*SWEEP, "--freq", "22", HEMT)
    (text,) = csv_rows(*SWEEP, "--freq", "22", HEMT)
    assert list(row) == list(text)
    assert list(row) == [*FIELDS.split(), "extrapolated", "estimated", "nf_uncertainty_db"]
    d = lt.read(HEMT).at(22e9)
    source = oracle.polar(row["gamma_s_mag"], row["gamma_s_deg"])
    load = oracle.gamma_out(d, source)[0].conj()
    assert oracle.polar(row["gamma_l_mag"], row["gamma_l_deg"]) == pytest.approx(load, rel=1e-9)
    for name, gamma in (("zs", source), ("zl", load)):
        z = complex(row[f"{name}_re_ohm"], row[f"{name}_im_ohm"])
        assert z == pytest.approx(50 * (1 + gamma) / (1 - gamma), rel=1e-9)
    meant = {
        "gain_db": oracle.gain_db(d, source),
        "nf_db": oracle.nf_db(d, source),
        "nf_min_db": d.nf_min_db,
        "gain_limit_db": oracle.ceiling_db(d),
        "input_return_loss_db": oracle.return_loss_db(d, source),
        "k": oracle.k(d),
        "noise_temp_k": 290 * (10 ** (oracle.nf_db(d, source) / 10) - 1),
        "mu": abs(oracle.stability_edge(d)).min(axis=0),
    }
    for field, value in meant.items():
        assert row[field] == float(text[field])
        assert row[field] == pytest.approx(value[0], rel=1e-5 if field == "mu" else 1e-9)
    assert (text["input_stable"], text["interpolated"], row["interpolated"]) == (
        "true",
        "false",
        False,
    )


def test_rows_without_an_answer_are_empty():
    args = ["max-gain", "--nf", "0.5", "-"]
    content = flat(18, 22, 26, rn=[0.2, 0, 0.2])
    found = rows(*args, input=content)
    assert column(found, "status") == ["unreachable", "bad-data", "unreachable"]
    for field in ("gain_db", "nf_db", "zs_re_ohm", "gamma_l_deg", "input_stable", "k"):
        assert column(found, field) == [None] * 3
        assert column(csv_rows(*args, input=content), field) == [""] * 3
    table = run(*args, input=content).stdout
    assert "18.0  ≥ 1.000" in table
    assert "limited by NFmin" in table
    assert "unreachable at 2 and bad data at 1 of 3 frequencies" in table


@pytest.mark.parametrize(
    ("options", "freq_ghz", "between"),
    [
        ("--band 18.5-20.25", [18.5, 19, 20, 20.25], [1, 0, 0, 1]),
        ("--band 18-19 --step 400MHz", [18, 18.4, 18.8, 19], [0, 1, 1, 0]),
        ("--band 18.7-19 --step 0.1", [18.7, 18.8, 18.9, 19], [1, 1, 1, 0]),
        ("--points 3", [18, 22, 26], [0, 0, 0]),
        ("--freq 21 --freq 18100MHz", [18.1, 21], [1, 0]),
    ],
)
def test_which_rows(options, freq_ghz, between):
    found = rows(*SWEEP, *options.split(), HEMT)
    assert (column(found, "freq_ghz"), column(found, "interpolated")) == (freq_ghz, between)


def test_rows_go_by_file_then_target_then_frequency_across_blocks():
    found = csv_rows("min-noise", "--gain", "9dB,8dB", "--points", 5001, HEMT, CONDITIONAL)
    keys = [(row["file"], -float(row["target_db"]), float(row["freq_ghz"])) for row in found]
    assert keys == sorted(set(keys))
    assert len(keys) == 4 * 5001


@pytest.mark.parametrize(
    ("has", "gives", "note"),
    [
        ((18, 26), [18, 26], None),
        ((2, 20, 30), [18, 20, 26], "--band all takes 2–30 GHz"),
        ((1, 2), [1, 2], "do not cover the default 18–26 GHz"),
        ((10, 24), [10, 24], "using all of 10–24 GHz"),
    ],
)
def test_the_default_band(has, gives, note):
    assert column(rows(*SWEEP, "-", input=flat(*has)), "freq_ghz") == gives
    said = run(*SWEEP, "-", input=flat(*has)).stderr.splitlines()
    assert [note in line for line in said] == ([True] if note else [])
    assert run(*SWEEP, "--band", "all", "-", input=flat(*has)).stderr == ""


@pytest.mark.parametrize("option", ["--band=1-26", "--freq=27"])
@pytest.mark.parametrize("command", [SWEEP, ["info"]])
def test_a_band_outside_the_data(command, option):
    assert "Try --band 18-26GHz" in refusal(*command, option, HEMT)


def test_a_bad_file_stops_the_run_before_any_output():
    assert "absent.s2p" in refusal(*SWEEP, "--format", "csv", HEMT, "absent.s2p")
    assert "only once" in refusal(*SWEEP, "-", "-")


def test_warnings_are_once_a_file_and_only_for_rows_in_use():
    content = flat(1, 2, 3, 4, rn=[0.01, 0.2, 0.2, 0.2])
    sweep = ["min-noise", "--gain", "7,8,9", "-", "--band"]
    assert run(*sweep, "all", input=content).stderr.count("no real two-port") == 1
    assert "at 1 GHz" in run(*sweep, "1.5-4", input=content).stderr
    assert run(*sweep, "2-4", input=content).stderr == ""
    in_ohms = flat(18, 26, rn=[10, 10])
    assert "--rn-ohms" in run(*SWEEP, "-", input=in_ohms).stderr
    assert rows(*SWEEP, "--rn-ohms", "-", input=in_ohms) == rows(*SWEEP, "-", input=flat(18, 26))


def test_marks_are_explained_once():
    table = run("max-gain", "--nf=2,3,4", "--step=1", "--msg-backoff=-1", CONDITIONAL).stdout
    assert "*~!" in table
    legend = [line[0] for line in table.splitlines() if line[:2] in ("* ", "! ", "~ ")]
    assert legend == ["*", "!", "~"]
    assert max(map(len, table.splitlines())) <= 80


def test_rules_reach_the_solver():
    d = lt.read(CONDITIONAL).at(20e9)
    most = ["max-gain", "--nf=5", "--freq=20", CONDITIONAL]
    (row,) = rows(*most, "--msg-backoff=2dB", "--method=search")
    assert row["gain_db"] == pytest.approx(oracle.ceiling_db(d, 2)[0])
    assert rows(*most, "--exact")[0]["nf_db"] == 5
    (row,) = rows(*SWEEP, "--freq=18", "--return-loss=10dB", HEMT)
    assert (row["status"], row["input_return_loss_db"]) == ("capped", pytest.approx(10))


def test_info():
    content = flat(1, 2, options="# MHz S MA R 50", s22=0).replace("2 1 0.5 0 0.2\n", "")
    first, second = rows("info", "-", input=content)
    assert first == {
        "extrapolated": False,
        "estimated": False,
        "nf_uncertainty_db": None,
        "file": "<stdin>",
        "freq_ghz": 0.001,
        "nf_min_db": 1,
        "gamma_opt_mag": 0.5,
        "gamma_opt_deg": 0,
        "rn_ohm": 10,
        "associated_gain_db": pytest.approx(oracle.db(16 / 0.75)),
        "k": None,
        "mu": None,
        "max_gain_db": pytest.approx(oracle.db(16 / 0.75)),
        "max_gain_kind": "MAG",
        "interpolated": False,
        "version": "1.0",
        "port1_reference_ohm": 50,
        "port2_reference_ohm": 50,
        "nf_db": None,
        "gain_db": None,
        "noise_temp_k": None,
    }
    assert (second["nf_min_db"], second["max_gain_kind"]) == (None, "MAG")


def test_info_without_noise_data_and_in_another_reference():
    content = Path(CONDITIONAL).read_text().split("! GHz NFmin")[0].replace("R 50", "R 75")
    result = run("info", "-", input=content)
    assert "reference 75 Ω" in result.stdout
    assert "Noise: none" in result.stdout
    assert "Γ is given in 50 Ω" in result.stderr
    assert column(rows("info", "-", input=content), "k") == pytest.approx(
        column(rows("info", CONDITIONAL), "k")
    )
