"""An estimate of the noise is available in every command, and never passes for a measurement."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
import skrf

import lna_tradeoff as lt
from lna_tradeoff.noise_model import estimate
from tests.support import HEMT, SAMPLES, SHORT_NOISE, column, process, refusal, rows, run, said

BOARD = SAMPLES / "k_band.toml"
ESTIMATED = SHORT_NOISE, "--estimate-noise"
#: Each of these has a row for 10 GHz, which is measured, and one for 20 GHz, which is not.
BY_FREQUENCY = (
    "min-noise --gain 9dB",
    "max-gain --nf 2dB",
    "check --gain 9dB --nf 2dB",
    "frontier --points 2",
    "cascade",
    "info",
    f"analyze {BOARD}",
)


@pytest.fixture
def bare(tmp_path):
    """The sample without any noise data."""
    lt.write(lt.read(SHORT_NOISE).without_noise(), tmp_path / "bare.s2p")
    return tmp_path / "bare.s2p"


@pytest.mark.parametrize("command", BY_FREQUENCY)
def test_each_row_says_whether_it_is_estimated(command):
    args = *command.split(), *ESTIMATED, "--freq", "10GHz,20GHz"
    found = rows(*args, code=None)
    assert "estimated,nf_uncertainty_db" in ",".join(found[0])
    assert {row["freq_ghz"] for row in found} == {10, 20}
    for row in found:
        assert row["estimated"] is (row["freq_ghz"] == 20)
        assert row["nf_uncertainty_db"] > 0.1 if row["estimated"] else not row["nf_uncertainty_db"]
    shown = run(*args, code=None)
    assert "±" in shown.stdout
    assert "estimated" in shown.stdout
    assert "its noise is estimated for 13–26 GHz" in shown.stderr
    assert max(map(len, shown.stdout.splitlines()[1:])) <= 80


@pytest.mark.parametrize("command", BY_FREQUENCY)
def test_measured_answers_are_the_same_with_the_option(command):
    args = *command.split(), SHORT_NOISE, "--band", "4-12GHz"
    assert said(*args, code=None) == said(*args, "--estimate-noise", code=None)


def test_only_estimated_rows_are_marked():
    lines = run("min-noise", "--gain=9", *ESTIMATED, "--freq=12GHz,13GHz").stdout.splitlines()
    measured, estimated = (line for line in lines if line.startswith(("12.0", "13.0")))
    assert ("≈" in measured, "±" in measured) == (False, False)
    assert ("≈" in estimated, "±" in estimated) == (True, True)


def test_an_estimate_depends_on_neither_the_band_nor_the_run():
    args = "min-noise", "--gain=9", *ESTIMATED, "--format=csv"
    one = process(*args, "--freq=20", env=os.environ | {"PYTHONHASHSEED": "1"}).stdout.splitlines()
    assert len(one) == 2
    assert one[1].decode() in run(*args, "--band=all").stdout.splitlines()


def test_the_main_job_loads_no_fit():
    script = (
        "import sys; from lna_tradeoff.cli.main import main\n"
        f"main(['min-noise', '--gain=9', {HEMT!r}], standalone_mode=False)\n"
        "print([name for name in sys.modules if 'noise_model' in name or 'optimize' in name])"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8")
    assert done.stdout.splitlines()[-1] == "[]"


def test_writing_a_report_loads_no_fit():
    script = (
        "import sys; import lna_tradeoff as lt\n"
        f"lt.write(lt.info({HEMT!r}), sys.stdout)\n"
        "print([name for name in sys.modules if 'noise_model' in name])"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8")
    assert done.stdout.splitlines()[-1] == "[]"


def test_info_counts_every_noise_row_of_the_file_and_no_estimate(tmp_path):
    filler = tmp_path / "filler.s2p"
    with open(SHORT_NOISE, encoding="utf-8") as sample:
        filler.write_text(sample.read().replace(" 2   0.155 ", " 2   0.000 "), encoding="utf-8")
    for args in ([filler], ESTIMATED):
        assert "Noise: 2–12 GHz, 6 points" in said("info", *args)


def test_check_needs_a_margin_above_the_uncertainty():
    (answer,) = rows("min-noise", "--gain=9", *ESTIMATED, "--freq=20")
    safe_db = answer["nf_db"] + answer["nf_uncertainty_db"]
    args = "check", "--gain=9", *ESTIMATED, "--freq=20"
    assert said(*args, f"--nf={safe_db + 0.005}").startswith("PASS")
    failed = said(*args, f"--nf={safe_db - 0.005}", code=1)
    assert "margin is less than the estimate's uncertainty" in failed
    (row,) = rows(*args, f"--nf={safe_db - 0.005}", code=1)
    assert (row["passed"], row["nf_margin_db"] > 0) == (False, True)


@pytest.mark.parametrize(("gain_db", "nf_db"), [(9, 1.6), (10, 1.75), (9, 1.0), (12, 3)])
def test_the_specs_that_check_offers_do_pass(gain_db, nf_db):
    where = *ESTIMATED, "--band=18-20GHz"
    words = said("check", f"--gain={gain_db}", f"--nf={nf_db}", *where, code=1).split()
    offers = [words[at : at + 4] for at, word in enumerate(words) if word == "--gain"]
    assert offers
    for offer in offers:
        run("check", *offer, *where)


@pytest.fixture
def library(tmp_path, bare):
    for path in (HEMT, SHORT_NOISE):
        shutil.copy(path, tmp_path)
    return tmp_path


def test_rank_fits_only_the_files_that_need_it(library, monkeypatch):
    fitted, fit = [], estimate.fit
    monkeypatch.setattr(estimate, "fit", lambda d, e: fitted.append(d.name) or fit(d, e))
    args = "rank", "--gain=9", "--nf=1.6", "--band=18-20GHz", "--estimate-noise", library
    found = rows(*args, "--jobs=1")
    assert fitted == [str(library / "hemt_short_noise.s2p")]
    assert column(found, "verdict") == ["pass", "fail", "skipped"]
    assert column(found, "estimated")[:2] == [False, True]
    assert found[1]["fails_on"] == "uncertainty"
    assert 0 < found[1]["nf_margin_db"] < found[1]["nf_uncertainty_db"]
    assert rows(*args, "--jobs=2") == found
    assert "±" in run(*args).stdout


@pytest.mark.parametrize(
    ("band", "options"),
    [("12-13GHz", "add --extrapolate or --estimate-noise"), ("18-20GHz", "add --estimate-noise")],
)
def test_rank_names_what_would_include_a_skipped_file(library, band, options):
    shutil.copy(SAMPLES / "hemt_conditional.s2p", library)
    for form in ("table", "csv"):
        args = "rank", "--gain=9", "--nf=2", f"--band={band}", library, f"--format={form}"
        shown = run(*args, code=2 if band == "12-13GHz" else 0)
        text = " ".join((shown.stdout + shown.stderr).split())
        assert f"hemt_short_noise.s2p, {options}." in text
        assert "To include bare.s2p, write a copy" in text


def test_each_dead_end_names_the_option_that_helps(bare):
    assert "add --estimate-noise" in run("min-noise", "--gain=9", SHORT_NOISE).stderr
    assert "or --estimate-noise" in refusal("check", "--gain=9", "--nf=2", SHORT_NOISE)
    assert "or --estimate-noise" in refusal("design", "--gain=7", SHORT_NOISE)
    assert "--nfmin 0.6dB@20GHz" in refusal("min-noise", "--gain=9", bare)
    assert "--nfmin 0.6dB@20GHz" in refusal("min-noise", "--gain=9", bare, "--estimate-noise")
    assert "--nfmin 0.6dB@20GHz" in run("analyze", BOARD, bare, code=None).stderr
    assert "--estimate-noise" not in refusal("min-noise", "--gain=9", SHORT_NOISE, "--freq=27")


def test_the_s_parameters_are_never_extended():
    assert "2–26 GHz" in refusal("min-noise", "--gain=9", *ESTIMATED, "--freq=27")


def test_nf_min_is_repeatable_and_implies_the_estimate(bare):
    found = rows("info", bare, "--nfmin=0.8dB@10GHz", "--nfmin", "120K@20", "--freq=10GHz,20GHz")
    assert column(found, "nf_min_db") == pytest.approx([0.8, 10 * np.log10(1 + 120 / 290)])
    assert column(found, "estimated") == [True, True]


@pytest.mark.parametrize(
    ("options", "why"),
    [
        ("--nfmin=0.6dB", "0.6dB@20GHz"),
        ("--nfmin=20GHz@0.6dB", "wrong unit"),
        ("--nfmin=0dB@20GHz", "above 0 dB"),
        ("--nfmin=1dB@30GHz", "outside its S-parameters"),
        ("--nfmin=1dB@20GHz --nfmin=1.2dB@20GHz", "two different noise figures"),
        (f"--nfmin=1dB@20GHz {HEMT}", "give one file"),
    ],
)
def test_a_bad_nf_min_is_refused(bare, options, why):
    assert why in refusal("min-noise", "--gain=9", bare, *options.split())


def test_the_makers_nf_min_wins():
    args = "info", SHORT_NOISE, "--nfmin=2dB@10GHz", "--freq=10"
    assert "NFmin given at 10 GHz is not used" in run(*args).stderr
    assert rows(*args) == rows("info", SHORT_NOISE, "--freq=10")


def test_an_amplifiers_uncertainty_is_its_transistors():
    """With a lossless input network, the amplifier's ± is close to that of NFmin."""
    design = lt.parse_design('band = "20GHz"\ninput = ["series 100pF"]')
    data = lt.read(SHORT_NOISE, estimate_noise=True)
    alone = lt.info(data, source_ohm=50, band=20e9).to_dataframe().nf_uncertainty_db[0]
    assert lt.analyze(design, data).nf_uncertainty_db == pytest.approx(alone, rel=0.1)
    assert np.isnan(lt.analyze(design, HEMT).nf_uncertainty_db)


def test_analyze_qualifies_a_limit_that_is_met_within_the_uncertainty():
    args = "analyze", BOARD, *ESTIMATED, "--freq=20"
    (row,) = rows(*args, code=None)
    close, safe = (row["nf_db"] + share * row["nf_uncertainty_db"] for share in (0.5, 1.1))
    assert "by less than the uncertainty" in said(*args, f"--nf={close}", code=None)
    assert "by less than the uncertainty" not in said(*args, f"--nf={safe}", code=None)


def test_design_shows_the_uncertainty(bare):
    options = "--gain=6 --band=20-20.2GHz --no-layout --effort=0.02 --jobs=1 --nfmin=1.4dB@20GHz"
    assert "(estimated, ±0." in said("design", bare, *options.split())


def test_stabilize_and_smith_take_the_option(tmp_path):
    assert all(column(rows("stabilize", *ESTIMATED, "--band=18-20GHz"), "estimated"))
    run("smith", *ESTIMATED, "--freq=20", "--gain=9", "-o", tmp_path / "chart.svg")
    assert "estimated" in (tmp_path / "chart.svg").read_text()


@pytest.mark.parametrize("command", [*BY_FREQUENCY[:5], BY_FREQUENCY[6]])
def test_plots_mark_the_estimate(tmp_path, command):
    for band, marked in (("18-20GHz", True), ("8-12GHz", False)):
        run(*command.split(), *ESTIMATED, "--band", band, "--plot", tmp_path / "p.svg", code=None)
        assert ("estimated" in (tmp_path / "p.svg").read_text().lower()) is marked


@pytest.mark.parametrize("writer", ["model", "export --estimate-noise"])
def test_a_written_file_is_marked_again_when_it_is_read(tmp_path, writer):
    run(*writer.split(), SHORT_NOISE, "-o", path := tmp_path / "whole.s2p")
    assert "ESTIMATED NOISE: the noise data for 13–26 GHz" in path.read_text().replace("-", "–")
    sweep = "min-noise", "--gain=8", "--band=all", "--step=0.5"
    read_back, direct = rows(*sweep, path), rows(*sweep, *ESTIMATED)
    assert column(read_back, "estimated") == column(direct, "estimated")
    for field in ("nf_db", "nf_uncertainty_db"):
        assert column(read_back, field) == pytest.approx(column(direct, field), abs=1e-4)
    assert lt.from_network(skrf.Network(path)).at(20e9).estimated[0]


def test_an_amplifiers_file_is_marked_too(tmp_path):
    args = "analyze", BOARD, *ESTIMATED, "--freq=20"
    (row,) = rows(*args, "--touchstone", tmp_path / "amp.s2p", code=None)
    (again,) = rows("info", tmp_path / "amp.s2p", "--source=50ohm", "--freq=20")
    assert again["nf_uncertainty_db"] == pytest.approx(row["nf_uncertainty_db"], rel=0.1)


def test_a_marked_file_without_its_uncertainties_is_refused(tmp_path):
    run("model", SHORT_NOISE, "-o", path := tmp_path / "whole.s2p")
    lines = path.read_text().splitlines(keepends=True)
    path.write_text("".join(line for line in lines if "Uncertainty at" not in line))
    assert "uncertainty are gone" in refusal("info", path)


def test_an_estimate_does_not_come_back_as_a_measured_table(tmp_path, bare):
    run("model", SHORT_NOISE, "-o", tmp_path / "noise.csv")
    assert lt.read(bare, noise=tmp_path / "noise.csv").band_hz == (2e9, 12e9)


def test_model_reports_and_plots_the_fit(tmp_path):
    shown = said("model", SHORT_NOISE, "--plot", tmp_path / "fit.png")
    assert "Evidence the noise data for 2–12 GHz" in shown
    assert "Estimated 13–26 GHz" in shown
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")
    found = lt.model(SHORT_NOISE)
    assert found.elements["gm"] == pytest.approx(0.039, rel=0.1)  # as in sample_data/generate.py
    assert found.misfit.s < 0.02


def test_model_says_when_nothing_is_missing():
    assert "Estimated nothing" in said("model", HEMT)


def test_model_writes_nothing_over_its_input(tmp_path):
    path = shutil.copy(SHORT_NOISE, tmp_path)
    refusal("model", path, "-o", path, "--plot", tmp_path / "fit.png")
    assert lt.read(path).band_hz == (2e9, 12e9)
    assert not (tmp_path / "fit.png").exists()
