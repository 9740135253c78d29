"""A --noise table of single noise figures: NFmin alone, or readings with known sources."""

import io

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lna_tradeoff as lt
from tests import oracle
from tests.support import HEMT, SHORT_NOISE

SOURCES = np.r_[0, oracle.polar(0.5, np.array([10, 100, 190, 280]))]
SOURCES_OHM = 50 * (1 + SOURCES) / (1 - SOURCES)


@pytest.fixture(scope="module")
def bare():
    stream = io.StringIO()
    lt.write(lt.read(SHORT_NOISE).without_noise(), stream)
    return stream.getvalue()


def read(bare, table):
    return lt.read(io.StringIO(bare), noise=io.StringIO(table))


def table_of(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in np.column_stack(columns))])


@pytest.mark.parametrize(
    "table",
    [
        "Freq (GHz), NFmin (dB)\n12, 0.9\n20, 1.4",
        "f/MHz;Fmin/dB;Ga/dB\n12000;0,9;12,1\n20000;1,4;8,6",
        "Frequency (GHz)  Minimum Noise Figure (dB)\n12 0.9\n20 1.4",
        "Freq (GHz), Tmin (K)\n12, 66.78\n20, 110.31",
    ],
)
def test_nf_min_alone_implies_the_estimate(bare, table):
    device = read(bare, table).at([12e9, 20e9, 26e9])
    assert_allclose(device.nf_min_db[:2], [0.9, 1.4], atol=1e-4)
    assert device.estimated.all()


@pytest.mark.parametrize("heading", ["NF (dB)", "NF50 (dB)", "Noise figure (dB)", "NF at 50 ohm"])
def test_noise_figures_without_a_source_are_for_50_ohm(bare, heading):
    true = lt.read(HEMT).at()
    nf_db = oracle.nf_db(true, 0)
    data = read(bare, table_of(f"Freq (Hz),{heading}", true.freq_hz, nf_db))
    assert_allclose(oracle.nf_db(data.at(true.freq_hz), 0), nf_db, atol=0.05)
    assert data.estimated_points.all()
    assert "measured with 50 Ω" in " ".join(data.origin.notes)


@pytest.mark.parametrize(
    ("headings", "sources"),
    [
        ("Gs mag,Gs deg", (abs(SOURCES), np.angle(SOURCES, deg=True))),
        ("Re(Gamma_s),Im(Gamma_s)", (SOURCES.real, SOURCES.imag)),
        ("Rs (ohm),Xs (ohm)", (SOURCES_OHM.real, SOURCES_OHM.imag)),
        ("Zs re,Zs im", (SOURCES_OHM.real, SOURCES_OHM.imag)),
    ],
)
def test_five_sources_are_a_measurement(bare, headings, sources):
    true = lt.read(HEMT).at(20e9)
    columns = np.full(5, 20), *sources, oracle.nf_db(true, SOURCES)
    data = read(bare, table_of(f"Freq (GHz),{headings},NF (dB)", *columns))
    assert (data.band_hz, data.estimate) == ((20e9, 20e9), None)
    for name in ("nf_min_db", "gamma_opt", "rn"):
        assert_allclose(getattr(data, name), getattr(true, name), atol=1e-9)
    assert "Lane's method" in " ".join(data.origin.notes)


@pytest.mark.parametrize("sources", [SOURCES[:3], oracle.polar(0.4, np.arange(0, 360, 60))])
def test_other_sources_are_evidence_for_an_estimate(bare, sources):
    true = lt.read(HEMT).at(20e9)
    columns = np.full(sources.size, 20), sources.real, sources.imag, oracle.nf_db(true, sources)
    device = read(bare, table_of("Freq (GHz),Gs re,Gs im,NF (dB)", *columns)).at(20e9)
    assert device.estimated[0]
    assert abs(device.nf_min_db - true.nf_min_db) < device.nf_min_uncertainty_db


@pytest.mark.parametrize(
    ("table", "why"),
    [
        ("Freq (GHz),NF (dB),Tuner mag,Tuner deg\n20,2,0.3,40", "'Tuner mag' is not understood"),
        ("Freq (GHz),NFmin (dB),Opt mag,Opt deg\n20,1,0.3,40", "'Opt mag' is not understood"),
        ("Freq (GHz),NF (dB),Gs mag,Gs deg\n20,2,1.3,40", "not passive"),
        ("Freq (GHz),NF (dB)\n20,-2", "above 0 dB"),
        ("Freq (GHz),NF (dB)\n40,2", "outside the S-parameters"),
        ("Freq (GHz),NFmin (dB)\n20,1\n20,1.2", "20 GHz"),
        ("20 1.4\n22 1.5", "add a header row"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(bare, table, why):
    with pytest.raises(lt.InputError, match=why):
        read(bare, table)
