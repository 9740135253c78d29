"""check and rank say what a verdict rests on, and rank orders by it."""

import re

import numpy as np

from tests import oracle
from tests.support import CONDITIONAL, HEMT, column, rows, run, save

# MSG is 16 dB, and Γopt is a stable source that gives more, by regeneration.
REGENERATIVE = oracle.device(
    oracle.polar(0.8, -80),
    oracle.polar(4, 110),
    oracle.polar(0.1, 40),
    oracle.polar(0.6, -50),
    0.3,
    oracle.polar(0.6, 100),
)
SOUND = oracle.device(0, 9, 0.001, 0, 0.8, 0)
SPEC = ["--gain=17", "--nf=1", "--band=all"]


def test_a_pass_above_msg_comes_after_the_other_passes(tmp_path):
    assert oracle.gain_db(REGENERATIVE, REGENERATIVE.gamma_opt) > 17 > oracle.db(40)
    risky = save(REGENERATIVE, tmp_path / "a.s2p")
    save(SOUND, tmp_path / "b.s2p")
    save(oracle.device(0, 9, 0.001, 0, 1.01, 0), tmp_path / "c.s2p")
    found = rows("rank", *SPEC, tmp_path)
    assert [(row["file"][-5], row["verdict"], row["above_msg"]) for row in found] == [
        ("b", "pass", False),
        ("a", "pass", True),
        ("c", "fail", False),
    ]
    assert found[1]["nf_margin_db"] > found[0]["nf_margin_db"]
    for said in (found[1]["note"], *(run(c, *SPEC, risky).stdout for c in ("rank", "check"))):
        assert "above MSG" in " ".join(said.split())
        assert "--msg-backoff 0dB" in " ".join(said.split())
    assert column(rows("check", *SPEC, risky), "above_msg") == [True]
    run("check", *SPEC, "--msg-backoff=0dB", risky, code=1)


def test_potential_instability_is_marked():
    for command in ("check", "rank"):
        for path, risky in ((CONDITIONAL, True), (HEMT, False)):
            args = [command, "--gain=5", "--nf=3", path]
            assert ("* potentially unstable" in run(*args).stdout) == risky
            assert set(column(rows(*args), "potentially_unstable")) == {risky}


def test_marked_margins_and_offers_are_those_that_a_stable_input_loses(tmp_path):
    seen = set()
    for seed in range(40):
        path = save(oracle.random_devices(seed, 2), tmp_path / "a.s2p")
        spec = ["--gain=14", "--nf=1.8", "--band=all", path]
        free, held = (
            rows("rank", *spec, *more, code=None)[0] for more in ([], ["--return-loss=0"])
        )
        for kind in ("nf", "gain"):
            if (margin := free[f"{kind}_margin_db"]) is not None:
                shrinks = not (held[f"{kind}_margin_db"] or -np.inf) >= margin - 1e-6
                assert free[f"{kind}_margin_needs_unstable_input"] == shrinks
                seen.add((kind, shrinks))
        text = " ".join(run("check", *spec, code=None).stdout.split())
        for gain, nf, mark in re.findall(r"--gain (\S+) --nf (\S+) \(.*?\)( !)?", text):
            run(
                "check",
                *spec,
                f"--gain={gain}",
                f"--nf={nf}",
                "--return-loss=0",
                code=int(bool(mark)),
            )
            seen.add(("offer", bool(mark)))
    assert len(seen) == 6


def test_equal_noise_margins_are_ordered_by_gain(tmp_path):
    for name, s21 in (("a", 3), ("b", 5), ("c", 4)):
        save(oracle.device(0.3, s21, 0.01, 0.3), tmp_path / f"{name}.s2p")
    found = rows("rank", "--gain=5", "--nf=2", "--band=all", tmp_path)
    assert [row["file"][-5] for row in found] == ["b", "c", "a"]


def test_the_reported_tie(reported):
    found = rows("rank", "--gain=10", "--nf=1.2", "--freq=5", reported / "rank-tie")
    assert found[0]["file"].endswith("b_more_gain.s2p")


def test_capped_is_explained_with_its_flag():
    assert "--msg-backoff moves the cap" in run("max-gain", "--nf=3", CONDITIONAL).stdout.replace(
        "\n ", ""
    )
    table = " ".join(run("min-noise", "--gain=5", "--return-loss=10", HEMT).stdout.split())
    assert "--return-loss or --vswr moves the cap" in table
    assert "--msg-backoff" not in table
    assert "capped" not in run("min-noise", "--gain=5", HEMT).stdout
