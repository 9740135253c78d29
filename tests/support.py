"""Paths, and ways to run the command line, that the tests share."""

import csv
import io
import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import click
from click.testing import CliRunner

from lna_tradeoff.cli.main import main
from tests.oracle import touchstone

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "sample_data"
HEMT = str(SAMPLES / "hemt_2V_10mA.s2p")
SHORT_NOISE = str(SAMPLES / "hemt_short_noise.s2p")
CONDITIONAL = str(SAMPLES / "hemt_conditional.s2p")
#: Design files in formats 1 and 2, which every later release must read as they stand.
STORED = str(ROOT / "tests" / "formats" / "format_1.toml")
STORED_2 = ROOT / "tests" / "formats" / "format_2" / "design.toml"
PHEMT = str(SAMPLES / "phemt_3V_30mA.s2p")
COMMAND = [sys.executable, "-m", "lna_tradeoff"]


def run(*args, code=0, **keywords):
    """Run a command in this process and check its exit code; None takes a pass or a fail."""
    env = {"LNA_TRADEOFF_DEBUG": "1", "COLUMNS": "80"} | keywords.pop("env", {})
    result = CliRunner().invoke(main, list(map(str, args)), env=env, **keywords)
    assert result.exit_code in ((0, 1) if code is None else (code,)), result.output
    return result


def said(*args, **keywords):
    """Return all that a command prints, on one line."""
    shown = run(*args, **keywords)
    return " ".join((shown.stdout + shown.stderr).split())


def options_of(name):
    params = main.get_command(click.Context(main), name).params
    return [param for param in params if isinstance(param, click.Option)]


def rows(*args, **keywords):
    return json.loads(run(*args, "--format", "json", **keywords).stdout)


def csv_rows(*args, **keywords):
    return list(csv.DictReader(io.StringIO(run(*args, "--format", "csv", **keywords).stdout)))


def column(records, field):
    return [record[field] for record in records]


def refusal(*args, **keywords):
    """Return the one message of a command that must exit with 2 and print no data."""
    result = run(*args, code=2, **keywords)
    assert result.stdout == ""
    assert result.stderr.count("Error:") == 1
    return result.stderr[result.stderr.index("Error:") :]


def process(*args, **keywords):
    """Run a command as a real process."""
    command = [*COMMAND, *map(str, args)]
    return subprocess.run(command, capture_output=True, timeout=120, **keywords)


def on_terminal(*args, command=COMMAND, **environment):
    """Return all that a command writes to a colour terminal, even text that it later erases."""
    ours, theirs = os.openpty()
    inherited = {name: value for name, value in os.environ.items() if name != "NO_COLOR"}
    env = inherited | {"TERM": "xterm", "COLUMNS": "80", "PYTHONUTF8": "1"} | environment
    with subprocess.Popen([*command, *map(str, args)], stdout=theirs, stderr=theirs, env=env):
        os.close(theirs)
        shown = b""
        # On Linux, reading raises OSError once the command has closed the terminal.
        with suppress(OSError), open(ours, "rb", buffering=0) as screen:
            while piece := screen.read(4096):
                shown += piece
    return shown.decode()


def save(device, path):
    path.write_text(touchstone(device))
    return path


def designed_in(folder, *args, code=0, **keywords):
    """Run design, and return its file's text and all that it said, with spaces for line ends."""
    shown = run("design", *args, "-o", folder / "amp.toml", code=code, **keywords)
    return (folder / "amp.toml").read_text(), " ".join((shown.stdout + shown.stderr).split())
