"""The bias that a file's header states."""

import io
from pathlib import Path

import pytest

import lna_tradeoff as lt
from lna_tradeoff.formats.stated_bias import kinds_ruled_out, stated_bias
from tests.support import CONDITIONAL, PHEMT, SAMPLES, run


def bias_of(data):
    found = stated_bias(data)
    return found and pytest.approx((found.bias.volts, found.bias.amps * 1e3))


@pytest.mark.parametrize(
    ("header", "meant"),
    [
        ("VCE =  1.8 V,  IC =  10 mA", (1.8, 10)),
        ("Vds=1.5V\n! Id=0.5mA", (1.5, 0.5)),
        ("Vd: 800 mV, Idq: 0.1 A", (0.8, 100)),
        ("K-band HEMT, 2 V, 5 mA", (2, 5)),
        ("VAR V_out= 5.000000\n! VAR I_out= 9.990000\n! VAR V_in= 0.83", (5, 10)),
        ("VDD=5V, IDD=55mA", None),  # a whole amplifier's supply
        ("Vgs = 0.5 V, Ig = 1 mA", None),
        ("Vds = 2 V", None),
        ("Vds = 2 V, Id = 10 mA or Vds = 3 V, Id = 20 mA", None),
        ("BFU725F_A2_2V_2mA_25mA", None),
        ("swept at 2 V, 5 mA to 25 mA", None),
        ("Vds = 2 V, Id = 0 mA", None),
        ("@2V-10mA", (2, 10)),
        ("BFP420, 2V/5mA, 0.1 to 6 GHz", (2, 5)),
        ("LNA bias is 3V,60mA", (3, 60)),
        ("Vds 2 V, Id 10 mA, Vgs = -0.5 V, Idss = 50 mA", (2, 10)),
        ("Maximum ratings:\n! Vds = 5 V\n! Id = 120 mA\n!\n! Vds = 3 V, Id = 60 mA", (3, 60)),
        ("Absolute maximum ratings 5 V, 120 mA\n! Bias: 3 V, 60 mA", (3, 60)),
        ("Absolute maximum ratings 5 V, 120 mA", None),
        ("Absolute maximum ratings\n! Vds = 5 V\n! Id = 120 mA", None),
        ("Vds = 5 V max, Id = 100 mA", None),
        ("Bias: 1,8 V, 10 mA", None),
        ("Vce = 2 V, Ic = 2,5 mA", None),
        ("Vce = 2 V\n! Ic = 5, 10 mA", None),
        ("Vds=2V to 4V, Id=30mA", None),
        ("Vds=2-4V, Id=30mA", None),
        ("Vds = 2 V, Id = 10 mA ... 30 mA", None),
        ("VCE=2V, IC=5mA/10mA", None),
        ("VCE=2V, IC=5mA, 10mA", None),
        ("up to 4 V, 60 mA", None),
        ("Vds < 4 V, Id = 30 mA", None),
        ("Vds = -2 V, Id = 30 mA", None),
        ("Vgs 0.5 V, 30 mA", None),
        ("gate voltage 0.5 V, 30 mA", None),
        ("5 V supply, 30 mA", None),
        ("Supply 5 V, Id = 60 mA", None),
        ("Vce = 2 V, base current 50 uA", None),
        ("Vds = 3 V, Id = 60 mA, with the gate at 0.55 V", (3, 60)),
        ("Vds_max = 5 V, Id_max = 100 mA", None),
        ("Vdsmax 5 V, 100 mA", None),
        ("BVceo = 4.5 V, Ic = 1 mA", None),
        ("Absolute maximum ratings\n!\n! Vds = 5 V, Id = 100 mA", None),
        ("Vds = 2 V, Id = 10 and 20 mA", None),
        ("measured at 2 V and 10 mA", (2, 10)),
        ("Vce = 2 V, Ic = 1.0E-02 A", (2, 10)),
        ("cable tested at 5 V\n! drain current 30 mA", None),
    ],
)
def test_only_a_plain_statement_counts(header, meant):
    text = f"! {header}\n{Path(CONDITIONAL).read_text()}"
    assert bias_of(lt.read(io.StringIO(text))) == meant


@pytest.mark.parametrize(
    ("header", "possible"),
    [
        ("3 V, 30 mA", "npn enhancement depletion"),
        ("Vce = 2 V, Ic = 5 mA", "npn"),
        ("Vds = 2 V", "enhancement depletion"),
        ("Vds = 3 V, Vgs = 0.55 V", "enhancement"),
        ("Vgs=-0.4V", "depletion"),
        ("VAR I_out= 4.995\n! VAR V_in= 0.8023\n! VAR I_in= 0.0144", "npn"),
        ("VAR I_out= 60\n! VAR V_in= 0.52\n! VAR I_in= 0.0003", "npn enhancement"),
    ],
)
def test_the_kinds_of_transistor_that_a_header_allows(header, possible):
    data = lt.read(io.StringIO(f"! {header}\n{Path(CONDITIONAL).read_text()}"))
    assert {"npn", "enhancement", "depletion"} - kinds_ruled_out(data).keys() == {*possible.split()}


def test_a_bias_from_a_header_is_quoted_and_one_that_was_given_is_not():
    design = lt.edit_design(lt.read_design(SAMPLES / "wifi.toml"), supply="5V", transistor="npn")
    quote = "from its header: 'Packaged pHEMT for 0.1 to 12 GHz, 3 V, 30 mA'"
    assert quote in " ".join(lt.analyze(design, PHEMT).notes)
    assert quote not in " ".join(lt.analyze(lt.edit_design(design, bias="3V,30mA"), PHEMT).notes)
    assert quote in " ".join(lt.design(PHEMT, gain_db=60, band="2.4GHz").notes)


def test_a_bipolar_transistor_is_not_biased_as_a_depletion_fet_in_silence(vendor):
    options = "--supply=5V,-2.5V", "--transistor=depletion", "--bias=2V,5mA"
    path = vendor / "files" / "nxp_BFU725F_2V_5mA_S_N.s2p"
    shown = run("analyze", SAMPLES / "wifi_board.toml", path, *options, code=None).stderr
    assert "describes another kind: 'VAR V_in= 0.8023; VAR I_in= 0.0144'" in shown


@pytest.mark.parametrize(
    ("name", "meant"),
    [
        ("files/mini-circuits_SAV_541_S2_3V_60mA.s2p", (3, 60)),
        ("files/mitsubishi_MGF4941AL_2V_10mA.s2p", (2, 10)),
        ("files/cel_CE3520K3v02n_2-26G_2V_10mA.txt", (2, 10)),
        ("files/nxp_BFU725F_2V_5mA_S_N.s2p", (2, 5)),
        ("files/nxp_BFU550_03V3_015mA_NF_SP.s2p", (3.3, 15)),
        ("files/avago_ATF36163_f361632c.s2p", (2, 20)),
        ("files/qorvo_TGF2018_Noise_parameters_Vds2V_Ids28mA.s2p", None),
        ("infineon_bfp540.mdif:Vc=4.5V+Ic=3.5mA", (4.5, 3.5)),
    ],
)
def test_makers_headers(name, meant, vendor):
    assert bias_of(lt.read(f"{vendor}/{name}")) == meant
