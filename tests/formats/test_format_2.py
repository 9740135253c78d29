"""Format 2 of the design file, and designs that are made and changed without one."""

import dataclasses
import random
import re
import shutil

import numpy as np
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose

import lna_tradeoff as lt
from lna_tradeoff.board.layout.rf_circuit import laid_out
from lna_tradeoff.cli.main import main
from tests import nodal_oracle
from tests.formats.test_reader_properties import damage
from tests.support import HEMT, PHEMT, SAMPLES, STORED_2, refusal

FOLDER = STORED_2.parent
WIFI = lt.read_design(SAMPLES / "wifi.toml")


def test_format_2_opens_whole():
    text, design = STORED_2.read_text(), lt.read_design(STORED_2)
    assert lt.design_text(design, folder=FOLDER) == text.split("\n", 1)[1]
    kit = {"22nH": "coils/MK22NG.s2p", "10pF": "caps/MC100J.s2p"}
    circuit = nodal_oracle.Circuit(
        text.replace("antenna.s1p", "30+j20ohm"),
        [lt.read(PHEMT)],
        np.array([2.4e9]),
        {"filter.s2p": lt.read(FOLDER / "filter.s2p")},
        {value: lt.read(FOLDER / name) for value, name in kit.items()},
    )
    meant = circuit.figures()
    assert_allclose(
        lt.analyze(design, PHEMT, band=2.4e9).judged.figures,
        [meant.gain_db, meant.nf_db, meant.input_db, meant.output_db],
        atol=1e-5,
    )


@pytest.mark.parametrize("name", ["board", "footprint"])
def test_a_stored_board_keeps_its_copper(name):
    """Each line of the record is a rectangle's role and its edges in mm, as first released."""
    design = lt.read_design(path := FOLDER / f"{name}.toml")
    assert lt.design_text(design, folder=FOLDER) == path.read_text().split("\n", 1)[1]
    stored = [line.split() for line in (FOLDER / f"{name}.copper.txt").read_text().splitlines()]
    now = [patch for patch in laid_out(design).patches if patch.is_copper]
    assert [patch.role for patch in now] == [row[0] for row in stored]
    edges_mm = np.array([row[1:] for row in stored], dtype=float)
    assert_allclose(1e3 * np.array([patch.box for patch in now]), edges_mm, atol=1e-3)


@pytest.mark.parametrize("seed", range(30))
def test_a_written_design_reads_back_the_same(seed):
    design = lt.parse_design(nodal_oracle.random_design(random.Random(seed)))
    design = lt.edit_design(design, source=f"0.{seed}@{seed * 7}")
    assert lt.parse_design(lt.design_text(design)) == design


def test_paths_follow_the_file_wherever_it_is_written(tmp_path, monkeypatch):
    home = shutil.copytree(FOLDER, tmp_path / "old – “place”")
    (tmp_path / "new" / "deep").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "new")
    design = lt.edit_design(lt.read_design(home / "design.toml"), inductors=home / "coils")
    lt.write(design, "deep/amp.toml")
    text = (tmp_path / "new/deep/amp.toml").read_text()
    assert '"series file ../../old' in text
    assert f'inductors = "{tmp_path}/old' in text
    assert lt.read_design("deep/amp.toml") == design == lt.parse_design(lt.design_text(design))


def test_it_is_written_in_the_lowest_format_that_holds_it():
    assert lt.design_text(lt.parse_design('format = 2\nband = "1"\n[[stage]]')).startswith(
        "format = 1"
    )
    changes = {"load": 75, "temperature": "85C", "common": "1ohm", "feedback": "1kohm"}
    for key, value in (changes | {"inductors": FOLDER / "coils"}).items():
        assert lt.design_text(lt.edit_design(WIFI, **{key: value})).startswith("format = 2")


def test_a_design_is_changed_by_its_keys_and_its_designators():
    changed = lt.edit_design(WIFI, L2="2.2nH", LS="0.5nH", inductor_q=80, height="0.5mm")
    text = lt.design_text(WIFI).replace("series 2nH", "series 2.2nH").replace("369pH", "500pH")
    assert changed == lt.parse_design(
        text.replace("q = 50", "q = 80") + '[substrate]\nheight = "0.5mm"'
    )
    two = lt.edit_design(WIFI, stage=2, input=["shunt 1kohm + supply"], feedback="1kohm + 9pF")
    assert (two.stages[0], len(two.stages)) == (WIFI.stages[0], 2)
    assert lt.edit_design(two, stage=2, feedback="").stages[1].feedback is None
    assert lt.edit_design(two, LS2="1nH").values[:2].tolist() == [369e-12, 1e-9]
    # The fields of 0.2.0 are still the first stage's.
    assert dataclasses.replace(two, source_inductance_h=1e-9).stages[0].source_inductance_h == 1e-9


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"L9": "1nH"}, "no part of this design"),
        ({"feedbak": "1ohm"}, "Did you mean feedback"),
        ({"L2": "1pF"}, "like its own, '2nH'"),
        ({"C2": "1pF"}, "Change bypass"),
        ({"stage": 3, "input": []}, "from 1 to 2"),
        ({"input": ["series"]}, "input entry 1"),
        ({"permittivity": 0.5}, "outside"),
    ],
)
def test_a_bad_change_is_refused(changes, cause):
    with pytest.raises(lt.InputError, match=re.escape(cause)):
        lt.edit_design(WIFI, **changes)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("[[stage]]\n" * 5, "from 1 to 4 stages, not 5"),
        ("stage = []", "not 0"),
        ("stage = 3", "under the heading [[stage]]"),
        ("input = []\n[[stage]]", "input belongs in one of them"),
        ('[[stage]]\nload = "75ohm"', "above the first"),
        ('[[stage]]\n[[stage]]\noutput = ["shunt"]', "stage 2, output entry 1, 'shunt'"),
        ('feedback = "1kohm + supply"', "cannot be in series"),
        ('common = "supply + 1ohm"', "nothing can follow"),
        ('common = ["1ohm"]', "text in quotes"),
        ('input = ["shunt file a.s2p"]', "entry of its own"),
        ('input = ["series file"]', "give the file's name"),
        ('input = ["series file gone.s2p"]', "gone.s2p: no such file"),
        ('input = ["series file ."]', "not a plain file"),
        ('input = ["series file a\\u0000"]', "not a file's name"),
        ('temperature = "hot"', "77K or 85C"),
        ('inductors = "a"', "under [parts]"),
        ('format = 1\nload = "75ohm"', "load is not in format 1"),
        ("format = 1\n[[stage]]", "[[stage]] is not in format 1"),
        (f"format = 1\ninput = ['series file {FOLDER}/filter.s2p']", "'series file' is not in"),
    ],
    ids=lambda value: value[-24:],
)
def test_a_bad_file_is_refused(content, cause):
    assert cause in refusal("analyze", "-", HEMT, input=f'band = "20GHz"\n{content}')


@pytest.mark.parametrize("name", ["design.toml", "filter.s2p", "antenna.s1p", "caps/MC100J.s2p"])
def test_damage_gets_an_answer_or_a_clean_refusal(tmp_path, name):
    home, rng, codes = shutil.copytree(FOLDER, tmp_path / "a"), random.Random(0), set()
    for _ in range(40):
        (home / name).write_bytes(damage((FOLDER / name).read_bytes(), rng))
        command = ["analyze", str(home / "design.toml"), PHEMT, f"--netlist={tmp_path / 'a.cir'}"]
        result = CliRunner().invoke(main, command)
        codes.add(result.exit_code)
        assert result.stderr.count("Error: ") == (result.exit_code == 2), result.stderr
    assert 2 in codes <= {0, 1, 2}
