"""Several stages, feedback, other ports and temperatures: seeded properties and known circuits."""

import csv
import io
import json
import random
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lna_tradeoff as lt
from lna_tradeoff.amplifier import performance
from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.tolerance import tolerances as tolerance
from tests import circuit_oracle, nodal_oracle, oracle
from tests.nodal_oracle import Circuit
from tests.support import CONDITIONAL, HEMT, ROOT, column, rows, run

each_seed = pytest.mark.parametrize("seed", range(20))
FREQ_HZ = np.linspace(18e9, 26e9, 5)
AT = lt.Selection(freq_hz=FREQ_HZ)
COLUMNS = ["gain_db", "nf_db", "input_return_loss_db", "output_return_loss_db"]
RELEASED = json.loads(Path(__file__).with_name("figures_0.2.0.json").read_text())


def random_case(seed, **options):
    """Return the text, the transistors, and a function that analyses them."""
    text = nodal_oracle.random_design(random.Random(seed), **options)
    design, devices = lt.parse_design(text), [lt.read(CONDITIONAL), lt.read(HEMT)]
    second = devices[1] if design.later_stages and seed % 2 else None

    def analysed(**keywords):
        return lt.analyze(design, devices[0], second=second, **keywords)

    return text, devices[: 2 if second else 1], analysed


def in_50_ohm(analysis):
    lt.write(analysis, stream := io.StringIO(), form="touchstone")
    return lt.read(io.StringIO(stream.getvalue())).at(FREQ_HZ)


@pytest.mark.parametrize("then", RELEASED, ids=lambda then: str(then["seed"]))
def test_format_1_gives_the_figures_that_0_2_0_gave(then):
    seed = then["seed"]
    design = lt.parse_design(circuit_oracle.random_design(random.Random(seed)))
    now = lt.analyze(design, [HEMT, CONDITIONAL][seed % 2], trials=20, seed=seed)
    figures = [*now.worst.values(), now.bound_nf_db, now.stability.k_min]
    assert figures == pytest.approx(then["figures"], rel=1e-6, abs=1e-6)
    builds = [now.trials.stable_share, *now.trials.gain_db, *now.trials.nf_db]
    assert builds == pytest.approx(then["builds"], abs=1e-4)
    assert {x.source: x.noise_temp_k for x in now.budget[:4]} == pytest.approx(then["budget"], 1e-4)
    assert now.stable == then["stable"]


@each_seed
def test_the_figures_agree_with_nodal_analysis(seed):
    text, devices, analysed = random_case(seed)
    found, meant = analysed(band=AT), Circuit(text, devices, FREQ_HZ).figures()
    frame = found.to_dataframe()
    assert_allclose(
        frame[COLUMNS].T, [meant.gain_db, meant.nf_db, meant.input_db, meant.output_db], atol=1e-6
    )
    assert_allclose(frame.k, meant.k, rtol=1e-5)
    assert not (frame.bound_nf_db > frame.nf_db + 1e-9).any()
    # The Touchstone file is in 50 Ω, and its noise parameters give the design's own figure.
    whole, source = in_50_ohm(found), found.design.source
    assert_allclose(oracle.s_matrices(whole), meant.s, atol=1e-7)
    assert_allclose(oracle.nf_db(whole, (source - 50) / (source + 50)), meant.nf_db, atol=1e-5)


@each_seed
def test_the_budget_has_each_parts_own_noise_and_adds_up(seed):
    text, devices, analysed = random_case(seed)
    found, meant = analysed(band=22e9), Circuit(text, devices, np.array([22e9])).figures()
    total_k = 290 * (10 ** (meant.nf_db[0] / 10) - 1)
    named = {share.source: share.noise_temp_k for share in found.budget}
    parts_k = [named[name] for name in found.design.designators]
    assert_allclose(parts_k, np.ravel(meant.parts_k), atol=1e-8 * total_k)
    for stage, (noise_k,) in enumerate(meant.transistors_k, 1):
        own = [s.noise_temp_k for s in found.budget if s.stage == stage and not s.part]
        assert sum(own) == pytest.approx(noise_k, rel=1e-7)
        assert min(own) >= -1e-9 * total_k
    assert sum(found.stage_noise_k) == pytest.approx(total_k, rel=1e-7)


@each_seed
def test_two_stages_agree_with_friis(seed):
    text, _, _ = random_case(seed, stages=2, feedback=False)
    design = lt.edit_design(lt.parse_design(text), source=50, load=50)
    first, second = (in_50_ohm(lt.analyze(design.with_stages([s]), HEMT)) for s in design.stages)
    f1, f2 = (10 ** (x / 10) for x in (oracle.nf_db(first, 0), oracle.nf_db(second, first.s22)))
    meant_db = oracle.db(f1 + (f2 - 1) / 10 ** (oracle.gain_db(first, 0) / 10))
    assert_allclose(lt.analyze(design, HEMT, band=AT).to_dataframe().nf_db, meant_db, atol=1e-5)


@pytest.mark.parametrize("seed", range(10))
def test_each_return_difference_is_bodes(seed):
    text, devices, analysed = random_case(seed)
    found = analysed().stability
    rows = np.unique(np.linspace(0, found.freq_hz.size - 1, 150).astype(int))
    meant = Circuit(text, devices, found.freq_hz[rows]).phases_deg()
    assert_allclose((found.phases_deg[:, rows] - meant + 180) % 360, 180, atol=1e-5)


@pytest.mark.parametrize("seed", range(8))
def test_builds_are_each_build_alone(seed):
    text, devices, _ = random_case(seed)
    design = lt.parse_design(text)
    values = tolerance.trial_values(design, lt.Tolerances(), 90, seed)
    found = performance.in_band(Lineup(design, *devices), FREQ_HZ, values)
    meant = Circuit(lt.design_text(design.with_values(values[-1])), devices, FREQ_HZ).figures()
    assert_allclose(
        np.array(found)[:, -1],
        [meant.gain_db, meant.nf_db, meant.input_db, meant.output_db],
        atol=2e-3,  # the fit of Z0 to width, at a notch
    )


def test_the_known_circuits(shared):
    folder = shared / "designs" / "format2"
    with open(folder / "cases.csv") as stream:
        cases = list(csv.DictReader(stream))
    assert [case["stable"] for case in cases].count("false") == 3 < len(cases) == 9
    for case in cases:
        device = (ROOT if case["file"].startswith("sample") else folder) / case["file"]
        second = folder / case["second"] if case["second"] else None
        found, is_kit = (
            lt.analyze(folder / case["design"], device, second=second),
            "kit" in case["design"],
        )
        meant = [float(case[field]) for field in (*COLUMNS, "ripple_db")]
        assert list(found.worst.values()) == pytest.approx(meant, abs=0.03 if is_kit else 0.002)
        assert found.bound_nf_db < found.worst["nf_db"]
        if is_kit:  # its least K lies past the end of the kit's data, where only the sign is sure
            assert found.stability.k_min < 0 < found.stability.k_min_freq_hz - 20e9
        else:
            assert found.stability.k_min == pytest.approx(float(case["k_min"]), 1e-4, 0.002)
        more = ["--second", second] if second else []
        run("analyze", folder / case["design"], device, *more, code=int(case["stable"] == "false"))


def test_a_second_stage_that_oscillates_is_named(shared):
    shown = run("analyze", shared / "designs/format2/interstage.toml", CONDITIONAL, code=1).stdout
    assert "Q2's return difference's phase passes 180°" in " ".join(shown.split())


def test_a_board_that_was_built_lies_between_its_two_biases(shared):
    """NXP's AN11382, at 20 mA. Its curves were digitised by a model."""
    folder = shared / "designs" / "measured"
    measured = np.genfromtxt(folder / "AN11382_measured_25C.csv", delimiter=",", names=True)
    low, high = (
        rows("analyze", folder / "AN11382.toml", device, "--step=2MHz", code=None)
        for device in sorted(folder.glob("*.s2p"))
    )
    (at_15,), (at_25,) = ([x for x in each if x["freq_ghz"] == 0.866] for each in (low, high))
    assert at_25["gain_db"] < 13.13 < at_15["gain_db"]
    assert at_15["nf_db"] < 1.47 < at_25["nf_db"]
    # The manual's figures for 600 to 1000 MHz.
    halfway_db = np.mean([column(each[::5], "gain_db") for each in (low, high)], axis=0)
    assert abs(halfway_db - measured["S21_dB"]).max() < 0.7
    assert abs(halfway_db - measured["S21_dB"]).mean() < 0.31
