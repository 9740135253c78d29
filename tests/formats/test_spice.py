"""ngspice runs our own netlist round a FET's equivalent circuit, and agrees with `analyze`."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import lna_tradeoff as lt
from tests import modelled, oracle
from tests.support import PHEMT, SAMPLES, STORED
from tests.twoport import test_ngspice as spice

pytestmark = spice.pytestmark

LUMPED = """band = "3.9-4.1GHz"
source_inductance = "0.3nH"
input = ["series 1.8pF", "shunt 8.2nH + (10pF | 51ohm + supply)", "series 3.3nH"]
output = ["series 110ohm | 1.5nH", "shunt 3.9nH + 20ohm + supply", "series 1pF", "shunt 0.3pF"]
"""
TWO = """band = "3.9-4.1GHz"
[[stage]]
input = ["series 1.8pF", "shunt 8.2nH + 51ohm + supply", "series 3.3nH"]
source_inductance = "0.3nH"
common = "22ohm | 10pF"
feedback = "680ohm + 8.2nH + line 0.2mm 2mm + 10pF"
output = ["shunt 3.9nH + 20ohm + supply", "series 1.8pF"]
[[stage]]
input = ["shunt 1000ohm + supply", "shunt 8.2nH + 10pF + supply"]
common = "line 0.5mm 1mm + (10pF | 9ohm + supply)"
feedback = "1500ohm + 10pF"
output = ["shunt 3.9nH + 22ohm + supply", "series 1.8pF"]
"""
KITS = '[parts]\ninductors = "coils"\ncapacitors = "caps"\n'
CASES = {
    "lumped": LUMPED,
    "lines": Path(STORED).read_text(),
    "two stages": TWO,
    "board": f"{LUMPED}[board]",
    "board of lines": (SAMPLES / "k_band.toml").read_text().replace("format = 1", "") + "[board]",
    "cold board of two stages": f'temperature = "77K"\n{TWO}{KITS}[board]',
    "format 3": """format = 3
        band = "20GHz"
        input = ["series 1pF", "shunt line 0.15mm 2mm + (radial 0.2mm 1mm 70deg | 1kohm + supply)"]
        output = ["shunt 100ohm + supply", "shunt radial 0.3mm 0.4mm 110deg", "series 1pF"]
        [board]""",
    "cold kits": f'temperature = "77K"\n{TWO}{KITS}',
    **{
        name: 'temperature = "150K"\n'
        + LUMPED.replace('["series 1.8', f'["series file {name}.s2p", "series 1.8')
        for name in ("filter", "isolator", "amplifier")
    },
}


def around(folder, design, transistor):
    """Return a circuit that uses the netlist as its comments say, with each stage's transistor."""
    lt.write(design, folder / "amp.cir")
    uses = re.findall(r"(?:Use:|/) (X\d+ [^/\n]*)", (folder / "amp.cir").read_text())
    tags = ["", "2"][: len(design.stages)]
    placed = [f"XQ{tag} gate{tag} drain{tag} source{tag} fet" for tag in tags]
    model = f".subckt fet gate drain source\n{transistor}\n.ends"
    return "\n".join([".include amp.cir", model, *uses, *placed, ""])


@pytest.mark.parametrize("case", CASES)
def test_gain_and_noise_at_the_bands_centre(tmp_path, case):
    modelled.kit(tmp_path / "coils", {"8N2": 8.2e-9, "3N9": 3.6e-9})
    modelled.kit(tmp_path / "caps", {"C100": 10e-12, "C1R8": 1.8e-12}, pad_f=0.06e-12)
    modelled.write_s(tmp_path / "filter.s2p", modelled.lossy_filter())
    modelled.write_s(tmp_path / "isolator.s2p", modelled.isolator())
    shutil.copy(PHEMT, tmp_path / "amplifier.s2p")
    design = lt.parse_design(CASES[case], folder=tmp_path)
    freq_hz = design.centre_hz
    bare, _ = spice.measure(tmp_path, spice.BARE, freq_hz)
    ours = lt.analyze(design, bare, band=freq_hz).worst
    circuit = around(tmp_path, design, spice.FET)

    s11, s21, _, s22 = spice.s_parameters(tmp_path, circuit, freq_hz)
    # A load that adds no noise, as the definition of noise figure has it.
    factor = spice.noise_factor(tmp_path, circuit + "Gload out 0 out 0 0.02\n", freq_hz, 50 + 0j)
    theirs = oracle.db(np.array([abs(s21) ** 2, factor, abs(s11) ** -2, abs(s22) ** -2]))
    assert list(ours.values())[:4] == pytest.approx(theirs, abs=1e-3)


@pytest.mark.parametrize("kits", ["", KITS, "[board]"], ids=["generic", "kit", "board"])
def test_only_resistors_drop_the_bias_and_every_supply_has_a_pin(tmp_path, kits):
    modelled.kit(tmp_path / "coils", {"47N": 47e-9})
    modelled.kit(tmp_path / "caps", {"C100": 10e-12}, pad_f=0.06e-12)
    text = f"""band = "2.4-2.5GHz"
    input = ["shunt 1kohm + supply", "series 10pF", "shunt 47nH + supply"]
    output = ["shunt (47nH | 47nH) + line 0.1mm 90mm + 10ohm + supply", "series 10pF"]
    {kits}"""
    circuit = around(tmp_path, lt.parse_design(text, folder=tmp_path), "Id drain source 30m")
    supplies = "Vd vd 0 3\nVa vg 0 5\nVb vg_2 0 -0.4\n"
    found = spice.simulate(tmp_path, circuit + supplies, "op", ["v(drain)", "v(in)", "v(gate)"])
    assert found == pytest.approx([3 - 0.3, 5, -0.4], abs=1e-3)


def test_the_reported_choke(tmp_path, reported):
    circuit = around(tmp_path, lt.read_design(reported / "more/choke.toml"), "Id drain source 30m")
    found = spice.simulate(tmp_path, circuit + "Vd vd 0 3\n", "op", ["v(drain)"])
    assert found == pytest.approx([3], abs=1e-3)


def test_format_1_keeps_its_subcircuits(tmp_path):
    lt.write(lt.read_design(STORED), tmp_path / "amp.cir")
    assert re.findall(r"\.subckt (.*)", (tmp_path / "amp.cir").read_text()) == [
        "lna_input in gate bias",
        "lna_output drain out bias",
        "lna_source source",
    ]
