"""The bias that a file's header states."""

import io
from pathlib import Path

import pytest

import lna_tradeoff as lt
from lna_tradeoff.formats.stated_bias import stated_bias
from tests.support import CONDITIONAL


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
    ],
)
def test_only_a_plain_statement_counts(header, meant):
    text = f"! {header}\n{Path(CONDITIONAL).read_text()}"
    assert bias_of(lt.read(io.StringIO(text))) == meant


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
