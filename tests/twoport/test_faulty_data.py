"""Data that can be read and are still wrong: turned round, not measured, or mistyped."""

import io
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import lna_tradeoff as lt
from lna_tradeoff.twoport.port_faults import input_port
from tests import oracle
from tests.support import CONDITIONAL, HEMT, PHEMT, SAMPLES, column, refusal, rows, run

OFF_TREND = "far off the trend"


def said(data, freq_hz=None):
    return " ".join(lt.doubts(data, freq_hz))


@pytest.mark.parametrize("path", [HEMT, CONDITIONAL, PHEMT])
def test_reversed_ports_are_told_from_swapped_columns(path):
    data = lt.read(path)
    turned, swapped = (
        said(replace(data, s=s)) for s in (data.s[:, ::-1, ::-1], data.s.swapaxes(1, 2))
    )
    assert ("--reverse-ports" in turned, "swapped" in turned) == (True, False)
    assert ("--reverse-ports" in swapped, "swapped" in swapped) == (False, True)


def test_reversing_does_not_hide_swapped_columns():
    data = lt.read(HEMT)
    assert "look swapped" in said(replace(data, s=data.s.swapaxes(1, 2)).with_ports_reversed())


def test_both_causes_are_named_if_the_ports_reflect_alike():
    warning = said(lt.read(io.StringIO("# GHz S MA R 50\n2 0.3 -40 0.05 60 6 150 0.3 -40")))
    assert ("--reverse-ports" in warning, "swapped" in warning) == (True, True)


def test_no_makers_transistor_is_taken_to_have_its_input_on_port_2(vendor):
    paths = [
        path
        for maker in ("avago", "cel", "infineon_BF", "mi", "nec", "nxp")
        for path in vendor.glob(f"files/{maker}*")
    ]
    ports = [input_port(lt.read(path).s) for path in paths]
    assert 2 not in ports
    assert ports.count(1) >= 0.8 * len(ports) > 20


@pytest.mark.parametrize("command", ["min-noise --gain=9", "rank --gain=9 --nf=3", "model", "info"])
def test_reverse_ports_gives_back_the_transistor(tmp_path, command):
    data = lt.read(HEMT)
    lt.write(replace(data, s=data.s[:, ::-1, ::-1]), path := tmp_path / "turned.s2p")
    found, true = (
        rows(*command.split(), path, "--reverse-ports", code=None),
        rows(*command.split(), HEMT, code=None),
    )
    for ours, theirs in zip(found, true, strict=True):
        numbers = {name: value for name, value in theirs.items() if isinstance(value, float)}
        for name in ("bias_v", "bias_ma"):  # the copy's header states no bias
            numbers.pop(name, None)
        assert {name: ours[name] for name in numbers} == pytest.approx(numbers, rel=1e-4)
    assert_array_equal(lt.read(path, reverse_ports=True).nf_min_db, data.nf_min_db)


def test_reversing_a_good_file_draws_a_warning():
    assert "drop --reverse-ports" in run("info", HEMT, "--reverse-ports").stderr


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("DB R 50\n1 0 0 0 0 -81 65 -21 42\n2 0 0 0 0 -83 -12 -19 10", "S11 and S21"),
        ("RI R 50\n1 0 0 0 0 .1 .1 .2 .1\n2 0 0 0 0 .1 .2 .2 .2", "S11 and S21"),
        ("DB R 50\n1 0 0 0 0 0 0 -21 42\n2 0 0 0 0 0 0 -19 10", "S11, S21 and S12"),
    ],
)
def test_s_parameters_that_were_not_measured_give_no_figures(text, names):
    content = f"# GHz S {text}\n1 1 0.3 40 0.2\n2 1 0.3 60 0.2\n"
    assert f"{names} were not measured" in run("info", "-", input=content).stderr
    for field in ("max_gain_db", "k", "associated_gain_db"):
        assert column(rows("info", "-", input=content), field) == [None, None]
    for command in ("check --gain=-9 --nf=9 --band=all", "stabilize"):
        assert f"{names} were not measured" in refusal(*command.split(), "-", input=content)


@pytest.mark.parametrize("row", ["0 0 1 0 1 0 0 0", "1 0 4 180 0.001 0 1 0"], ids=["thru", "VCCS"])
def test_an_ideal_model_is_not_taken_for_placeholders(row):
    assert said(lt.read(io.StringIO(f"# GHz S MA R 50\n1 {row}\n2 {row}"))) == ""


def mistyped(data, name, at, change):
    if name.startswith("S"):
        s, place = data.s.copy(), (at, int(name[1]) - 1, int(name[2]) - 1)
        s[place] = change(s[place])
        return replace(data, s=s)
    field = {"NFmin": "nf_min_db", "Γopt": "gamma_opt", "Rn": "rn"}[name]
    values = getattr(data, field).copy()
    values[at] = change(values[at])
    return replace(data, **{field: values})


@pytest.mark.parametrize("at", [0, 4, 8])
@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("S11", lambda s: s * oracle.polar(1, 10)),
        ("S21", lambda s: s * 1.5),
        ("S12", lambda s: s * 10),
        ("S22", np.conj),
        ("NFmin", lambda nf_db: nf_db - 0.3),
        ("Γopt", lambda gamma: gamma / 10),
        ("Rn", lambda rn: rn * 2),
    ],
)
def test_a_mistyped_number_is_named_if_the_answer_uses_it(name, change, at):
    data, freq_hz = mistyped(lt.read(HEMT), name, at, change), 18e9 + at * 1e9
    assert f"{name} at {18 + at} GHz lies {OFF_TREND}" in said(data)
    assert OFF_TREND in said(data, [freq_hz + (0.5e9 if at < 8 else -0.5e9)])
    assert OFF_TREND not in said(data, [20e9, 24e9])


def test_a_test_of_stability_uses_every_point():
    data = mistyped(lt.read(PHEMT), "S12", 20, lambda s: s * 3)
    assert not lt.sweep(data, gain_db=15, band="2.4-2.5GHz").warnings
    assert OFF_TREND in " ".join(lt.analyze(SAMPLES / "wifi.toml", data).warnings)
    assert OFF_TREND in " ".join(lt.stabilize(data, band="2.4-2.5GHz").warnings)


def test_measurement_noise_is_not_taken_for_a_mistake():
    data = lt.read(PHEMT)
    freq_hz = np.linspace(1e9, 12e9, 1601)
    s = oracle.s_matrices(data.at(freq_hz))
    s = s + np.random.default_rng(31).normal(0, 0.01, (*s.shape, 2)).view(complex)[..., 0]
    assert OFF_TREND not in said(replace(data, s_freq_hz=freq_hz, s=s))


def test_few_makers_files_draw_the_warning(vendor):
    paths = [*vendor.glob("files/[!st]*"), *vendor.glob("*.zip"), *vendor.glob("*.mdif")]
    devices = [data for path in paths for data in lt.read_all(path, skipped=lambda _: None)]
    assert len(devices) > 200
    assert sum(OFF_TREND in said(data) for data in devices) <= 0.02 * len(devices)


def test_the_reported_files(reported):
    folder = reported / "0.4.0"
    assert (
        "S11 at 22 GHz lies" in run("min-noise", "--gain=9", folder / "one_wrong_angle.s2p").stderr
    )
    assert "swapped" not in (shown := run("info", folder / "ports_reversed.s2p").stderr)
    assert "--reverse-ports" in shown
    assert "S11 and S21 were not" in run("info", folder / "only_s22_measured.s2p").stderr
