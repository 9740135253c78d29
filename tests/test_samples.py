"""The modelled sample files."""

import io

import numpy as np
import pytest

import lna_tradeoff as lt
from sample_data import generate
from tests.support import CONDITIONAL, HEMT, SAMPLES


def test_the_files_are_what_the_script_writes():
    written = {name: generate.touchstone(fet) for name, fet in generate.SAMPLES.items()}
    assert {path.name: path.read_text() for path in SAMPLES.glob("*.s2p")} == written


@pytest.mark.parametrize("name", generate.SAMPLES)
def test_each_is_labelled_and_physical(name):
    text = (SAMPLES / name).read_bytes()
    data = lt.read(io.BytesIO(text))
    assert b"MODELLED" in text.split(b"#")[0]
    assert lt.doubts(data, data.noise_freq_hz) == []


def test_the_hemt_is_of_the_papers_class():
    found = lt.min_noise(lt.read(HEMT), 9)
    assert found.freq_hz[found.nf_db <= 1.5].tolist() == [18e9, 19e9, 20e9]
    assert np.count_nonzero(found.status == "tradeoff") >= 5


def test_one_is_conditionally_stable():
    assert (lt.read(CONDITIONAL).at().k < 1).all()
