"""Forms of file that users have met: each gives the same device, or names its own fault."""

import io
import zipfile

import numpy as np
import pytest
import skrf
from numpy.testing import assert_allclose

import lna_tradeoff as lt
from lna_tradeoff.limits import MAX_MDIF_DEVICES
from tests.support import HEMT, refusal, rows, run

S_ONLY = "# GHz S MA R 50\n2 0.8 -60 5 120 0.04 50 0.6 -40\n3 0.7 -85 4.4 100 0.05 42 0.5 -52\n"
TWIN = lt.read(io.StringIO(S_ONLY + "2 0.5 0.65 40 0.22\n3 0.6 0.6 58 0.2\n"))
ACDATA = "BEGIN ACDATA\n{}\n%F n11x n11y n21x n21y n12x n12y n22x n22y\n1 0 0 2 0 0 0 0 0\nEND\n"


def require_same(found, meant=TWIN, fields=("s_freq_hz", "s", "nf_min_db", "gamma_opt", "rn")):
    for field in fields:
        assert_allclose(getattr(found, field), getattr(meant, field), atol=2e-6)


def generic(ohms=50, apart=False):
    """As ADS writes a dataset, with other columns among ours, and four numbers a line."""
    s = skrf.network.renormalize_s(TWIN.s, 50, ohms).reshape(-1, 4)
    z_opt = 50 * (1 + TWIN.gamma_opt) / (1 - TWIN.gamma_opt)
    network = {f"S[{i // 2 + 1},{i % 2 + 1}]": s[:, i] for i in range(4)}
    network |= {"Y[1,1]": s[:, 0] * 3, "PortZ[1]": ohms + 0 * z_opt, "PortZ[2]": ohms + 0 * z_opt}
    noise = {"Sopt": (z_opt - ohms) / (z_opt + ohms), "NFmin": TWIN.nf_min_db, "Rn": 50 * TWIN.rn}
    text = "VAR Vds(real) = 2\n"
    for number, block in enumerate([network, noise] if apart else [network | noise]):
        block = {"freq": TWIN.s_freq_hz} | block
        text += f"BEGIN Sweep1.SP1.SP{'_noise' * number}\n"
        text += "".join(
            f"% {k}({'complex' if np.iscomplexobj(v) else 'real'})\n" for k, v in block.items()
        )
        parts = [
            p for v in block.values() for p in ([v.real, v.imag] if np.iscomplexobj(v) else [v])
        ]
        for row in np.transpose(parts).tolist():
            text += "".join(f"{x!r}" + " \n"[at % 4 == 3] for at, x in enumerate(row)) + "\n\n"
        text += "END\n"
    return text


@pytest.mark.parametrize(("ohms", "apart"), [(50, False), (50, True), (75, False)])
def test_generic_mdif(ohms, apart):
    require_same(lt.read(io.StringIO(generic(ohms, apart))))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (generic().replace("50.0", "49.0", 1), "PortZ must be one resistance"),
        (generic().replace("Y[1,1]", "S[3,1]"), "third port"),
        (generic().replace("Rn(real)", "Rn"), "names Rn without"),
        (generic().replace("Rn(real)", "Te(real)"), "see rn"),
        (ACDATA.format("# AC ( GHZ S MA R 50 FC 1 0 ) my part"), "'my part' follows the option"),
        (ACDATA.format("# GHZ S MA R 50 FC 1 0 typical"), "'typical' follows the option"),
        (
            "".join(f"VAR v{n} = 1\n" + ACDATA.format("#") for n in range(400)),
            "VARs pass the limit",
        ),
        (
            "".join(f"VAR n={n}\nBEGIN ACDATA\nEND\n" for n in range(MAX_MDIF_DEVICES + 1)),
            "50,000 devices",
        ),
    ],
    ids=range(8),
)
def test_an_mdifs_fault_is_named(text, cause):
    assert cause in refusal("info", "-", input=text)


@pytest.mark.parametrize(
    "table",
    [
        "Freq Fmin Γopt Γopt Rn/50 Ga\nGHz dB Mag. Ang. dB\n"
        "2 0.5 0.65 40 0.22 17\n3 0.6 0.6 58 0.2 16",
        "Noise|Freq|Fmin|Γopt|Rn/50|Ga|GHz|dB|Mag.|Ang.|dB|"
        "2|0.5|0.65|40|0.22|17|3|0.6|0.6|58|0.2|16|End",
        "f|(MHz)|NFmin|(dB)|Γopt|Mag|Ang|Rn|(ohm)||2000|0.5|0.65|40|11||3000|0.6|0.6|58|10",
    ],
    ids=["two rows", "a cell a line", "units between"],
)
def test_noise_tables(table):
    require_same(lt.read(io.StringIO(S_ONLY), noise=io.StringIO(table.replace("|", "\n"))))


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (
            "Freq (GHz)|NFmin|Γopt|Rn/50|2|0.5|0.65|40|0.22|3|0.6|58|0.2",
            "9 cells do not fill whole",
        ),
        ("f GHz,NFmin dB,Gopt mag,Gopt deg,Rn|2,NaN,0.65,40,0.22", "NFmin is not a number"),
    ],
)
def test_a_tables_fault_is_named(table, cause):
    with pytest.raises(lt.InputError, match=cause):
        lt.read(io.StringIO(S_ONLY), noise=io.StringIO(table.replace("|", "\n")))


def test_qucs_headings():
    names = [f'"{part} S[{i},{j}]"' for i in "12" for j in "12" for part in "ri"]
    table = np.column_stack([TWIN.s_freq_hz, TWIN.s.reshape(-1, 4).copy().view(float)]).tolist()
    text = "\n".join(";".join(map(str, row)) for row in [['"frequency"', *names], *table])
    require_same(lt.read(io.StringIO(text)), fields=("s_freq_hz", "s"))


@pytest.mark.parametrize(("rn", "warned"), [(0.22, True), (11, False)])
def test_an_rn_that_looks_divided_by_50(rn, warned):
    table = io.StringIO(f"f_GHz,NFmin_dB,Gopt_mag,Gopt_deg,Rn_ohm\n2,0.5,0.65,40,{rn}\n")
    found = lt.doubts(lt.read(io.StringIO(S_ONLY), noise=table))
    assert any("Rn looks divided by 50" in warning for warning in found) == warned


def test_a_zips_utf_8_names_need_no_flag(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w") as archive:
        archive.writestr("25xxC.s2p", S_ONLY)
        archive.writestr("85yC.s2p", S_ONLY)
    raw = path.read_bytes().replace(b"25xxC", "25°C".encode())
    path.write_bytes(raw.replace(b"85yC", "85°C".encode("cp437")))
    for name in ("25°C.s2p", "85°C.s2p"):
        require_same(lt.read(f"{path}:{name}"), fields=["s"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            'band = "20GHz"\ninput = ["series 100f"]',
            "100 farads, which no such part has. Is it 100fF",
        ),
        ('band = "20GHz"\ninput = ["series 0.5f"]', "Is it 0.5fF"),
        ('band = "20GHz"\ninput = ["shunt 4.7H"]', "Is it 4.7nH"),
        ("# GHz design\nband = 20GHz", "not a TOML design file"),
    ],
)
def test_a_design_files_fault_is_named(text, cause):
    assert cause in refusal("analyze", "-", HEMT, input=text)


def test_an_ideal_block_and_choke_still_open():
    design = lt.parse_design('band = "20GHz"\ninput = ["series 1F", "shunt 1H", "series 1e-12f"]')
    assert design.values[1:].tolist() == [1, 1, 1e-12]
    # As 0.2.0 writes a choke of 1000 H.
    assert lt.parse_design('band = "20GHz"\ninput = ["shunt 1000000000uH"]').values[1] == 1000


def test_the_reported_files(reported):
    more = reported / "more"
    twin, s_only = lt.read(more / "twin.s2p"), more / "s_only.s2p"
    require_same(lt.read(more / "generic.mdf"), twin)
    for table in ("two_row_header.txt", "one_cell_a_line.txt"):
        require_same(lt.read(s_only, noise=more / table), twin)
    first = rows("info", more / "r_i_columns.csv")[0]
    assert (round(first["k"], 3), round(first["max_gain_db"], 2)) == (0.995, 19.03)
    assert "divided by 50" in run("info", s_only, "--noise", more / "rn_labelled_ohm.csv").stderr
