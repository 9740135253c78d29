"""design with no layout, at a small effort. Each file is checked by the tests' own formulas."""

import os
import random
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import lna_tradeoff as lt
from lna_tradeoff.autodiff import kernel
from tests import buildable, oracle
from tests.circuit_oracle import QUANTITY, si, tomllib
from tests.support import (
    COMMAND,
    CONDITIONAL,
    PHEMT,
    SAMPLES,
    STORED,
    column,
    designed_in,
    on_terminal,
    refusal,
    rows,
    run,
)

QUICK = ["--effort=0.06", "--jobs=1", "--no-layout", "--no-feedback"]
LUMPED = ["--band=2.4-2.5GHz", PHEMT]
START = """band = "2.4-2.5GHz"
source_inductance = "0.5nH"
input = ["series 10pF", "shunt 33nH + supply", "series 3.9nH"]
output = ["shunt 4.7nH + 47ohm + supply", "series 2pF"]
parts.inductor_q = 35
"""


@pytest.fixture
def designed(tmp_path):
    return partial(designed_in, tmp_path, *QUICK)


@pytest.mark.parametrize(
    ("args", "gain_db", "lines"),
    [(LUMPED, 14, False), ([CONDITIONAL], 8, True)],
    ids=["lumped", "microstrip"],
)
def test_a_circuit_meets_its_spec_and_can_be_built(designed, args, gain_db, lines):
    text, report = designed(f"--gain={gain_db}", "--effort=0.15", "--fewer-parts", *args)
    data, rng = lt.read(args[-1]), random.Random(0)
    buildable.require_buildable(text)
    assert ("line" in text) == lines
    found = buildable.in_band(text, data)
    assert found.gain_db.min() >= gain_db
    assert found.output_db.min() >= 10
    assert buildable.least_k(text, data) >= 1.05
    assert f"NF {found.nf_db.max():.3f} dB" in report
    assert (
        found.nf_db.max()
        < np.interp(
            float(re.search(r"(\d[\d.]*)GHz", text)[1]) * 1e9, data.noise_freq_hz, data.nf_min_db
        )
        + 0.2
    )
    assert (
        sum(buildable.least_k(buildable.a_build(text, rng), data, 400) < 1 for _ in range(100)) <= 2
    )
    _, fewer = report.split("fewer parts")
    counts = [int(n) for n in re.findall(r"(\d+)(?: \S+){5} (?:meets|misses)", fewer)]
    assert len(counts) == len(re.findall("meets|misses", fewer)) > 0
    assert counts == sorted(set(counts), reverse=True)
    assert all(4 <= count < buildable.part_count(text) for count in counts)


def test_the_most_gain_within_every_limit(designed):
    text, report = designed(
        "--nf=0.5", "--return-loss=8", "--output-vswr=1.5", "--ripple=0.2", "--min-k=1.2", *LUMPED
    )
    found = buildable.in_band(text, lt.read(PHEMT))
    assert found.nf_db.max() <= 0.5
    assert found.input_db.min() >= 8
    assert found.output_db.min() >= oracle.db(25)
    assert np.ptp(found.gain_db) <= 0.2
    assert buildable.least_k(text, lt.read(PHEMT)) >= 1.2
    assert found.gain_db.min() > 14
    assert "below the highest possible at that noise" in report


def test_the_stock_can_be_chosen(designed):
    options = [
        "--series=e12",
        "--inductor-q=30",
        "--source-inductance=0.4nH",
        "--feed-resistance=20",
    ]
    text, _ = designed("--gain=12", "--max-parts=7", *options, *LUMPED)
    buildable.require_buildable(text, series=buildable.E24[::2], feed=20)
    assert buildable.part_count(text) <= 7
    assert 'source_inductance = "400pH"' in text
    assert "inductor_q = 30" in text

    board = [
        "--permittivity=2.2",
        "--height=20mil",
        "--min-width=0.3mm",
        "--max-width=1mm",
        "--source-inductance=20-60pH",
    ]
    text, _ = designed("--gain=7", "--band=20-21", *board, CONDITIONAL)
    buildable.require_buildable(text, narrowest=0.3e-3)
    assert 20e-12 <= si(tomllib.loads(text)["source_inductance"]) <= 60.001e-12
    assert buildable.in_band(text, lt.read(CONDITIONAL)).gain_db.min() >= 7
    assert 'height = "0.508mm"' in text


def test_one_circuit_serves_every_corner(designed):
    corners = [SAMPLES / f"hemt_2V_{bias}mA.s2p" for bias in ("05", "25")]
    text, _ = designed("--gain=7", "--band=19-21", *corners)
    for data in map(lt.read, corners):
        assert buildable.in_band(text, data).gain_db.min() >= 7
        assert buildable.least_k(text, data) >= 1.05


def test_centring_is_cheap_by_default_and_can_be_demanded(designed):
    def share(*more):
        text, _ = designed("--gain=15", *more, *LUMPED)
        data, rng = lt.read(PHEMT), random.Random(1)
        builds = [buildable.in_band(buildable.a_build(text, rng), data, 3) for _ in range(200)]
        met = [b.gain_db.min() >= 15 and b.output_db.min() >= 10 for b in builds]
        return np.mean(met), buildable.in_band(text, data).nf_db.max()

    plain, usual, demanded = share("--yield=0%"), share(), share("--yield=90%")
    assert plain[0] < 0.8 < min(usual[0], 0.88) <= 0.88 < demanded[0]
    assert usual[1] <= plain[1] + 0.02


def test_a_start_keeps_its_topology_and_its_parts(designed):
    text, _ = designed("--gain=13", "--band=3.4-3.6", "--start=-", PHEMT, input=START)
    ours, theirs = (tomllib.loads(QUANTITY.sub(lambda m: m[3], each)) for each in (text, START))
    assert (ours["input"], ours["output"]) == (theirs["input"], theirs["output"])
    assert "inductor_q = 35" in text
    assert 'band = "3.4-3.6GHz"' in text
    buildable.require_buildable(text)
    assert buildable.in_band(text, lt.read(PHEMT)).gain_db.min() >= 13


def test_a_miss_gives_the_nearest_stable_circuit(designed):
    text, report = designed("--gain=14", "--nf=0.2", *LUMPED, code=1)
    assert "NOT FOUND" in report
    assert "Misses noise: 0.2 dB by" in report
    assert buildable.least_k(text, lt.read(PHEMT)) >= 1
    assert buildable.in_band(text, lt.read(PHEMT)).gain_db.min() >= 14


@pytest.mark.parametrize(
    ("spec", "why"), [("--gain=21", "dB of gain"), ("--nf=0.1", "less noise than")]
)
def test_the_bound_rules_a_spec_out_at_once(tmp_path, monkeypatch, spec, why):
    monkeypatch.setattr("lna_tradeoff.api.design.search.synthesise", pytest.fail)
    shown = run("design", spec, *QUICK, *LUMPED, "-o", tmp_path / "a.toml", code=1).stdout
    assert "rules this spec out" in shown
    assert why in " ".join(shown.split())
    assert rows("design", spec, *QUICK, *LUMPED, code=1) == []
    assert os.listdir(tmp_path) == []


def test_the_same_circuit_on_any_number_of_cores_with_progress_on_a_terminal(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # so that standard output has the same path to the transistor
    args = ["design", "--gain=12", "--effort=0.02", "--max-parts=7", "--no-layout", *LUMPED, "-o-"]
    alone = run(*args, "--jobs=1").stdout
    assert "Designing" in on_terminal(*args[:-1], "-o", tmp_path / "a.toml", "--jobs=3")
    assert alone == (tmp_path / "a.toml").read_text()
    assert alone != run(*args, "--jobs=1", "--seed=5").stdout
    code = "import multiprocessing as m, lna_tradeoff.cli.main as c\n"
    code += "m.set_start_method('spawn'); c.main()"
    assert (
        subprocess.check_output([sys.executable, "-c", code, *args, "--jobs=2"], text=True) == alone
    )


def test_the_report_is_analyzes(tmp_path):
    path = tmp_path / "amp.toml"
    ours = rows("design", "--gain=14", *QUICK, *LUMPED, "-o", path, "--plot", tmp_path / "a.png")
    assert ours
    assert ours == rows(
        "analyze", path, PHEMT, "--gain=14", "--output-return-loss=10", "--trials=1000"
    )
    assert (tmp_path / "a.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        ([CONDITIONAL], "give a gain"),
        (["--gain=9", PHEMT], "does not cover 18–26"),
        (["--gain=9", "--technology=lumped", CONDITIONAL], "--technology microstrip"),
        (["--gain=9", "--source-inductance=1-0.5nH", *LUMPED], "run upward"),
        (["--gain=9", "--permittivity=0.5", CONDITIONAL], "permittivity"),
        (["--gain=9", "--yield=0.9", *LUMPED], "percentage"),
        (["--gain=9", "--start", STORED, CONDITIONAL], "a width and a length"),
        (["--gain=9", "-o", "a.csv", *LUMPED], "design file"),
    ],
)
def test_refusals(args, cause):
    assert cause in refusal("design", *args)


@pytest.mark.parametrize("killed", [False, True], ids=["interrupts", "killed"])
def test_any_number_of_interrupts_or_a_kill_leaves_nothing(tmp_path, killed):
    kernel.compiled()  # or it would say so
    args = [*COMMAND, "design", "--gain=14", "--effort=3", "--jobs=2", "--no-layout", *LUMPED]
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen(
        [*args, "-o", tmp_path / "a.toml"], start_new_session=True, **pipes
    ) as child:
        workers = Path(f"/proc/{child.pid}/task/{child.pid}/children")
        for _ in range(300 if workers.exists() else 25):
            if workers.exists() and workers.read_text():
                break
            time.sleep(0.2)
        time.sleep(0.2)
        for _ in range(0 if killed else 6):
            with suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGINT)
            time.sleep(0.05)
        if killed:
            child.kill()
        said = child.communicate(timeout=60)[1]  # a worker that lived on would hold the pipe
    assert (child.returncode, said) == ((-9, b"") if killed else (130, b"Interrupted.\n"))
    assert os.listdir(tmp_path) == []


def test_rank_designs_for_distinct_files_that_could_win(tmp_path):
    for name, bias in (("a", "10"), ("b", "10"), ("c", "15"), ("d", "25"), ("e", "05")):
        shutil.copy(SAMPLES / f"hemt_2V_{bias}mA.s2p", tmp_path / f"{name}.s2p")
    shutil.copy(CONDITIONAL, tmp_path / "z.s2p")
    rank = ["rank", "--gain=7", "--nf=2", "--band=19-20", *QUICK, "--design=2", tmp_path]
    found = rows(*rank)
    assert column(found, "design_outcome") == ["meets", "cannot-win", *[None] * 4]
    assert found[0]["bound_nf_db"] < found[0]["built_nf_db"] < found[1]["bound_nf_db"]
    assert "No file further down could do better" in run(*rank).stdout

    (tmp_path / "z.s2p").unlink()
    found = rows(*rank, "--design=3")
    built = [row["built_nf_db"] for row in found if row["design_outcome"] == "meets"]
    assert built
    assert built == sorted(built) == column(found, "built_nf_db")[: len(built)]
    assert {row["file"][-5]: row["design_outcome"] for row in found}["b"] == "duplicate"
    assert "own resistors" in refusal(*rank, "--output-shunt=200")
