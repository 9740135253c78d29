"""Embedding and export."""

import io

import numpy as np
import pytest
import skrf
from numpy.testing import assert_allclose

import lna_tradeoff as lt
from tests import oracle
from tests.support import CONDITIONAL, HEMT, column, rows, run, save

PARTS = [
    "--source-inductance=40pH",
    "--input-series=5",
    "--input-shunt=2k",
    "--output-series=10",
    "--output-shunt=200",
]


def masons_u(d):
    ratio = d.s21 / d.s12
    return abs(ratio - 1) ** 2 / (2 * oracle.k(d) * abs(ratio) - 2 * ratio.real)


def test_a_lossless_inductor_keeps_masons_u():
    d = oracle.random_devices(11, 50)
    stage = lt.embed(d, lt.Stage(source_inductance_h=60e-12))
    assert abs(stage.s21 - d.s21).min() > 1e-3
    assert_allclose(masons_u(stage), masons_u(d), rtol=1e-8)


@pytest.mark.parametrize("path", [HEMT, CONDITIONAL])
def test_a_lossless_inductor_keeps_the_least_noise_measure(path):
    bare, stage = (
        rows("cascade", "--msg-backoff=-30", f"--source-inductance={value}", path)
        for value in ("0pH", "70pH")
    )
    assert set(column(bare + stage, "status")) == {"tradeoff"}
    assert_allclose(column(stage, "noise_measure"), column(bare, "noise_measure"), rtol=1e-9)
    assert column(stage, "nf_min_db") != pytest.approx(column(bare, "nf_min_db"), abs=1e-3)


def nodal(d, ohms, z_source):
    """Return the available gain and noise factor of a loaded device, from its four nodes."""
    r_in, shunt_in, r_out, shunt_out = ohms
    s = oracle.s_matrices(d)[0]
    inner = np.linalg.solve(np.eye(2) + s, np.eye(2) - s) / 50
    y = np.zeros((4, 4), dtype=complex)  # input, gate, drain, output
    y[1:3, 1:3] = inner
    branches = [
        ([1, -1, 0, 0], r_in),
        ([1, 0, 0, 0], shunt_in),
        ([0, 0, 1, -1], r_out),
        ([0, 0, 0, 1], shunt_out),
    ]
    for nodes, ohm in [*branches, ([1, 0, 0, 0], z_source)]:
        y += np.outer(nodes, nodes) / ohm
    to_output = np.linalg.inv(y)[3]
    # The device's noise is a voltage Rn, a current Yopt times that, and their correlation.
    y_opt, r_n = (1 - d.gamma_opt[0]) / (1 + d.gamma_opt[0]) / 50, d.rn[0] * 50
    mixed = (10 ** (d.nf_min_db[0] / 10) - 1) / 2 - r_n * y_opt.conj()
    paths = np.array([to_output[1:3] @ inner[:, 0], -to_output[1]])
    added = (
        paths @ np.array([[r_n, mixed], [mixed.conj(), r_n * abs(y_opt) ** 2]]) @ paths.conj()
    ).real
    added += sum(abs(to_output @ nodes) ** 2 / ohm for nodes, ohm in branches)
    source = abs(to_output[0]) ** 2 * (1 / z_source).real
    return source / to_output[3].real, 1 + added / source


def test_resistors_agree_with_a_nodal_analysis():
    rng = np.random.default_rng(12)
    for d in oracle.each(lt.read(CONDITIONAL).at()) * 4:
        ohms = rng.uniform([1, 100, 1, 30], [30, 3000, 60, 900])
        stage = lt.embed(d, lt.Stage(None, *ohms))
        for z in (50, 20 + 30j, 90 - 40j, 10 - 5j):
            gamma = (z - 50) / (z + 50)
            gain, factor = nodal(d, ohms, z)
            assert oracle.gain(stage, gamma)[0] == pytest.approx(gain, rel=1e-9)
            assert oracle.nf_db(stage, gamma)[0] == pytest.approx(oracle.db(factor), rel=1e-9)


def test_two_ports_without_z_or_abcd_matrices():
    thru_and_wall = oracle.device(0, [1, 0], [1, 0], 0)
    stage = lt.embed(thru_and_wall, lt.Stage(input_series_ohm=50))
    assert_allclose([stage.s11, stage.s21], [[1 / 3, 1 / 3], [2 / 3, 0]])


def test_no_parts_change_nothing_and_bad_data_stay_bad():
    d = oracle.device(0.5, 3, 0.05, 0.4, rn=[0.3, -0.01])
    assert lt.embed(d, lt.Stage()) is d
    assert lt.embed(d, lt.Stage(input_series_ohm=50)).valid.tolist() == [True, False]


@pytest.mark.parametrize("part", [{"input_shunt_ohm": 0}, {"source_inductance_h": -1e-12}])
def test_impossible_parts(part):
    with pytest.raises(lt.InputError, match=next(iter(part))):
        lt.Stage(**part)


@pytest.mark.parametrize("where", [[], ["--step=0.7"], ["--freq=26"]])
@pytest.mark.parametrize("path", [HEMT, CONDITIONAL])
def test_an_export_reads_back_the_same(tmp_path, path, where):
    out = tmp_path / "stage.s2p"
    run("export", *PARTS, *where, path, "-o", out)
    direct, back = (
        rows("max-gain", "--nf=3.4", *PARTS, *where, path),
        rows("max-gain", "--nf=3.4", out),
    )
    assert any(column(direct, "gain_db"))
    for field in ("freq_ghz", "gain_db", "nf_db", "zs_re_ohm", "zl_im_ohm", "k"):
        assert column(back, field) == pytest.approx(column(direct, field), rel=1e-8)
    network = skrf.Network(str(out))
    assert set(lt.read(path).s_freq_hz) <= set(network.f.round())
    assert_allclose(lt.max_gain(network, 3.4).device.nf_min_db, column(direct, "nf_min_db"))
    assert "source inductance 40 pH" in out.read_text("ascii")


def test_an_export_says_what_it_leaves_out(tmp_path):
    path = save(oracle.device(0.5, 3, 0.05, 0.4, rn=[0.3, -1, 0.3]), tmp_path / "a.s2p")
    result = run("export", path)
    assert "left out at 2 GHz" in result.stderr
    assert "left out at 2 GHz" in result.stdout
    assert lt.read(io.BytesIO(result.stdout_bytes)).noise_freq_hz.tolist() == [1e9, 3e9]
