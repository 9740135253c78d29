"""Noise parameters and S-parameters as radio astronomers, simulators and data sheets list them."""

import io
import shutil
import subprocess

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lna_tradeoff as lt
from tests import oracle
from tests.support import HEMT
from tests.twoport.test_ngspice import BARE, s_parameters

S_ONLY = "# GHz S MA R 50\n10 .7 150 2.2 20 .09 10 .4 -140\n20 .7 125 1.8 -5 .1 0 .42 -165\n"
#: One transistor's noise at 10 GHz, by hand: Tmin = 58 K, Zopt = 30 + j40 Ω and Rn = 7.5 Ω. So
#: Yopt = 12 − j16 mS, Γopt = 0.5∠90°, N = Rn·Gopt = 0.09 and gn = Rn·|Yopt|² = 3 mS.
NF_MIN_DB = 10 * np.log10(1.2)


def with_noise(table):
    return lt.read(io.StringIO(S_ONLY), noise=io.StringIO(table))


def ads(*columns):
    """Return ADS's heading for each name, with any format of a complex number after a space."""
    return ",".join(
        f'"{name}\nDependency : [freq]\nNum. Points : [1]\nType : '
        + (f'Complex\nComplex Format : {form}"' if form else 'Real"')
        for name, _, form in (column.partition(" ") for column in columns)
    )


@pytest.mark.parametrize(
    "table",
    [
        "Freq (GHz),Tmin (K),N,Ropt (ohm),Xopt (ohm)\n10,58,0.09,30,40",
        "f(GHz) Tmin(K) Ropt Xopt N\n10 58 30 40 0.09",
        "Freq Tmin N Ropt Xopt\nGHz K ohm ohm\n10 58 0.09 30 40",
        "Freq GHz Tmin K Lange_N Ropt Xopt\n10 58 0.09 30 40",
        "Freq (GHz),Tmin (K),Lange's N,Zopt (ohm)\n10,58,0.09,30+40j",
        "Freq (GHz),Tmin (K),N,Re(Zopt),Im(Zopt)\n10,58,0.09,30,40",
        "Freq (GHz),Tmin (K),N,Zopt mag (ohm),Zopt deg\n10,58,0.09,50,53.1301",
        "Freq (GHz),Tmin (K),N,Ropt/50,Xopt/50\n10,58,0.09,0.6,0.8",
        "Freq (GHz),Tmin (K),N,Gopt (mS),Bopt (mS)\n10,58,0.09,12,-16",
        "Freq (GHz),Tmin (K),N,Gopt,Bopt\n10,58,0.09,0.012,-0.016",
        "Freq (GHz),Tmin (K),N,Re(Yopt) (S),Im(Yopt) (S)\n10,58,0.09,0.012,-0.016",
        "Freq (GHz),Tmin (K),N,Gopt mag,Gopt deg\n10,58,0.09,0.5,90",
        "Freq (GHz),Tmin (K),gn (mS),Ropt (ohm),Xopt (ohm)\n10,58,3,30,40",
        "n,Freq (GHz),Tmin (K),Rn (ohm),Ropt (ohm),Xopt (ohm)\n1,10,58,7.5,30,40",
        "! Freq(GHz) Tmin(K) N Ropt Xopt\n10 58 0.09 30 40",
        "! Freq(GHz) NFmin(dB) Rn(ohm) Gopt\n10 0.79181 7.5 0.5 90",
        "! Freq(GHz) NFmin(dB) Gopt mag Ang(rad) Rn(ohm)\n10 0.79181 0.5 1.570796 7.5",
        "! Freq Fmin Gamma Opt Rn/Zo\n10 0.79181 0.5 90 0.15",
        "Noise parameters of a HEMT\n10 0.79181 0.5 90 0.15",
        "freq,nfmin_r,nfmin_i,rn,sopt_r,sopt_i\n1e10,0.79181,0,7.5,0,0.5",
        '"Freq\n(GHz)","Tmin\n(K)",Gopt mag,Gopt deg,"Rn\n(ohm)"\n10,58,0.5,90,7.5',
        ads("freq", "NFmin", "Rn", "Sopt Mag/Deg") + "\n10.00 GHz,0.79181,7.500,0.500 / 90.000 ",
        ads("freq", "NFmin", "Rn", "Sopt dB/Rad") + "\n10.00 GHz,791.81 m,7.5,-6.0206 / 1.570796",
        ads("freq", "SP1.NFmin", "SP1.Rn", "SP1.Sopt Real/Imag") + "\n10 GHz,0.79181,7.5,0 + j0.5",
        " frequency NFmin NFmin SOpt SOpt Rn Rn\n 1e+10 0.79181 0 0 0.5 7.5 0\n",
    ],
)
def test_every_form_gives_the_same_noise(table):
    data = with_noise(table)
    assert (data.noise_freq_hz.tolist(), data.estimate) == ([10e9], None)
    assert_allclose(
        [*data.nf_min_db, *data.gamma_opt, *data.rn], [NF_MIN_DB, 0.5j, 0.15], atol=1e-4
    )


@pytest.mark.parametrize(
    ("table", "why"),
    [
        ("Freq (GHz),Rauschzahl,Betrag,Winkel,Gewinn\n10,1.9,0.3,120,9.1", "'Rauschzahl'"),
        ("a b c d e\n10 1.9 0.3 120 9.1", "no column for the frequency"),
        ("% f noise size turn gain\n10 1.9 0.3 120 9.1", "not understood"),
        ("GHz dB mag deg ohm\n10 1.9 0.3 120 9.1", "no column for the frequency"),
        ("! Freq(GHz) NFmin(dB) Gopt Ga\n10 1.9 0.3 120 9.1", "no column for Rn"),
        ("! Freq(GHz) NFmin(dB) Gopt Ga (Vds=2V)\n10 1.9 0.3 120 9.1", "Rn|columns"),
        ("NFmin (dB),Gopt mag,Gopt deg,Rn (ohm)\n1,0.4,120,5", "no column for the frequency"),
        ("Freq (GHz),NFmin (dB),Gopt mag,Gopt deg\n10,1,0.4,120", "no column for Rn"),
        ("Freq (GHz),Rn\n10,5", "no column for NFmin"),
        ("Freq NFmin Gopt Rn\n10 1 0.4 5", "Is a column missing"),
        ("10 1 0.4 120", "Is a column missing"),
        ("N,Freq (GHz),Tmin (K),Ropt,Xopt\n1,10,58,30,40\n2,20,90,20,10", "not Lange's N"),
        ("Freq (GHz),Tmin (K),N,Ropt,Xopt\n10,58,0.09,0.6,0.8", "needs a unit"),
        ("Freq (GHz),Tmin (K),N,Gopt,Bopt\n10,58,0.09,12,-16", "needs a unit"),
        ("Freq (GHz),Tmin (K),N,Ropt (ohm)\n10,58,0.09,30", "no column for Xopt"),
        ("Freq(GHz) Tmin(K) N Zopt\n10 58 0.09 30 40", "Name each"),
        (" 1.0e+10 0.8 0 1.0e+10 0 0.5 1.0e+10 7.5 0", "wr_vecnames"),
        (
            " frequency NFmin NFmin SOpt SOpt Rn Rn\n1e10 1 0 0 .5 7 0\n2e10 1 0",
            "line 3: .*cut short",
        ),
    ],
)
def test_a_header_is_never_ignored_and_a_refusal_names_the_cause(table, why):
    with pytest.raises(lt.InputError, match=why):
        with_noise(table)


def test_a_gain_column_is_not_read_as_rn():
    table = "Freq (GHz),NF (dB),Gs mag,Gs deg,Ga (dB)\n18,1.4,0.3,120,9.1\n22,1.7,0.35,140,8"
    model = lt.model(lt.read(HEMT).without_noise(), noise=io.StringIO(table))
    assert model.evidence.readings.nf_db.tolist() == [1.4, 1.7]
    assert model.data.estimated_points.all()


ROW = "10 0.70 150 2.2 20 0.09 10 0.40 -140"
PARTS = "MAG ANG " * 4


@pytest.mark.parametrize(
    "table",
    [
        f"FREQUENCY S11 S21 S12 S22 K MAG\n(GHz) {PARTS}(dB)\n{ROW} 1.0 12.0",
        f"FREQUENCY S11 S21 S12 S22 K MAG/MSG\n(GHz) {PARTS}(dB)\n{ROW} 1.0 12.0",
        f"Freq S11 S21 S12 S22 MAG K\nGHz {PARTS}dB\n{ROW} 12.0 1.0",
        f"Freq S11 S21 S12 S22 MSG/MAG\nGHz {PARTS}dB\n{ROW} 12.0",
        f"Freq S11 S21 S12 S22 K MAG1\nGHz {PARTS}(dB)\n{ROW} 1.0 12.0",
        f"Freq(GHz) S11 S21 S12 S22 K MAG(dB)\n{ROW} 1.0 12.0",
        f"Freq(GHz) S11 Mag Ang S21 Mag Ang S12 Mag Ang S22 Mag Ang K MAG\n{ROW} 1.0 12.0",
        f"Freq(GHz),S11,,S21,,S12,,S22,,K,MAG\n{ROW.replace(' ', ',')},1.0,12.0",
        "freq,s11_r,s11_i,s21_r,s21_i,s12_r,s12_i,s22_r,s22_i\n"
        "1e10,-0.60622,0.35,2.06732,0.75244,0.08863,0.01563,-0.30642,-0.25712",
        ads("freq", *(f"S({n}) Mag/Deg" for n in ("1,1", "1,2", "2,1", "2,2")))
        + "\n10.00 GHz,0.7 / 150,0.09 / 10,2.2 / 20,0.4 / -140",
    ],
)
def test_every_form_gives_the_same_s_parameters(table):
    assert_allclose(lt.read(io.StringIO(table)).s, lt.read(io.StringIO(S_ONLY)).s[:1], atol=1e-4)


@pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")
def test_ngspices_own_output(tmp_path):
    vectors = "S_1_1 S_2_1 S_1_2 S_2_2 NFmin SOpt Rn"
    polar = vectors.replace("SOpt", "mag(SOpt) ph(SOpt)").replace("S_2_1", "db(S_2_1) ph(S_2_1)")
    ports = "Vp1 in 0 dc 0 ac 1 portnum 1 z0 50\nVp2 out 0 dc 0 ac 0 portnum 2 z0 50\n"
    control = (
        f"sp lin 101 10e9 20e9 1\nprint all > all.txt\nprint {polar} > polar.txt\nset wr_vecnames\n"
        f"wrdata scales.txt {vectors}\nset wr_singlescale\nwrdata scale.txt {vectors}\n"
        "wrdata rn.txt real(Rn)\n"
    )
    (tmp_path / "list.cir").write_text(f"lna\n{BARE}{ports}.control\n{control}.endc\n.end\n")
    subprocess.run(["ngspice", "-b", "list.cir"], cwd=tmp_path, capture_output=True)
    first, *others = (lt.read(tmp_path / f"{x}.txt") for x in ("scale", "scales", "all", "polar"))
    assert_allclose(first.s[0].T.ravel(), s_parameters(tmp_path, BARE, 10e9), atol=1e-6)
    assert_allclose(first.rn * 50, np.loadtxt(tmp_path / "rn.txt", skiprows=1)[:, 1])
    assert (oracle.nf_db(first.at(), 0) > first.nf_min_db).all()
    for data in others:
        for name in ("s_freq_hz", "s", "nf_min_db", "gamma_opt", "rn"):
            assert_allclose(getattr(data, name), getattr(first, name), rtol=1e-4)
    cut = "".join((tmp_path / "polar.txt").read_text().splitlines(keepends=True)[:-5])
    with pytest.raises(lt.InputError, match="cut short"):
        lt.read(io.StringIO(cut))


def test_the_reported_files(reported):
    folder = reported / "0.4.0"
    for name in ("ads_listing.csv", "ngspice_wrdata.txt"):
        d = lt.read(folder / "s_only.s2p", noise=folder / name).at(18e9)
        wanted = [0.9, oracle.polar(0.45, 130), 0.1]
        assert_allclose([*d.nf_min_db, *d.gamma_opt, *d.rn], wanted, atol=1e-3)
    d = lt.read(folder / "s_only.s2p", noise=folder / "tmin_n_zopt.csv").at(18e9)
    assert (round(d.nf_min_db[0], 3), round(50 * d.rn[0], 2)) == (0.817, 4.07)
    assert lt.read(folder / "datasheet_with_k.txt").s_freq_hz.size == 2
    assert lt.read(folder / "r_i_suffix.csv").noise_freq_hz.size == 2
