"""Format 3 of the design file: its keys, its defaults by package, and what earlier formats keep."""

import io
import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lna_tradeoff as lt
from lna_tradeoff.circuit.makers.part_size import package_of
from tests import circuit_oracle, modelled
from tests.circuit_oracle import si, tomllib
from tests.support import CONDITIONAL, PHEMT, SAMPLES, refusal

FOLDER = Path(__file__).with_name("format_3")
BOARD = """band = "2.4-2.5GHz"
source_inductance = "0.2nH"
input = ["series 10pF", "shunt 22nH + 51ohm + supply"]
[board]
"""


def parts_table(design):
    return tomllib.loads(lt.design_text(design))["parts"]


def test_a_resistors_capacitance_and_rough_copper_are_the_textbook_ones():
    text = """band = "18-26GHz"
    input = ["series 1pF", "shunt 10kohm + supply", "series line 0.15mm 9mm"]
    output = ["series 300ohm"]
    parts.resistor_capacitance = "0.02pF"
    substrate.roughness = "2.8um"
    """
    found = lt.analyze(lt.parse_design(text), data := lt.read(CONDITIONAL)).judged
    meant = circuit_oracle.evaluate(text, data, found.freq_hz)
    assert_allclose(found.figures[:2], [meant.gain_db, meant.nf_db], atol=1e-6)
    for line in text.splitlines()[3:5]:
        without = circuit_oracle.evaluate(text.replace(line, ""), data, found.freq_hz)
        assert abs(without.nf_db - meant.nf_db).max() > 0.05


@pytest.mark.parametrize("head", ["", "format = 2\n"])
def test_an_earlier_board_keeps_its_models_whatever_its_package(head):
    design = lt.read_design(io.StringIO(head + BOARD), changes={"package": "0201"})
    assert lt.design_text(design).startswith("format = 2")
    assert design.parasitics == lt.parse_design('band = "2.4-2.5GHz"').parasitics
    rough = lt.edit_design(design, roughness="1um")
    assert (rough.parasitics, lt.design_text(rough)[:10]) == (design.parasitics, "format = 3")
    assert lt.parse_design(lt.design_text(rough)) == rough


def test_generic_parts_follow_the_package_unless_they_were_chosen():
    design = lt.parse_design(f'format = 3\n{BOARD}[parts]\nlead_inductance = "0.25nH"')
    assert design.substrate.roughness_m == 2.8e-6
    assert (parts_table(design)["inductor_q"], design.parasitics.resistor_capacitance_f) == (
        50,
        39e-15,
    )
    small = lt.edit_design(design, package="0201")
    assert small == lt.read_design(io.StringIO(lt.design_text(design)), changes={"package": "0201"})
    assert (parts_table(small)["inductor_q"], small.parasitics.resistor_capacitance_f) == (
        30,
        21e-15,
    )
    assert parts_table(small)["lead_inductance"] == "250pH"
    assert lt.edit_design(small, package="0402") == design


def test_the_defaults_follow_the_band_and_a_first_layout_but_a_chosen_q_stays():
    design = lt.parse_design(f"format = 3\n{BOARD}")
    higher = lt.parse_design(f"format = 3\n{BOARD.replace('2.4-2.5', '5-6')}")
    assert lt.edit_design(design, band="5-6GHz").parasitics == higher.parasitics
    bare = lt.parse_design(f"format = 3\n{BOARD.replace('[board]', '')}")
    assert lt.edit_design(lt.parse_design(lt.design_text(bare)), layout=True) == design
    chosen = lt.edit_design(lt.edit_design(design, inductor_q_at="5GHz"), package="0603").parasitics
    assert (chosen.inductor_q, chosen.inductor_q_at_hz) == (50, 5e9)


def test_q_falls_below_a_gigahertz_and_esr_rises_at_k_band():
    low, high = (
        parts_table(lt.parse_design(f'format = 3\nband = "{band}"\n[board]'))
        for band in ("0.225GHz", "22GHz")
    )
    assert low["inductor_q"] * (0.225e9 / si(low["inductor_q_at"])) ** 0.5 == pytest.approx(25)
    assert 0.4 <= si(high["capacitor_esr"]) <= 0.7


@pytest.mark.parametrize(
    ("kit", "kind", "package"),
    [("coilcraft_0603HP", "inductors", "0603"), ("murata_GQM1555.mdf", "capacitors", "0402")],
)
def test_generic_parts_are_no_better_than_a_makers_of_that_size(shared, kit, kind, package):
    design = lt.parse_design(f'format = 3\n{BOARD}package = "{package}"')
    design = lt.edit_design(design, **{kind: shared / "parts" / kit})
    (own,), generic = getattr(design, kind), design.parasitics
    usual = (p for p in own.parts if 3e-9 <= p.value <= 4e-8 or 1e-12 <= p.value <= 5e-11)
    ohms = np.array([50 * part.data.at(np.array([2.4e9]))[0][0] for part in usual])
    assert {part.package for part in own.parts} == {package}
    if kind == "inductors":
        assert generic.inductor_q < np.median(ohms.imag / ohms.real) < 2 * generic.inductor_q
    else:
        assert 0.5 < np.median(ohms.real) / generic.capacitor_esr_ohm <= 1


def test_a_generic_inductor_is_no_better_than_a_makers_as_far_as_it_is_used(shared):
    """That is up to two thirds of its self-resonance. Nearer to that, the model is too good."""
    kit = shared / "parts" / "coilcraft_0603HP"
    design = lt.edit_design(lt.parse_design(f'format = 3\n{BOARD}package = "0603"'), inductors=kit)
    generic, ratios = design.parasitics, {2 / 3: [], 0.9: []}
    for part in (p for p in design.inductors[0].parts if 10e-9 <= p.value <= 100e-9):
        freq_hz = np.geomspace(1e8, part.data.band_hz[1], 500)
        resonance_hz = freq_hz[(part.data.at(freq_hz)[0].imag < 0).argmax()]
        for share, own in ratios.items():
            (ohm,) = part.data.at(np.array([share * resonance_hz]))[0]
            own.append(ohm.imag / ohm.real / (generic.inductor_q * (1 - share**2)))
    assert np.median(ratios[2 / 3]) > 1 > 1.25 * np.median(ratios[0.9])


def test_an_inductor_near_its_self_resonance_is_not_used_and_draws_a_warning():
    design = lt.parse_design(f"format = 3\n{BOARD.replace('22nH', '56nH')}")
    (warning,) = lt.analyze(design, PHEMT).warnings
    assert "L1 is 56 nH, which resonates near 2.5 GHz" in warning  # with 70 fF
    found = lt.design(PHEMT, gain_db=12, band="2.4-2.5GHz", effort=0.02)
    assert found.spec.stock.sold["inductor"].max() == 24e-9  # 25.7 nH resonates at 3.75 GHz


def test_a_value_that_the_package_lacks_draws_a_warning():
    text = f'format = 3\n{BOARD.replace("22nH", "470nH")}package = "0201"'
    (warning,) = lt.analyze(lt.parse_design(text), PHEMT).warnings
    assert "L1 is 470 nH" in warning
    assert "only from 1 nH to 39 nH" in warning
    (warning,) = lt.analyze(lt.parse_design(text.replace("0201", "0805")), PHEMT).warnings
    assert "resonates near 730 MHz" in warning  # that size has the value, with 0.1 pF


def test_a_kit_that_does_not_fit_the_pads_draws_a_warning(tmp_path):
    kit = modelled.kit(tmp_path / "coils", {"LQW18AN22NG00": 22e-9})
    design = lt.edit_design(lt.parse_design(BOARD), inductors=kit)
    (warning,) = lt.analyze(design, PHEMT).warnings
    assert re.fullmatch(r"the kit coils has 0603 parts.* 0402 pads. Use --package 0603.", warning)
    assert lt.analyze(lt.edit_design(design, package="0603"), PHEMT).warnings == []


@pytest.mark.parametrize(
    ("number", "size"),
    [
        *[("LQP03TQ1N2B02", "0201"), ("LQW2BAS10NG00L", "0805"), ("GJM0225C1E100GB01", "01005")],
        *[("MLG0603P3N9", "0201"), ("C1005C0G1H100C", "0402"), ("C0402C109C5GAC", "0402")],
        *[("600S1R0BW", "0603"), ("251R14S390JV4T", "0603"), ("06HP10N", "0603")],
        *[("0402CS-10NX", "0402"), ("744765110A", None), ("22nH", None)],
    ],
)
def test_the_size_in_a_part_number(number, size):
    assert package_of(number) == size


@pytest.mark.parametrize(
    "content",
    [
        'parts.resistor_capacitance = "20fF"',
        'substrate.roughness = "1um"',
        'input = ["shunt radial 0.2mm 1mm 60deg"]',
    ],
)
def test_what_is_new_needs_format_3(content):
    text = f'band = "20GHz"\n{content}'
    cause = "is not in format 2. Start the file with: format = 3"
    assert cause in refusal("analyze", "-", CONDITIONAL, input=f"format = 2\n{text}")
    design = lt.parse_design(text)
    assert lt.design_text(design).startswith("format = 3")
    assert lt.parse_design(lt.design_text(design)) == design


def test_format_2_keeps_its_figures():
    """These are what 0.3.0 printed in its README."""
    found = lt.analyze(SAMPLES / "k_band_board.toml", CONDITIONAL, trials=1000)
    assert found.trials.stable_share == 0.998
    assert found.trials.gain_db == pytest.approx((7.68, 8.09), abs=0.005)
    assert found.trials.nf_db == pytest.approx((1.105, 1.148), abs=0.0005)
