"""Each line of inputs/0.3.0/README.md in the shared folder: inputs that 0.3.0 got wrong."""

import numpy as np
import pytest

import lna_tradeoff as lt
from lna_tradeoff.board.layout.rf_circuit import laid_out
from tests.support import PHEMT, column, refusal, rows, run


@pytest.fixture(autouse=True)
def among_them(reported, monkeypatch):
    monkeypatch.chdir(reported / "0.3.0")


def on_footprint(name):
    return laid_out(lt.read_design("bare.toml", changes={"footprint": name, "pins": "1,3"}))


def test_one_path_data():
    assert "were not measured" in refusal("analyze", "bare_cable_one_path.toml", PHEMT)
    assert rows("analyze", "bare_cable_full.toml", PHEMT, code=1)[0]["k_min"] == pytest.approx(
        0.183, abs=5e-4
    )
    assert "stability cannot be known" in refusal("stabilize", "transistor_one_path.s2p")


def test_a_cable_with_ripple():
    found = lt.analyze("bare_cable_ripple.toml", PHEMT, nf_db=1)
    assert found.worst["nf_db"] == pytest.approx(0.55, abs=0.02)
    assert "0.61 dB of gain" in found.notes[0]
    assert "at 11 GHz" in found.notes[0]


def test_johansons_numbers():
    numbers = {item.part.label: item.part_number for item in lt.parts("johanson.toml").items}
    assert (numbers["47 pF"], numbers["51 pF"]) == ("251R14S470JV4T", "")


def test_a_kit_at_two_temperatures():
    design = lt.read_design("bare.toml", changes={"inductors": "kit_both"})
    assert [part.temperature_c for part in design.inductors[0].parts] == [25]
    assert "nearest to 25 °C" in " ".join(lt.analyze(design, PHEMT).notes)


def test_kits_in_mdif_files(shared):
    paths = ["caps.mdf", shared / "parts" / "murata_GQM1555.mdf"]
    small, real = lt.read_design("bare.toml", changes={"capacitors": paths}).capacitors
    assert [part.value for part in small.parts] == [10e-12]
    assert (len(real.parts), real.unusable) == (53, ())
    assert all(part.marked and part.number.startswith("GQM1555") for part in real.parts)
    assert real.part_of(5.1e-12).number == "GQM1555C2D5R1BB01"


def test_generic_mdif():
    for name in ("ma.mdf", "codes.mdf"):
        assert rows("info", name)[0]["k"] == pytest.approx(0.995, abs=5e-4)
    assert set(column(rows("info", "r75.mdf"), "port1_reference_ohm")) == {75}


def test_footprints():
    plain, offset, zone, sot_89 = (
        on_footprint(f"{name}.kicad_mod") for name in ("plain", "offset", "zone", "sot89")
    )
    assert np.allclose(*([patch.box for patch in x.patches] for x in (plain, offset)), atol=1e-9)
    assert any(patch.owner == "Q1" and patch.role == "track" for patch in zone.patches)
    tab = [patch for patch in sot_89.patches if (patch.owner, patch.pin) == ("Q1", "2")]
    assert [sot_89.nets[patch.net] for patch in tab] == ["GND", "GND"]


def test_causes():
    assert "single quotes" in refusal("analyze", "winpath.toml", PHEMT)
    first = rows("info", "s_only.s2p", "--noise=ang_first.txt")[0]
    assert (first["gamma_opt_mag"], first["gamma_opt_deg"]) == pytest.approx((0.6, 60))
    assert "columns in another order" in refusal("info", "s_only.s2p", "--noise=five.txt")
    assert "RuntimeW" not in run("analyze", "bare.toml", "no_noise.s2p", "--layout", code=1).stderr
