"""Where output goes: files, pipes, terminals and odd consoles."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from lna_tradeoff import __version__
from lna_tradeoff.report import sweep
from tests.support import (
    COMMAND,
    CONDITIONAL,
    HEMT,
    csv_rows,
    on_terminal,
    process,
    refusal,
    rows,
    run,
)

SWEEP = ["min-noise", "--gain", "9dB"]
SPEC = ["--gain", "9dB", "--nf", "1.5dB"]
TABLES = [
    SWEEP,
    ["info"],
    ["check", *SPEC],
    ["rank", *SPEC],
    ["cascade"],
    ["frontier"],
    ["stabilize"],
]


@pytest.mark.parametrize(
    ("name", "form"), [("a.CSV", "csv"), ("a.json", "json"), ("a.txt", "table")]
)
def test_the_extension_picks_the_format(tmp_path, name, form):
    assert run(*SWEEP, HEMT, "-o", tmp_path / name).stdout == ""
    assert (tmp_path / name).read_text("utf-8") == run(*SWEEP, HEMT, "--format", form).stdout
    assert os.listdir(tmp_path) == [name]


def test_unusable_output_names(tmp_path):
    assert "--format" in refusal(*SWEEP, HEMT, "-o", tmp_path / "a.xlsx")
    assert "does not exist" in refusal(*SWEEP, HEMT, "-o", tmp_path / "absent" / "a.csv")
    assert "directory" in refusal(*SWEEP, HEMT, "-o", tmp_path)
    assert os.listdir(tmp_path) == []


def test_an_input_is_never_overwritten(tmp_path):
    source = tmp_path / "dev.txt"
    shutil.copy(HEMT, source)
    (tmp_path / "soft.csv").symlink_to(source)
    (tmp_path / "hard.png").hardlink_to(source)
    before = source.read_bytes()
    assert "an input" in refusal(*SWEEP, source, "-o", tmp_path / "soft.csv")
    assert "an input" in refusal(*SWEEP, source, "--plot", tmp_path / "hard.png")
    assert "an input" in refusal("export", source, "-o", source)
    assert "an input" in refusal("rank", *SPEC, tmp_path, "-o", source)
    with open(source) as stream:
        assert process(*SWEEP, "-", "-o", source, stdin=stream).returncode == 2
    assert source.read_bytes() == before


@pytest.mark.parametrize(
    ("fault", "code"), [(OSError(28, "No space left"), 2), (KeyboardInterrupt(), 130)]
)
def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch, fault, code):
    real = sweep.source_fields

    def failing(name, solution):
        if name == CONDITIONAL:
            raise fault
        return real(name, solution)

    monkeypatch.setattr(sweep, "source_fields", failing)
    (tmp_path / "a.csv").write_text("old")
    run(*SWEEP, HEMT, CONDITIONAL, "-o", tmp_path / "a.csv", code=code)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.csv": "old"}


@pytest.mark.parametrize(("command", "code"), [(SWEEP, 0), (["check", *SPEC, "--format=csv"], 1)])
def test_a_closed_pipe_is_quiet_and_keeps_the_exit_code(command, code):
    args = [*COMMAND, *command, "--points", "9000", HEMT]
    verdict = run("check", *SPEC, "--points", "9000", HEMT, code=1).stdout
    with subprocess.Popen(args, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as child:
        child.stdout.readline()
        child.stdout.close()
        assert child.stderr.read() == (verdict if code else "")
    assert child.returncode == code


@pytest.mark.parametrize("command", TABLES, ids=lambda command: command[0])
def test_tables_fit_a_console_that_is_not_utf_8(command):
    done = process(*command, CONDITIONAL, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    text = done.stdout.decode("ascii")
    assert (done.returncode, done.stderr) == (0, b"")
    assert "\\" not in text
    assert 40 < max(map(len, text.splitlines())) <= 80


def test_colour_needs_a_terminal_and_no_no_color():
    assert "\x1b[" in on_terminal(*SWEEP, HEMT)
    assert "\x1b" not in on_terminal(*SWEEP, HEMT, NO_COLOR="1")


def test_a_long_message_is_folded_only_on_a_terminal():
    args = [*SWEEP, "--band=1-26", HEMT]
    (line,) = refusal(*args).splitlines()
    folded = on_terminal(*args)
    assert (folded.split(), folded.count("\n") > 1) == (line.split(), True)


def test_a_file_name_stays_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = "=1+[red]\x1b[31m,\n:smile:.s2p"
    spelled = r"=1+[red]\x1b[31m,\n:smile:.s2p"
    shutil.copy(CONDITIONAL, name)
    for command in TABLES:
        assert spelled in run(*command, name).stdout
        assert csv_rows(*command, name)[0]["file"] == f"./{spelled}"
        assert rows(*command, name)[0]["file"] == name
    assert spelled in on_terminal(*SWEEP, name)
    assert spelled in refusal(*SWEEP, "--freq", "1", name)
    assert spelled in refusal("export", HEMT, name)
    assert spelled in run("export", name).stdout


def test_a_name_that_is_not_utf_8(tmp_path):
    name = os.fsdecode(os.fsencode(tmp_path) + b"/caf\xe9.s2p")
    shutil.copy(HEMT, name)
    assert process(*SWEEP, name).returncode == 0
    assert json.loads(process(*SWEEP, name, "--format=json").stdout)[0]["file"] == name


@pytest.mark.parametrize(("flag", "shown"), [("--help", "min-noise"), ("--version", __version__)])
def test_help_does_not_load_numpy(flag, shown):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], flag]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert shown in done.stdout
    assert "click" in done.stderr
    assert "numpy" not in done.stderr
