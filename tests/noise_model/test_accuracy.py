"""Estimates for makers' transistors, against the noise data that were hidden from them."""

import numpy as np
import pytest

import lna_tradeoff as lt
from tests.noise_cases import KINDS, from_nf_min, listed_cases, outcomes
from tests.support import column, refusal, rows, run

#: The most that the mean size of the error may be, in dB, for each of `KINDS`.
MOST_ERROR_DB = (0.20, 0.10, 0.20, 0.25)


def test_the_listed_cases_meet_the_targets(vendor):
    found = np.array([outcomes(*case) for case in listed_cases(vendor).values()])
    assert found.shape[:2] == (15, len(KINDS))
    error_db, cost_db, uncertainty_db = found.transpose(2, 1, 0)
    assert (abs(error_db).mean(axis=1) <= MOST_ERROR_DB).all()
    assert (np.median(cost_db, axis=1) <= 0.05).all()
    assert ((abs(error_db) <= uncertainty_db).mean(axis=1) >= 0.85).all()
    assert (np.median(uncertainty_db, axis=1) <= 0.4).all()


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("avago_VMMK1218_2V20mA.s2p", "--gain 9dB --estimate-noise"),
        ("cel_CE3520K3v01_2-26G_2V_6mA.txt", "--gain 12dB --nfmin 0.6dB@20GHz"),
        ("cel_CE3520K3v02n_2-26G_2V_10mA.txt", "--gain 9dB --estimate-noise"),
        ("nxp_BFU725F_2V_5mA_S_N.s2p", "--gain 5dB --estimate-noise"),
    ],
)
def test_k_band_transistors_are_answered_over_the_whole_band(vendor, name, options):
    found = rows("min-noise", vendor / "files" / name, *options.split())
    assert (found[0]["freq_ghz"], found[-1]["freq_ghz"]) == (18, 26)
    assert "bad-data" not in column(found, "status")
    assert found[-1]["estimated"]
    assert all(0 < row["nf_min_db"] < 4 for row in found)


@pytest.mark.parametrize(
    ("name", "why"),
    [
        ("qorvo_QPL9503_5V_with_NP.s2p", "MMIC"),
        ("ums_cha3024-99f-lna.s2p", "MMIC"),
        ("infineon_BGB741L7ESD_3V06M0.s2p", "MMIC"),
        ("teledyne_filter_wrapped_rows.s2p", "like a filter"),
    ],
)
def test_other_parts_are_refused(vendor, name, why):
    message = refusal("model", vendor / "files" / name, "--nfmin", "1.5dB@3GHz")
    assert "not one transistor's data" in message
    assert why in message


def test_a_table_that_disagrees_with_its_s_parameters_draws_a_warning(vendor):
    path = vendor / "files" / "nec_NE321000_2V_10mA.s2p"
    assert "poor fit" in run("model", path).stderr
    assert "poor fit" in " ".join(lt.doubts(from_nf_min(lt.read(path), 26e9)))
