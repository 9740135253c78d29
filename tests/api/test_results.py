"""Each command is one public function, whose result holds its rows and prints as its table."""

import dataclasses
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rich.table
import skrf
from numpy.testing import assert_allclose
from rich.console import Console

import lna_tradeoff as lt
from tests import oracle
from tests.support import CONDITIONAL, HEMT, run

CALLS = {
    "min-noise --gain=9,12,20": lambda device: lt.sweep(device, gain_db=[9, 12, 20]),
    "max-gain --nf=0.8": lambda device: lt.sweep(device, nf_db=0.8),
    "check --gain=9 --nf=2": lambda device: lt.check(device, 9, 2),
    "rank --gain=9 --nf=2": lambda device: lt.rank(device, 9, 2),
    "frontier --freq=20": lambda device: lt.frontier(device, band=20e9),
    "cascade --next-nf=4 --band=19-21": lambda device: lt.cascade(device, 4, band=(19e9, 21e9)),
    "info --band=18-26": lambda device: lt.info(device, band="18-26GHz"),
    "stabilize --stable-over=18-26": lambda device: lt.stabilize(device, stable_over="18-26"),
}
each_call = pytest.mark.parametrize("command", CALLS)


def network():
    found = skrf.Network()
    found.read_touchstone(CONDITIONAL)
    return found


FORMS = {
    "DeviceData": lambda: lt.read(CONDITIONAL),
    "Device": lambda: lt.read(CONDITIONAL).at(),
    "Network": network,
    "path": lambda: Path(CONDITIONAL),
}


@each_call
@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_device_gives_the_commands_rows(command, form):
    text = run(*command.split(), CONDITIONAL, "--format=csv").stdout
    meant, found = pd.read_csv(io.StringIO(text)), CALLS[command](FORMS[form]()).to_dataframe()
    assert list(found) == list(meant)
    numbers = meant.drop(columns="version", errors="ignore").select_dtypes("number")
    assert_allclose(found[list(numbers)].to_numpy(float), numbers, rtol=1e-7, atol=1e-9)


@each_call
def test_a_result_is_frozen_and_prints_as_its_table(command):
    result, table = CALLS[command](CONDITIONAL), run(*command.split(), CONDITIONAL).stdout
    assert f"{result}\n" == table
    console = Console(file=io.StringIO(), width=80)
    console.print(result)
    assert console.file.getvalue().split() == table.split()
    assert result._repr_html_().count("\n") == table.count("\n") - 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(result, dataclasses.fields(result)[0].name, None)


def test_tables_are_rich_tables():
    console = Console(width=80)
    pieces = lt.min_noise(HEMT, 9).__rich_console__(console, console.options)
    (table,) = (piece for piece in pieces if isinstance(piece, rich.table.Table))
    assert table.row_count == 9


def test_a_solution_of_many_targets_has_a_row_for_each():
    found = lt.min_noise(HEMT, [[8], [9]])
    frame = found.to_dataframe()
    assert frame.target_db.tolist() == [8] * 9 + [9] * 9
    assert_allclose(frame.nf_db, found.nf_db.ravel())
    assert str(found).count("≤ 8.71") == 1


def test_printing_shows_what_is_doubtful_and_keeps_a_name_as_text():
    text = oracle.touchstone(oracle.device(0.5, 3, 0.05, 0.4, rn=0.001))
    result = lt.cascade(lt.read(io.StringIO(text), name="<b>"))
    assert "no real two-port" in str(result)
    assert "<b>" not in result._repr_html_()


@pytest.mark.parametrize("form", FORMS)
def test_embed_doubts_and_write_take_every_form(form, tmp_path):
    device, stage = FORMS[form](), lt.Stage(output_shunt_ohm=200)
    meant = lt.embed(lt.read(CONDITIONAL).at(), stage)
    assert_allclose(lt.embed(device, stage).k, meant.k)
    assert lt.doubts(device, [18e9, 20e9]) == []
    lt.write(device, tmp_path / "a.s2p", stage=stage)
    assert_allclose(lt.read(tmp_path / "a.s2p").at().nf_min_db, meant.nf_min_db)


def test_text_streams_are_read_and_written():
    stream = io.StringIO()
    with open(HEMT) as text:
        lt.write(lt.read(text), stream)
    stream.seek(0)
    assert_allclose(lt.read(stream).s, lt.read(HEMT).s)


def test_a_result_is_written_as_its_extension_says(tmp_path):
    result = lt.check(HEMT, 9, 2)
    lt.write(result, tmp_path / "a.csv")
    lt.write(result, tmp_path / "a.svg")
    meant = run("check", "--gain=9", "--nf=2", HEMT, "--format=csv", code=1).stdout
    assert (tmp_path / "a.csv").read_text() == meant
    assert "<svg" in (tmp_path / "a.svg").read_text("utf-8")


def test_devices_without_names_are_told_apart_in_a_ranking():
    ranking = lt.rank([lt.read(HEMT).at(), lt.read(CONDITIONAL).at()], 9, 1.5)
    assert [(e.file, e.verdict) for e in ranking.entries] == [
        ("<device 2>", "pass"),
        ("<device 1>", "fail"),
    ]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: lt.check(HEMT, np.nan, 1), "gain_db"),
        (lambda: lt.check(HEMT, 9, 1, band=(26e9, 18e9)), "lower and upper"),
        (lambda: lt.check(HEMT, 9, 1, band=(18, 26)), "does not cover"),
        (lambda: lt.sweep(HEMT), "either gain_db or nf_db"),
        (lambda: lt.frontier(HEMT, points=1), "points"),
        (lambda: lt.cascade(HEMT, -1), "negative"),
        (lambda: lt.stabilize(HEMT, mu=0.5), "below 1"),
        (lambda: lt.rank([], 9, 1), "found no"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises(lt.InputError, match=cause):
        call()
