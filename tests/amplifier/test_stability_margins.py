"""A board's stability margins, beside analyses of it with altered transistor data."""

import math
from dataclasses import replace

import numpy as np
import pytest

import lna_tradeoff as lt
from tests import oracle
from tests.real_world import with_more_gain, with_more_inductance
from tests.support import CONDITIONAL, PHEMT, SAMPLES, rows, run


@pytest.mark.parametrize(
    ("name", "device"), [("k_band_board", CONDITIONAL), ("two_stage", PHEMT)], ids=["one", "two"]
)
def test_it_is_stable_just_inside_each_margin_and_not_just_outside(name, device):
    design = lt.edit_design(lt.read_design(SAMPLES / f"{name}.toml"), layout=True)
    design = lt.edit_design(design, stage=len(design.stages), source_inductance="45pH")
    # Finer rows than the file's, so that it does not matter whether a change is interpolated.
    data = lt.read(device)
    rows_hz = np.geomspace(*data.s_band_hz, 500)
    data = replace(
        data, s_freq_hz=rows_hz, s=oracle.interpolated_s(data.s_freq_hz, data.s, rows_hz)
    )
    margins = lt.analyze(design, data).stability_margins
    for alter, amount in (
        (with_more_gain, margins.more_gain_db),
        (with_more_inductance, -margins.less_inductance_h),
        (with_more_inductance, margins.more_inductance_h),
    ):
        verdicts = [lt.analyze(design, alter(data, amount * x)).stable for x in (0.5, 0.93, 1.07)]
        assert verdicts == [True, True, False]


def test_a_thin_margin_comes_with_advice():
    command = ["analyze", SAMPLES / "k_band_board.toml", CONDITIONAL]
    (row, *_), shown = rows(*command), " ".join(run(*command).stdout.split())
    assert row["stable_less_inductance_ph"] < 10
    assert f"from {math.floor(row['stable_less_inductance_ph'])} pH less" in shown
    assert "THIN" in shown


def test_an_unstable_board_has_a_negative_margin():
    design = lt.read_design(SAMPLES / "k_band_board.toml")
    hot = with_more_gain(lt.read(CONDITIONAL), 2)
    nominal, found = (lt.analyze(design, each) for each in (CONDITIONAL, hot))
    margins = found.stability_margins
    assert margins.more_gain_db == pytest.approx(
        nominal.stability_margins.more_gain_db - 2, abs=0.03
    )
    assert math.isnan(margins.less_inductance_h)
    assert "dB lower" in " ".join(str(found).split())
