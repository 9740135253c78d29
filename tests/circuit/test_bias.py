import pytest

import lna_tradeoff as lt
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
