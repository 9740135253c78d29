"""What an estimate promises: where it is given, what it leaves alone, and how sure it is."""

import io
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lna_tradeoff as lt
from sample_data import generate
from tests import oracle
from tests.noise_cases import from_50_ohm, from_nf_min, from_table, with_points
from tests.support import SHORT_NOISE

NOISE_COLUMNS = ("nf_min_db", "gamma_opt", "rn")


@pytest.fixture(scope="module")
def whole():
    """The sample HEMT with a typical γ of 0.63, and with all its data at each GHz from 1 to 40."""
    fet = replace(generate.HEMT, t_drain=1350, s_ghz=range(1, 41), noise_ghz=range(1, 41))
    return lt.read(io.StringIO(generate.touchstone(fet)))


def refused(data, **evidence):
    with pytest.raises(lt.InputError) as error:
        lt.model(data, **evidence)
    return str(error.value)


@pytest.mark.parametrize(
    ("estimated", "most_db"),
    [
        (lambda whole: from_table(whole, 0, 12e9), 0.1),
        (lambda whole: from_table(whole, 28e9, 40e9), 0.1),
        (lambda whole: from_nf_min(whole, 20e9), 0.1),
        (lambda whole: from_50_ohm(whole, 26e9), 0.25),  # the weakest kind of evidence
    ],
    ids=["lower table", "upper table", "NFmin", "50 Ω"],
)
def test_a_modelled_transistors_noise_is_recovered(whole, estimated, most_db):
    freq_hz = np.arange(18e9, 27e9, 1e9)
    found, true = (lt.min_noise(data.at(freq_hz), 8) for data in (estimated(whole), whole))
    assert found.estimated.all()
    assert (abs(found.nf_db - true.nf_db) < np.minimum(found.nf_uncertainty_db, most_db)).all()


def test_measured_points_and_s_parameters_are_left_alone():
    given, filled = lt.read(SHORT_NOISE), lt.read(SHORT_NOISE, estimate_noise=True)
    assert_array_equal(filled.s_freq_hz, given.s_freq_hz)
    assert_array_equal(filled.s, given.s)
    assert filled.band_hz == (2e9, 26e9)
    inside_hz = np.arange(2e9, 12.1e9, 0.5e9)
    before, after = given.at(inside_hz), filled.at(inside_hz)
    for name in NOISE_COLUMNS:
        assert_array_equal(getattr(after, name), getattr(before, name))
    assert not after.estimated.any()
    assert filled.at([12.01e9, 26e9]).estimated.all()


def test_a_given_nf_min_is_met_exactly_and_is_still_an_estimate(whole):
    given = {10.5e9: 0.85, 20e9: 1.5}
    device = lt.model(with_points(whole, noise=slice(0)), nf_min_db=given).data.at(list(given))
    assert_allclose(device.nf_min_db, [0.85, 1.5])
    assert device.estimated.all()


def test_the_estimate_joins_the_table_without_a_step(whole):
    tilted = replace(whole, nf_min_db=whole.nf_min_db + 0.15 * (whole.noise_freq_hz == 12e9))
    at_edge, beside = from_table(tilted, 0, 12e9).at([12e9, 13e9]).nf_min_db
    true_rise_db = np.diff(whole.at([12e9, 13e9]).nf_min_db)[0]
    assert beside - at_edge == pytest.approx(true_rise_db, abs=0.03)


def test_every_estimated_point_is_physical(whole):
    d = from_table(whole, 9e9, 12e9).at()
    y_opt = (1 - d.gamma_opt) / (1 + d.gamma_opt)
    assert (4 * d.rn * y_opt.real >= 10 ** (d.nf_min_db / 10) - 1).all()
    assert (d.nf_min_db > 0).all()


def test_there_is_no_estimate_far_from_the_evidence(whole):
    assert from_table(whole, 9e9, 12e9).band_hz == (3e9, 30e9)
    with pytest.raises(lt.InputError, match=r"3–30 GHz once estimated.*--nfmin"):
        lt.sweep(from_table(whole, 9e9, 12e9), gain_db=5, band="30-32GHz")


def test_an_estimate_is_not_extrapolated_further(whole):
    text = generate.touchstone(replace(generate.HEMT, s_ghz=range(1, 41), noise_ghz=[9, 12]))
    assert lt.read(io.StringIO(text), estimate_noise=True, extrapolate=True).band_hz == (3e9, 30e9)


def test_the_uncertainty_grows_with_distance_in_both_directions(whole):
    d = from_table(whole, 12e9, 14e9).at()
    share = d.nf_min_uncertainty_db / d.nf_min_db
    assert (np.diff(d.nf_min_uncertainty_db[d.freq_hz >= 14e9]) > 0).all()
    assert (np.diff(share[d.freq_hz <= 12e9]) < 0).all()


def test_the_uncertainty_grows_with_a_poor_fit_which_draws_a_warning(whole):
    ripple = 0.25 * (-1) ** np.arange(40)
    good = from_table(whole, 0, 12e9)
    for spoilt in (
        replace(whole, nf_min_db=whole.nf_min_db + 0.3 + ripple),
        replace(whole, s=whole.s * np.exp(0.5j * ripple)[:, None, None]),
    ):
        poor = from_table(spoilt, 0, 12e9)
        assert poor.at(20e9).nf_min_uncertainty_db > 1.5 * good.at(20e9).nf_min_uncertainty_db
        assert "poor fit" in " ".join(lt.doubts(poor, [20e9]))
        assert "poor fit" not in " ".join(lt.doubts(poor, [6e9]))
    assert lt.doubts(good) == []


def test_the_uncertainty_is_that_of_the_answer_and_not_of_nf_min(whole):
    found = lt.min_noise(from_nf_min(whole, 20e9).at(20e9), [[8], [9.5], [10.5]])
    assert found.status.ravel().tolist() == ["noise-match", "tradeoff", "tradeoff"]
    at_gamma_opt, near, far = found.nf_uncertainty_db.ravel()
    assert at_gamma_opt < near < far / 2


def test_added_parts_carry_the_uncertainty(whole):
    """A lossless part cannot lower the uncertainty of the noise temperature by much."""
    device = from_table(whole, 0, 12e9).at([6e9, 20e9])
    staged = lt.embed(device, lt.Stage(source_inductance_h=10e-12))
    assert staged.estimated.tolist() == [False, True]
    assert_allclose(staged.nf_min_uncertainty_db, device.nf_min_uncertainty_db, rtol=0.1)


def test_a_second_estimate_starts_from_the_measured_points_again(whole):
    once = from_table(whole, 0, 12e9)
    assert_array_equal(lt.model(once).data.nf_min_db, once.nf_min_db)


def test_bad_points_are_no_evidence(whole):
    spoilt = replace(whole, rn=np.where(whole.noise_freq_hz == 6e9, -1, whole.rn))
    found, clean = (from_table(data, 0, 12e9).at(20e9) for data in (spoilt, whole))
    assert_allclose(found.nf_min_db, clean.nf_min_db, atol=0.02)


def test_a_gap_of_over_an_octave_is_estimated(whole):
    gapped = with_points(whole, noise=np.isin(whole.noise_freq_hz, [6e9, 12e9, 26e9, 40e9]))
    device = lt.model(gapped, nf_min_db={20e9: 1.7}).data.at([9e9, 12e9, 20e9, 26e9, 30e9])
    assert device.estimated.tolist() == [False, False, True, False, False]
    assert device.nf_min_db[2] == pytest.approx(1.7)


def test_rows_of_zeros_that_pad_a_table_are_estimated(whole):
    padded = replace(whole, nf_min_db=whole.nf_min_db * (whole.noise_freq_hz <= 12e9))
    assert_array_equal(lt.model(padded).data.nf_min_db, from_table(whole, 0, 12e9).nf_min_db)
    blank = replace(whole, nf_min_db=0 * whole.nf_min_db)
    assert lt.model(blank, nf_min_db={20e9: 1.7}).data.estimated_points.all()


def test_s_parameters_alone_are_refused(whole):
    assert "--nfmin" in refused(with_points(whole, noise=slice(0)))


def test_too_few_s_parameters_are_refused(whole):
    assert "needs 3 or more" in refused(with_points(whole, s=slice(2), noise=slice(2)))


@pytest.mark.parametrize(
    ("s11", "s21", "s12", "why"),
    [
        (0.1, 0.8, 0.8, "passive"),
        (0.1, 1.07, 1.09, "passive"),
        (0.1, 0.9, 0.05, "no gain"),
        (0.1, 8, 0.02, "like an MMIC"),
        (0.7, 0.05, 4, "more gain from port 2"),
    ],
    ids=["pad", "badly calibrated line", "isolator", "MMIC", "reversed"],
)
def test_other_two_ports_are_refused(whole, s11, s21, s12, why):
    delay = oracle.polar(1, -5e-9 * whole.s_freq_hz)[:, None, None]
    assert why in refused(replace(whole, s=np.array([[s11, s12], [s21, s11]]) * delay))


def test_two_stages_are_refused(whole):
    (a11, a12), (a21, a22) = whole.s.transpose(1, 2, 0)
    loop = 1 - a22 * a11
    both = [
        a11 + a12 * a21 * a11 / loop,
        a12**2 / loop,
        a21**2 / loop,
        a22 + a21 * a12 * a22 / loop,
    ]
    assert "not one transistor" in refused(replace(whole, s=np.stack(both, 1).reshape(-1, 2, 2)))


def test_an_nf_min_that_these_s_parameters_cannot_have_is_not_passed_in_silence(whole):
    bare = with_points(whole, noise=slice(0))
    for nf_min_db in (0.02, 15):
        try:
            said = " ".join(lt.model(bare, nf_min_db={20e9: nf_min_db}).warnings)
        except lt.InputError as error:
            said = str(error)
        assert "poor fit" in said or "no transistor has both" in said
