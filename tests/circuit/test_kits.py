"""Kits of makers' models: which part is taken, what it does, and what is refused."""

import csv
import shutil

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lna_tradeoff as lt
from lna_tradeoff import limits
from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.network.evaluator import measure_trials
from lna_tradeoff.amplifier.tolerance import tolerances as tolerance
from lna_tradeoff.circuit.makers.part_number import marking
from tests import modelled, oracle
from tests.nodal_oracle import Circuit
from tests.support import PHEMT, column, refusal, run

TEXT = """band = "2.4-2.5GHz"
source_inductance = "0.4nH"
input = ["series 10pF", "shunt 22nH + 47ohm + supply", "series 2.7nH | 1.5pF"]
common = "10pF | 2.7nH + 3ohm"
feedback = "900ohm + 22nH + 10pF"
output = ["shunt 2.7nH + (10pF | 33ohm + supply)", "series 1.5pF + 2.7nH"]
"""
COILS = {"MK2N7B": 2.7e-9, "MK22NG": 22e-9}
CAPACITORS = {"MC100J": 10e-12, "MC1R5B": 1.5e-12}
REAL = {"murata_LQP15MN": 61, "coilcraft_0603HP": 54, "atc_600S": 51, "murata_GJM02": 23}


@pytest.fixture
def kits(tmp_path):
    return {
        "inductors": modelled.kit(tmp_path / "coils", COILS),
        "capacitors": modelled.kit(tmp_path / "caps", CAPACITORS, pad_f=0.06e-12),
    }


def with_kits(text=TEXT, **kits):
    return lt.edit_design(lt.parse_design(text), **kits)


def real_kit(shared, name):
    key = "inductors" if name in ("murata_LQP15MN", "coilcraft_0603HP") else "capacitors"
    design = with_kits('band = "1GHz"', **{key: shared / "parts" / name})
    return design, getattr(design, key)[0]


def test_parts_act_as_their_data_wherever_they_stand(kits):
    freq_hz = modelled.FREQ_HZ[95:110].round(3)
    files = zip(("2.7nH", "22nH", "10pF", "1.5pF"), [*COILS, *CAPACITORS], strict=True)
    tables = {v: lt.read(next(kits["inductors"].parent.glob(f"*/{n}.s2p"))) for v, n in files}
    meant = Circuit(TEXT, [lt.read(PHEMT)], freq_hz, kit=tables).figures()
    found = lt.analyze(with_kits(**kits), PHEMT, band=lt.Selection(freq_hz=freq_hz))
    assert_allclose(
        found.judged.figures,
        [meant.gain_db, meant.nf_db, meant.input_db, meant.output_db],
        atol=1e-5,
    )
    shares = {share.source: share.noise_temp_k for share in found.budget}
    parts_k = np.array(meant.parts_k)[:, meant.nf_db.argmax()]
    ours_k = [shares[name] for name in found.design.designators]
    assert_allclose(ours_k, parts_k, atol=1e-7 * parts_k.sum())


@pytest.mark.parametrize(("name", "value"), (COILS | CAPACITORS).items())
def test_between_and_beyond_its_rows_a_part_follows_its_circuit(tmp_path, name, value):
    key, model = "inductors", modelled.coil_ohm
    if name in CAPACITORS:
        key, model = "capacitors", modelled.capacitor_ohm
    design = with_kits(**{key: modelled.kit(tmp_path, {name: value})})
    (part,) = getattr(design, key)[0].parts
    inside, outside = np.geomspace(2e8, 9e9, 3001), np.array([1e7, 1.99e8, 9.01e9, 2e10])
    found, meant = 50 * part.data.at(inside)[0], model(value, inside)
    assert_allclose(found, meant, rtol=0.02, atol=1e-3)
    assert_allclose(found.real, meant.real, rtol=0.03)
    found, meant = 50 * part.data.at(outside)[0], model(value, outside)
    assert_allclose(found.imag, meant.imag, rtol=0.005)
    assert_allclose(found.real[1:3], meant.real[1:3], rtol=0.005)


@pytest.mark.parametrize(
    ("number", "kind", "measured", "value", "tolerance"),
    [
        ("LQP15MN3N9B02", "inductor", 3.7e-9, 3.9e-9, (0, 0.1e-9)),
        ("LQP15MN1N1W02", "inductor", 0.74e-9, 1.1e-9, (0, 0.05e-9)),
        ("LQP15MN10NG02", "inductor", 9.9e-9, 10e-9, (0.02, 0)),
        ("06HPR10", "inductor", 99e-9, 100e-9, None),
        ("coil 4.7nH", "inductor", 4.6e-9, 4.7e-9, None),
        ("coil_4p7nH", "inductor", 4.6e-9, 4.7e-9, None),
        ("GJM0225C1ER50WB01", "capacitor", 0.5e-12, 0.5e-12, (0, 0.05e-12)),
        ("600S101FT", "capacitor", 118e-12, 100e-12, (0.01, 0)),
        ("600S560", "capacitor", 61e-12, 56e-12, None),
        ("C1005C0G1H4R7C050BA", "capacitor", 4.9e-12, 4.7e-12, (0, 0.25e-12)),
        ("744765110A", "inductor", 10e-9, None, None),
        ("LQP15MN3N9B02", "inductor", 39e-9, None, None),
    ],
)
def test_part_numbers(number, kind, measured, value, tolerance):
    found = marking(number, kind, measured)
    assert (found and found.value) == value
    assert (found and found.tolerance) == (tolerance and pytest.approx(tolerance, abs=1e-18))


def test_which_part_is_taken_and_what_is_said(tmp_path):
    first = modelled.kit(tmp_path / "a", {"A2N7W": 2.7e-9, "A2N7B": 2.7e-9, "7447650": 22.4e-9})
    second = modelled.kit(tmp_path / "b", {"B2N7B": 2.7e-9, "B3N3B": 3.3e-9})
    (second / "cut.s2p").write_text("# GHz S MA R 50\n1 0.5 0")
    archive = shutil.make_archive(tmp_path / "second", "zip", second)
    text = 'band = "8-10GHz"\noutput = ["series 2.7nH + 22nH + 3.3nH + 3nH"]'
    design = with_kits(text, inductors=[first, archive])
    assert [item.part_number for item in lt.parts(design).items] == [
        "A2N7B",
        "7447650",
        "B3N3B",
        "",
    ]
    notes = " ".join(lt.analyze(design, PHEMT).notes)
    assert "no kit has L4 (3 nH)" in notes
    assert "L2 (22 nH) is taken to be 7447650, whose data show 22.4 nH" in notes
    assert "L1 (A2N7B) has data for 0.2–9 GHz" in notes
    assert "second.zip has files that are not used: cut.s2p (line 2" in notes


def test_builds_vary_a_part_by_its_grade_unless_told_otherwise(kits):
    design = with_kits('band = "2.4GHz"\ninput = ["series 10pF", "series 22nH"]', **kits)

    def spreads(tolerances):
        return tolerances.half_widths_for(design)(design.values)[1:] / design.values[1:]

    assert spreads(lt.Tolerances()) == pytest.approx([0.05, 0.02])
    assert spreads(lt.Tolerances(capacitor=lt.Tolerance(0.02, 0.05e-12))) == pytest.approx(
        [0.02] * 2
    )
    # A build is the part that the maker would have measured at that value.
    values = tolerance.trial_values(design, lt.Tolerances(), 3, 0)
    lineup, freq_hz = Lineup(design, lt.read(PHEMT)), modelled.FREQ_HZ[[100]].round(3)
    found = measure_trials(
        lineup, freq_hz, lambda amplifier: [amplifier.nominal.gain()], values
    ).real
    for (_, farad, henry), (gain,) in zip(values, found[0], strict=True):
        folder = modelled.kit(kits["inductors"] / "other", {"l": henry})
        modelled.kit(folder, {"c": farad}, pad_f=0.06e-12)
        tables = {"10pF": lt.read(folder / "c.s2p"), "22nH": lt.read(folder / "l.s2p")}
        text = 'band = "2.4GHz"\ninput = ["series 10pF", "series 22nH"]'
        meant = Circuit(text, [lt.read(PHEMT)], freq_hz, kit=tables).figures()
        assert oracle.db(gain) == pytest.approx(meant.gain_db[0], abs=0.01)
    assert np.ptp(oracle.db(found)) > 0.1


def test_the_options_stand_in_for_the_files_kits(kits, tmp_path):
    text = TEXT + '[parts]\ninductors = "not/here"'
    assert "not/here: no such folder" in refusal("analyze", "-", PHEMT, input=text)
    options = [f"--{key}={path}" for key, path in kits.items()]
    run("analyze", "-", PHEMT, *options, "--parts", tmp_path / "p.csv", input=text, code=None)
    with open(tmp_path / "p.csv") as stream:
        numbers = column(list(csv.DictReader(stream)), "part_number")
    assert numbers[:6] == ["MC100J", "MK22NG", "", "", "MK2N7B", "MC1R5B"]
    own = kits["inductors"] / "MK22NG.s2p"
    assert "an input" in refusal("analyze", "-", PHEMT, *options, "--touchstone", own, input=text)


def test_refusals(kits, tmp_path, monkeypatch):
    def cause(*paths):
        return refusal("analyze", "-", PHEMT, *(f"--inductors={p}" for p in paths), input=TEXT)

    assert "2 capacitors and no inductor. Give it as capacitors" in cause(kits["capacitors"])
    (empty := tmp_path / "empty").mkdir()
    assert "holds no .s2p or MDIF file" in cause(empty)
    shutil.copy(PHEMT, empty)
    assert "no usable part: phemt_3V_30mA.s2p (not passive)" in cause(empty)
    y = 50 / modelled.coil_ohm(1e-8, modelled.FREQ_HZ)
    shunted = (np.array([[0, 1], [1, 0]]) * 2 - np.eye(2) * y[:, None, None]) / (2 + y)[
        :, None, None
    ]
    modelled.write_s(tmp_path / "shunt" / "10N.s2p", shunted)
    assert "not an inductor or a capacitor in series" in cause(tmp_path / "shunt")
    assert f"limit of {limits.MAX_KITS}" in cause(*[empty] * (limits.MAX_KITS + 1))

    for number in range(limits.MAX_KIT_FILES):
        (empty / f"{number}.s2p").write_text("#")
    monkeypatch.setattr("lna_tradeoff.formats.kits._part", pytest.fail)
    for path in (empty, shutil.make_archive(tmp_path / "many", "zip", empty)):
        assert "limit of 2,000 files" in cause(path)


@pytest.mark.parametrize("name", REAL)
def test_a_real_kit_is_read_whole_and_near_its_data(shared, name):
    _, kit = real_kit(shared, name)
    assert (len(kit.parts), kit.unusable) == (REAL[name], ())
    for part, file in zip(kit.parts, kit.files, strict=True):
        assert part.marked
        assert part.number.startswith(file.rpartition("/")[2].split(".")[0].split("_")[0])
        data = lt.read(file)
        low = (data.s_freq_hz > 0) & (data.s_freq_hz < 6e9)
        series, shunt = part.data.at(data.s_freq_hz[low])
        even = 1 if shunt is None else (1 - shunt) / (1 + shunt)
        s21 = (even - (series - 2) / (series + 2)) / 2
        assert abs(s21 - data.s[low, 1, 0]).max() < (0.025 if "atc" in name else 0.002)


@pytest.mark.parametrize("name", REAL)
def test_no_real_part_has_negative_noise_at_any_frequency(shared, name):
    bare, kit = real_kit(shared, name)
    freq_hz, rng = np.geomspace(1e5, 1e11, 1500), np.random.default_rng(0)
    # A noiseless through, so that all the noise is the part's.
    thru = oracle.device(0, [1, 1], 1, 0, 0, 0, 1e-30)
    thru.freq_hz[:] = freq_hz[[0, -1]]
    data = lt.info(thru).subject.data
    for part in kit.parts:
        value = f"{part.value * 1e12:.6g}p{'H' if kit.kind == 'inductor' else 'F'}"
        design = bare.with_stages(lt.parse_design(f'band = "1"\ninput = ["series {value}"]').stages)
        design = lt.edit_design(design, source=complex(10 ** rng.uniform(0, 3), rng.normal(0, 99)))
        values = tolerance.trial_values(design, lt.Tolerances(), 3, 0)
        added = measure_trials(
            Lineup(design, data), freq_hz, lambda a: [a.nominal.added_noise()], values
        )
        assert added.real.min() > -1e-9
        assert all(x is None or (x.real >= 0).all() for x in part.data.at(freq_hz))


def test_a_makers_bypass_varies_on_a_board_even_if_its_data_have_pads(tmp_path):
    kit = modelled.kit(tmp_path, {"100pF": 100e-12}, pad_f=0.06e-12)
    text = 'band = "2.4GHz"\noutput = ["shunt 1nH + supply"]\nparts.bypass = "100pF"\n[board]'
    design = with_kits(text, capacitors=kit)
    assert design.makers_part(design.parts[-1])
    found = lt.analyze(design, PHEMT, trials=2).trials.influences
    assert next(each.gain_db for each in found if each.designator == "bypass") > 0.01
