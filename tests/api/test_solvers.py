"""The library: reading, sampling and scikit-rf networks."""

import io

import numpy as np
import pytest
import skrf
from numpy.testing import assert_allclose

import lna_tradeoff as lt
from tests.oracle import polar
from tests.support import CONDITIONAL, HEMT

TURNING = b"""# GHz S MA R 50
1 0.4 170 2 0 0 0 0.2 0
3 0.8 -170 4 90 0.1 60 0.2 0
5 0.8 -170 4 90 0.1 60 0.2 0
7 0.8 -170 4 90 0.1 60 0.2 0
1 1 0.2 -160 0.1
3 2 0.6 160 0.3
5 2 0.6 160 -1
7 2 0.6 160 0.3
"""


def test_interpolation_is_by_magnitude_and_unwrapped_angle():
    d = lt.read(io.BytesIO(TURNING)).at([1e9, 1.5e9])
    assert_allclose(d.s11, [polar(0.4, 170), polar(0.5, 175)])
    assert_allclose([d.s21[1], d.s12[1]], [polar(2.5, 22.5), polar(0.025, 60)])
    assert_allclose([d.gamma_opt[1], d.nf_min_db[1], d.rn[1]], [polar(0.3, -170), 1.25, 0.15])
    assert d.interpolated.tolist() == [False, True]


def test_nothing_is_interpolated_across_a_bad_row():
    d = lt.read(io.BytesIO(TURNING)).at(np.array([2, 3, 3.01, 5, 6.99, 7]) * 1e9)
    assert (lt.min_noise(d, 0).status == "bad-data").tolist() == [0, 0, 1, 1, 1, 0]


@pytest.mark.parametrize("freq_hz", [17.999e9, 27e9, np.nan])
def test_it_never_extrapolates(freq_hz):
    with pytest.raises(lt.InputError, match="18–26 GHz"):
        lt.read(CONDITIONAL).at(freq_hz)


@pytest.mark.parametrize("z0", [50, 75, [30 + 10j, 80]])
def test_a_network_gives_the_answers_of_its_file(z0):
    network = skrf.Network()
    network.read_touchstone(CONDITIONAL)  # its S range is wider than its noise range
    network.renormalize(z0)
    theirs, ours = lt.max_gain(network, 1.0), lt.max_gain(lt.read(CONDITIONAL), 1.0)
    assert theirs.freq_hz.tolist() == [18e9, 20e9, 22e9, 24e9, 26e9]
    assert_allclose([theirs.gain_db, theirs.zs_ohm], [ours.gain_db, ours.zs_ohm], rtol=1e-9)


@pytest.mark.parametrize(("ports", "cause"), [(1, "not a two-port"), (2, "no noise data")])
def test_an_unusable_network_is_refused(ports, cause):
    network = skrf.Network(f=[1e9], s=np.zeros((1, ports, ports)), f_unit="Hz")
    with pytest.raises(lt.InputError, match=cause):
        lt.min_noise(network, 9)


def test_a_column_of_targets_gives_a_row_each():
    data = lt.read(HEMT)
    for solver, targets in ((lt.min_noise, [8, 9]), (lt.max_gain, [1.5, 2])):
        for method in ("closed-form", "search"):
            both, last = solver(data, np.c_[targets], method=method), solver(data, targets[1])
            assert both.status.shape == (2, 9)
            assert_allclose(both.gamma_s[1], last.gamma_s, atol=1e-5)


@pytest.mark.parametrize(
    "wrong",
    [
        {"gain_db": [8, 9]},
        {"gain_db": np.nan},
        {"method": "guess"},
        {"return_loss_db": -1},
        {"msg_backoff_db": np.inf},
    ],
    ids=str,
)
def test_bad_arguments_are_named(wrong):
    with pytest.raises(lt.InputError, match=next(iter(wrong))):
        lt.min_noise(lt.read(HEMT), **{"gain_db": 9} | wrong)


def test_every_public_name_exists():
    assert all(getattr(lt, name).__name__ == name for name in lt.__all__)
