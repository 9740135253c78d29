"""Real files and their expected answers, from the folder that LNA_TRADEOFF_SHARED names."""

import csv
from itertools import groupby

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lna_tradeoff as lt
from tests.support import column, csv_rows, refusal, rows, run

TGF2018 = "files/qorvo_TGF2018_Noise_parameters_Vds2V_Ids28mA.s2p"


def table(path, **options):
    with open(path, newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream, **options))


def test_every_expected_row(vendor):
    expected = table(vendor / "expected.csv")
    assert len(expected) > 2000
    for name, wanted in groupby(expected, lambda row: row["file"]):
        found = {
            (command, float(row["target_db"]), float(row["freq_ghz"])): row
            for command, *targets in (["min-noise", "--gain=9dB,18dB"], ["max-gain", "--nf=1,1.5"])
            for row in csv_rows(command, *targets, "--band", "all", vendor / name)
        }
        for row in wanted:
            ours = found[row["command"], float(row["target_db"]), float(row["freq_ghz"])]
            assert (ours["status"] == "unreachable") == (row["gain_db"] == "")
            for field in ("gain_db", "nf_db", "gamma_s_mag"):
                assert float(ours[field] or -1) == pytest.approx(float(row[field] or -1), abs=1e-4)


def test_the_makers_gain_column(vendor):
    lines = [line.replace("!", " ").split() for line in (vendor / TGF2018).read_text().splitlines()]
    makers = {float(w[0]) / 1e9: float(w[5]) for w in lines if len(w) == 6 and w[0].isdigit()}
    ours = {row["freq_ghz"]: row["associated_gain_db"] for row in rows("info", vendor / TGF2018)}
    assert len(makers) == 25
    assert_allclose([ours[freq] for freq in makers], list(makers.values()), atol=0.06)


def test_every_file_is_read_or_has_no_noise_data(vendor):
    sources = table(vendor / "SOURCES.tsv", delimiter="\t")
    assert len(sources) > 80
    for source in sources:
        path = vendor / source["file"]
        shown = run("info", path).stdout
        if path.suffix == ".mdif":  # many devices, which tests/formats/test_members.py reads
            assert "170 members" in shown
            continue
        if source["noise GHz"]:
            band = [float(edge) * 1e9 for edge in source["noise GHz"].split("-")]
            assert lt.read(path).noise_band_hz == pytest.approx(band)
            for command in (["min-noise", "--gain=15"], ["max-gain", "--nf=1"], ["cascade"]):
                shown += run(*command, path).stdout
        else:
            assert "no noise data" in refusal("min-noise", "--gain", "9", path)
        assert max(len(line) for line in shown.splitlines() if line.strip(":") != str(path)) <= 80


def test_ranking_the_bias_set(vendor):
    spec = ["--gain", "18dB", "--nf", "1dB", "--band", "5-6GHz"]
    ranked = rows("rank", *spec, vendor / "bias-set")
    assert len(ranked) == 29
    assert (ranked[-1]["verdict"], ranked[-1]["note"][:13]) == ("skipped", "no noise data")
    for row in ranked[:-1]:
        run("check", *spec, row["file"], code={"pass": 0, "fail": 1}[row["verdict"]])
    shown = run("rank", *spec, "--top", "28", vendor / "bias-set").stdout.splitlines()
    assert len({line.split()[-1] for line in shown if line.endswith(".s2p")}) == 28


@pytest.mark.parametrize(
    "name",
    [
        TGF2018,
        "files/nxp_BFU725F_2V_5mA_S_N.s2p",
        "files/nxp_Spar_BFR540_commonemitter8V30mA.s2p",
        "files/spec_Example19.s2p",
    ],
)
def test_stabilizing_a_real_part(vendor, name):
    options = [row["option"] for row in rows("stabilize", vendor / name) if row["option"]]
    assert options
    for option in options:
        found = rows("info", *option.split(), "--points=4001", vendor / name)
        assert np.min(column(found, "mu")) >= 1
