import pytest

import lna_tradeoff as lt
from lna_tradeoff.bias.supply import supplies
from tests.support import HEMT

TWO = """band = "20GHz"
[[stage]]
input = ["series 1pF", "shunt 2nH + supply"]
output = ["shunt 2nH + supply", "series 1pF"]
[[stage]]
input = ["shunt 2nH + supply"]
output = ["shunt 2nH + supply", "series 1pF"]
"""


@pytest.mark.parametrize(
    ("changes", "notes"),
    [
        ({}, []),
        ({"common": "9ohm | 1pF", "feedback": "1kohm + 1pF"}, []),
        ({"common": "1pF"}, ["stage 1's common lead has no DC path"]),
        ({"stage": 2, "feedback": "1kohm"}, ["stage 2's feedback passes DC"]),
        ({"output": ["shunt 2nH + supply"]}, ["stage 1's output has several", "stage 2's input"]),
    ],
)
def test_stages_share_a_block_and_each_is_judged(changes, notes):
    found = lt.analyze(lt.edit_design(lt.parse_design(TWO), **changes), HEMT).notes
    assert [note[: len(start)] for note, start in zip(found, notes, strict=True)] == notes


def test_each_supply_and_each_resistors_power_by_ohms_law():
    output = ["series 30ohm | 60ohm", "series 5ohm | 1nH", "shunt 2nH + (1pF | 7ohm + supply)"]
    design = lt.edit_design(
        lt.parse_design(TWO), output=[*output, "series 1pF", "shunt 90ohm + 1pF"]
    )
    design = lt.edit_design(design, stage=2, common="9ohm | 1pF")
    first, second = supplies(design, [lt.Bias(2, 0.03), lt.Bias(3, 0.01)])
    assert (first.volts, second.volts) == pytest.approx((2 + 0.03 * 27, 3.09))
    assert first.watts == pytest.approx({"R1": 0.6**2 / 30, "R2": 0.6**2 / 60, "R4": 0.03**2 * 7})
    assert second.watts == {}
