"""rank: order, skips, workers and exit codes."""

import os
import shutil
import signal
import subprocess
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from tests import oracle
from tests.support import (
    COMMAND,
    CONDITIONAL,
    HEMT,
    PHEMT,
    SAMPLES,
    column,
    on_terminal,
    process,
    refusal,
    rows,
    run,
    said,
    save,
)

RANK = ["rank", "--gain", "9dB", "--nf", "1.5dB"]


@pytest.fixture
def library(tmp_path):
    (tmp_path / "deep" / "er").mkdir(parents=True)
    (tmp_path / "deep" / "loop").symlink_to(tmp_path)
    shutil.copy(HEMT, tmp_path / "hemt.S2P")
    shutil.copy(CONDITIONAL, tmp_path / "deep" / "er" / "best.txt")
    (tmp_path / "README.txt").write_text("Not a device.")
    (tmp_path / "broken.s2p").write_bytes(b"\0\1\2")
    (tmp_path / "quiet.ts").write_text("# GHz\n20 0 0 1 0 0 0 0 0")
    save(oracle.random_devices(0, 2), tmp_path / "low.s2p")
    os.mkfifo(tmp_path / "pipe.s2p")
    return tmp_path


def test_folders_are_searched_and_skips_have_reasons(library):
    found = rows(*RANK, library, library / "hemt.S2P")
    assert [(row["rank"], Path(row["file"]).name, row["verdict"]) for row in found] == [
        (1, "best.txt", "pass"),
        (2, "hemt.S2P", "fail"),
        (None, "broken.s2p", "skipped"),
        (None, "low.s2p", "skipped"),
        (None, "quiet.ts", "skipped"),
    ]
    for row, cause in zip(
        found[1:], ["short of 9 dB", "binary", "not cover", "no noise"], strict=True
    ):
        assert cause in row["note"]
    table = " ".join(run(*RANK, "--top=1", library).stdout.split())
    assert "3 skipped (1 unreadable, 1 band not covered, 1 no noise data)" in table
    assert "best.txt" in table
    assert "hemt" not in table


@pytest.mark.parametrize(("path", "code"), [(".", 0), ("hemt.S2P", 1), ("low.s2p", 2)])
def test_exit_codes(library, path, code):
    assert process(*RANK, library / path).returncode == code


def test_an_empty_folder(tmp_path):
    assert "no device files" in refusal(*RANK, tmp_path)


def test_the_order_against_brute_force(tmp_path):
    devices = oracle.each(oracle.random_devices(8, 40))
    for index, d in enumerate(devices):
        save(d, tmp_path / f"{index}.s2p")
    found = rows("rank", "--gain=13", "--nf=2.5", "--band=all", tmp_path)
    keys = []
    for row in found:
        gains, noises = oracle.chart(devices[int(Path(row["file"]).stem)])
        assert (row["verdict"] == "pass") == ((gains >= 13) & (noises <= 2.5)).any()
        reached = gains.max() >= 13
        keys.append(noises[gains >= 13].min() if reached else 100 - gains[noises <= 2.5].max())
    assert np.diff(keys).min() > -0.05  # the brute force's own resolution
    assert keys[0] < 2.5 < 50 < keys[-1]


def test_workers_give_the_same_output(library):
    text = Path(HEMT).read_bytes()
    one, two = (
        process(*RANK, library, "-", "--format=csv", f"--jobs={n}", input=text) for n in (1, 2)
    )
    assert one.stdout == two.stdout
    assert one.stdout.count(b",fail,") == 2


@pytest.mark.parametrize("pattern", ["{long}_{n}mA.s2p", "{n}_{long}.s2p"])
def test_long_names_stay_whole_and_under_their_rows(tmp_path, pattern):
    for n in (1, 2):
        shutil.copy(CONDITIONAL, tmp_path / pattern.format(long="x" * 65, n=n))
    lines = run(*RANK, tmp_path).stdout.splitlines()
    named = [(row.split()[:2], name.strip()) for row, name in pairwise(lines) if ".s2p" in name]
    assert named == [([str(n), "pass*"], pattern.format(long="x" * 65, n=n)) for n in (1, 2)]
    assert sum("─" in line for line in lines) == 1
    assert max(len(line) for line in lines if not line.endswith(str(tmp_path))) <= 80


def test_the_columns_are_named_as_margins():
    assert "Margin Margin File dB dB NF Ga" in said(*RANK, CONDITIONAL)
    assert "Margin Margin File K dB Te Ga" in said("rank", "--gain=9", "--nf=100K", CONDITIONAL)


def test_with_a_gain_alone_it_gives_each_files_own_noise_and_bias(tmp_path):
    files, asked = sorted(SAMPLES.glob("hemt_2V*.s2p")), ["--gain=9", "--band=18-20GHz"]
    ranked = rows("rank", *asked, *files, "--plot", tmp_path / "a.svg")
    for row in ranked:
        own = rows("min-noise", *asked, "--points=201", row["file"])
        assert row["nf_db"] == pytest.approx(max(column(own, "nf_db")), abs=1e-3)
        assert row["gain_db"] == pytest.approx(min(column(own, "gain_db")), abs=1e-3)
        assert f"{row['bias_v']:.0f}V_{row['bias_ma']:02.0f}mA" in row["file"]
    assert column(ranked, "nf_db") == sorted(column(ranked, "nf_db"))
    assert "(mA)" in (tmp_path / "a.svg").read_text()


def test_skipped_files_are_counted_and_only_a_near_miss_is_named():
    shown = said("rank", "--gain=9", "--band=18-20GHz", SAMPLES)
    assert "2 skipped (2 band not covered)" in shown
    assert "To include hemt_short_noise.s2p, add --estimate-noise" in shown
    assert "phemt" not in shown


@pytest.mark.parametrize(
    ("spec", "fails_on"),
    [
        # At 20 GHz this transistor has an NFmin of 1.44 dB, with 8.55 dB, and a MAG of 10.77 dB.
        ("--gain=8 --nf=1.5", None),
        ("--gain=11 --nf=3", "gain"),
        ("--gain=8 --nf=1.4", "noise"),
        ("--gain=11 --nf=1.4", "gain+noise"),
        ("--gain=10.5 --nf=1.5", "trade-off"),
        ("--gain=8 --nf=1.5 --return-loss=20", "return loss"),
        ("--gain=11 --nf=1.5 --return-loss=20", "gain+return loss"),
    ],
)
def test_the_limit_that_stands_in_the_way(spec, fails_on):
    assert rows("rank", *spec.split(), "--freq=20", HEMT, code=None)[0]["fails_on"] == fails_on


def test_a_return_loss_that_fails_every_file_is_explained_and_the_advice_works():
    command = ["rank", "--gain=15", "--nf=1", "--band=2.4-2.5", "--return-loss=10dB", PHEMT]
    table = " ".join(run(*command, code=1).stdout.split())
    assert "- - return loss phemt" in table
    assert "return loss of 10 dB stands in the way of 1 file, and 1 would pass" in table
    assert "--source-inductance usually helps (such as 500pH)" in table
    assert "--source-inductance" in run(*command, "--format=csv", code=1).stderr
    assert "stands in the way" not in run(*command, "--source-inductance=500pH").stdout


def test_progress_shows_only_on_a_terminal(library):
    assert "Ranking" in on_terminal(*RANK, library)
    assert process(*RANK, library).stderr == b""


def test_ctrl_c_stops_cleanly(tmp_path):
    gate = tmp_path / "gate"
    os.mkfifo(gate)
    for index in range(400):
        shutil.copy(HEMT, tmp_path / f"{index}.s2p")
    args = [*COMMAND, *RANK, "--jobs=2", gate, tmp_path, "-o", tmp_path / "out.csv"]
    with subprocess.Popen(args, stderr=subprocess.PIPE, start_new_session=True) as child:
        with open(gate, "w"):  # this opens once a worker is reading
            time.sleep(0.3)  # for the other worker to have started too
            os.killpg(child.pid, signal.SIGINT)
        assert child.communicate(timeout=60)[1] == b"Interrupted.\n"
    assert child.returncode == 130
    assert not (tmp_path / "out.csv").exists()
