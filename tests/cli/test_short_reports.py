"""The default report and -h are short, and --details and --help have the rest."""

import re

import pytest

from lna_tradeoff.cli.main import COMMANDS
from tests.support import CONDITIONAL, HEMT, PHEMT, SAMPLES, column, options_of, rows, run


@pytest.mark.parametrize(
    "command",
    [
        ["analyze", SAMPLES / "wifi_board.toml", "--trials=50"],
        ["analyze", SAMPLES / "two_stage.toml", PHEMT],
        [
            "design",
            "--gain=12",
            "--band=2.4-2.5GHz",
            "--effort=0.05",
            "--supply=9V",
            "--transistor=enhancement",
            PHEMT,
        ],
    ],
    ids=["a board", "two stages", "design"],
)
def test_a_report_is_its_verdict_and_its_parts(command):
    short, whole = run(*command).stdout, run(*command, "--details").stdout
    verdict, parts = re.split(r"\d+ parts for .*, from source to load", short)
    assert len(verdict.splitlines()) <= 30
    assert "capacitor" in parts
    assert short.splitlines()[0] == whole.splitlines()[0]
    assert "Noise at " in whole
    assert "Noise at " not in short


@pytest.mark.parametrize("name", COMMANDS)
def test_the_short_help_has_about_a_dozen_options(name):
    listed = re.findall(r"(?m)^  (-[-\w]+)", run(name, "-h").stdout)
    assert {*listed} - {"-h", "--help"} <= {flag for x in options_of(name) for flag in x.opts}
    assert 4 <= len(listed) <= 16


def test_frontier_overlays_several_files(tmp_path):
    both = rows("frontier", "--freq=22GHz", HEMT, CONDITIONAL, "--plot", tmp_path / "a.svg")
    alone = [row for x in (HEMT, CONDITIONAL) for row in rows("frontier", "--freq=22GHz", x)]
    assert column(both, "nf_db") == column(alone, "nf_db")
    picture = (tmp_path / "a.svg").read_text()
    assert picture.count("Available gain (dB)") == 1
    assert all(name in picture for name in ("hemt_2V_10mA", "hemt_conditional"))
