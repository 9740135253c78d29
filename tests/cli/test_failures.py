"""Failing safely: odd surroundings, signals and faults of our own."""

import os
import re
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import lna_tradeoff as lt
from lna_tradeoff.api import workers
from tests.benchmark import PEAK_MEMORY
from tests.support import (
    COMMAND,
    CONDITIONAL,
    HEMT,
    PHEMT,
    SAMPLES,
    on_terminal,
    process,
    refusal,
    run,
)

CHECK = ["check", "--gain=5", "--nf=3", HEMT]


def test_plots_ignore_a_notebooks_backend_and_latex(tmp_path):
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\nbackend: TkAgg\n")
    for backend in ("module://matplotlib_inline.backend_inline", "inline"):
        env = os.environ | {"MPLBACKEND": backend}
        done = process(*CHECK, "--plot=a.png", env=env, cwd=tmp_path)
        assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.parametrize("fault", [ZeroDivisionError("oops"), EOFError(), RuntimeError("a\nb")])
def test_a_fault_of_our_own_is_not_a_failed_spec(monkeypatch, fault):
    def broken(*args, **keywords):
        raise fault

    monkeypatch.setattr(lt, "check", broken)
    (line,) = run(*CHECK, code=3, env={"LNA_TRADEOFF_DEBUG": None}).stderr.splitlines()
    assert type(fault).__name__ in line
    assert "report" in line


@pytest.mark.parametrize(("name", "stream"), [("/dev/stderr", "stderr"), ("/dev/fd/1", "stdout")])
def test_a_redirected_log_keeps_what_it_held(tmp_path, name, stream):
    log = tmp_path / "log"
    log.write_text("before\n")
    with open(log, "a") as appended:
        args = [*COMMAND, "info", HEMT, "--format=csv", "-o", name]
        subprocess.run(args, check=True, **{stream: appended})
        appended.write("after\n")
    assert log.read_text() == f"before\n{run('info', HEMT, '--format=csv').stdout}after\n"


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_a_signal_leaves_no_draft(tmp_path, number):
    args = [*COMMAND, "info", "--points=4000000", HEMT, "-o", tmp_path / "a.csv"]
    default = lambda: signal.signal(number, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(args, stderr=subprocess.PIPE, preexec_fn=default) as child:
        while not any(draft.stat().st_size for draft in tmp_path.iterdir()):
            assert child.poll() is None
            time.sleep(0.01)
        child.send_signal(number)
        assert child.communicate(timeout=60)[1] == b"Stopped.\n"
    assert (child.returncode, os.listdir(tmp_path)) == (128 + number, [])


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
@pytest.mark.parametrize("may_chown", [True, False])
def test_overwriting_keeps_the_owner(tmp_path, monkeypatch, may_chown):
    def refuse(*args):
        raise PermissionError

    path = tmp_path / "a.csv"
    path.write_text("old")
    os.chown(path, 1234, 4321)
    if not may_chown:
        monkeypatch.setattr(os, "chown", refuse)
    run("info", HEMT, "-o", path)
    assert (path.stat().st_uid, path.stat().st_gid, path.read_text()[:4]) == (1234, 4321, "file")
    assert os.listdir(tmp_path) == ["a.csv"]


@pytest.mark.parametrize("method", ["spawn", "forkserver"])
def test_rank_reads_a_shells_pipes_however_workers_start(method):
    code = (
        f"import multiprocessing as m; m.set_start_method({method!r});"
        "from lna_tradeoff.cli.main import main; main()"
    )
    script = '"$0" -c "$1" rank --gain=5 --nf=3 --jobs=2 <(cat "$2") <(cat "$2") "$3" "$2"'
    args = ["bash", "-c", script, sys.executable, code, HEMT, CONDITIONAL]
    shown = subprocess.run(args, capture_output=True, text=True, check=True).stdout
    assert "skipped" not in shown
    assert shown.count("/dev/fd/") == 2


def test_windows_gets_no_more_workers_than_it_allows(monkeypatch):
    counts = []
    real = workers.ProcessPoolExecutor
    monkeypatch.setattr(workers, "ProcessPoolExecutor", lambda n, **_: counts.append(n) or real(1))
    monkeypatch.setattr(workers, "sys", type("sys", (), {"platform": "win32"}))
    with workers.workers(200):
        assert counts == [61]


@pytest.mark.parametrize("command", [["min-noise", "--gain=9"], CHECK[:-1], ["cascade"]])
def test_a_long_search_is_refused_at_once(command):
    assert "20,000 rows" in refusal(*command, "--method=search", "--points=100000", HEMT)


def test_builds_at_very_many_frequencies_fit_in_memory():
    args = ["analyze", SAMPLES / "wifi.toml", PHEMT, "--freq=2:3:0.00005", "--trials=1000"]
    command = [sys.executable, "-c", PEAK_MEMORY, *COMMAND, *args, "--format=csv", "-o", os.devnull]
    assert int(subprocess.check_output(command, stderr=subprocess.DEVNULL)) < 500_000  # in kB


@pytest.mark.parametrize(("seconds_each", "has_bar"), [(0.6, True), (0.01, False)])
def test_work_on_many_devices_shows_progress_once_it_is_slow(seconds_each, has_bar):
    # A bar titled "Working" appears after one second. It reads the clock once for each device, and
    # this clock advances at each reading, so the machine's speed does not matter.
    code = (
        "import itertools, types; from lna_tradeoff.cli import progress;"
        f"clock = itertools.count(0, {seconds_each});"
        "progress.time = types.SimpleNamespace(monotonic=lambda: next(clock));"
        "from lna_tradeoff.cli.main import main; main()"
    )
    args = ["analyze", SAMPLES / "wifi.toml", *[PHEMT] * 4, "--format=csv"]
    shown = on_terminal(*args, command=[sys.executable, "-c", code])
    assert "Passed: 4 of 4 files." in shown
    assert ("Working" in shown) == has_bar


def test_the_main_job_loads_nothing_of_circuits_boards_or_archives():
    shown = process(
        "min-noise", "--gain=9", HEMT, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    )
    loaded = re.findall(r"lna_tradeoff\.\S+", shown.stderr.decode())
    assert "lna_tradeoff.tradeoff.tangency" in loaded
    others = "circuit|board|amplifier|synthesis|design|archive|mdif|tables"
    assert [name for name in loaded if re.search(others, name)] == []


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_during_monte_carlo_trials(number):
    """The signal comes from a timer that is set just as the compiled loop starts."""
    code = f"""
import os, signal, threading
from lna_tradeoff.autodiff import kernel
from lna_tradeoff.cli.main import main
signal.signal(signal.SIGINT, signal.default_int_handler)
loop = kernel.compiled()
def interrupted(*arguments):
    threading.Timer(0.005, os.kill, (os.getpid(), {number:d})).start()
    kernel.compiled = lambda: loop
    loop.replay(*arguments)
kernel.compiled = lambda: loop._replace(replay=interrupted)
main()"""
    args = [sys.executable, "-c", code, "analyze", SAMPLES / "wifi.toml", PHEMT, "--trials=100000"]
    done = subprocess.run(args, capture_output=True, timeout=120)
    assert done.returncode == 128 + number
    assert done.stderr in (b"Interrupted.\n", b"Stopped.\n")


def test_a_signal_that_a_library_turns_into_an_error_is_still_a_signal(monkeypatch):
    def wrapping(*args, **keywords):
        try:
            signal.raise_signal(signal.SIGTERM)
        except BaseException as stop:
            raise SystemError("returned a result with an exception set") from stop

    monkeypatch.setattr(lt, "check", wrapping)
    on_interrupt = signal.getsignal(signal.SIGINT)
    assert run(*CHECK, code=143).stderr == "Stopped.\n"
    signal.signal(signal.SIGINT, on_interrupt)


def test_no_warning_of_numpys_reaches_a_user(monkeypatch):
    real = lt.check
    monkeypatch.setattr(lt, "check", lambda *a, **k: [np.zeros(1) / 0, real(*a, **k)][1])
    assert run(*CHECK, env={"LNA_TRADEOFF_DEBUG": None}).stderr == ""
