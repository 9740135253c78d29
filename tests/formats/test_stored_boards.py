"""Boards as releases stored them. Each must open whole, with its copper, in every later release."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lna_tradeoff as lt
from lna_tradeoff.board.layout.whole_board import finished

HERE = Path(__file__).parent
FORMAT_4 = "format_4/regulated", "format_4/pumped", "format_4/built"


@pytest.mark.parametrize("name", ["format_3/board", "format_3/powered", *FORMAT_4])
def test_a_stored_board_opens_whole_and_keeps_its_copper(name):
    """Each line of the record is a shape's role and its corners in mm."""
    design = lt.read_design(path := HERE / f"{name}.toml")
    assert lt.design_text(design, folder=path.parent) == path.read_text().split("\n", 1)[1]
    stored = [line.split() for line in (HERE / f"{name}.copper.txt").read_text().splitlines()]
    now = [patch for patch in finished(design).patches if patch.is_copper]
    for role, *corners_mm in stored:  # in any order
        alike = (p for p in now if (p.role, 2 * len(p.corners)) == (role, len(corners_mm)))
        errors = {p: 1e3 * np.array(p.corners).view(float) - np.double(corners_mm) for p in alike}
        now.remove(nearest := min(errors, key=lambda patch: abs(errors[patch]).max()))
        assert_allclose(errors[nearest], 0, atol=1e-3)
    assert now == []


@pytest.mark.parametrize("name", FORMAT_4)
def test_a_stored_board_keeps_the_figures_that_its_release_gave(name):
    released = json.loads((HERE / "format_4/figures_0.5.0.json").read_text())[Path(name).name]
    found = lt.analyze(HERE / f"{name}.toml")
    assert found.worst | {"k_min": found.stability.k_min} == pytest.approx(released, abs=1e-3)
