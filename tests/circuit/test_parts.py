"""Each kind of part: its named dimensions, its released attributes and its text."""

from typing import get_args

import pytest

from lna_tradeoff.circuit import parts
from lna_tradeoff.formats.design.notation import branch_text, parse_part

KINDS = {
    "51ohm": (parts.Resistor(ohm=51), "resistor", "51 Ω"),
    "2pF": (parts.Capacitor(farad=2e-12), "capacitor", "2 pF"),
    "1nH": (parts.Inductor(henry=1e-9), "inductor", "1 nH"),
    "line 0.5mm 2mm": (parts.MicrostripLine(width_m=5e-4, length_m=2e-3), "line", "0.5 × 2 mm"),
    "open 0.5mm 2mm": (parts.MicrostripStub(width_m=5e-4, length_m=2e-3), "stub", "0.5 × 2 mm"),
    "line 50ohm 43deg": (parts.IdealLine(z0_ohm=50, angle_deg=43), "line", "50 Ω, 43°"),
    "open 50ohm 43deg": (parts.IdealStub(z0_ohm=50, angle_deg=43), "stub", "50 Ω, 43°"),
    "radial 0.2mm 1mm 60deg": (parts.RadialStub(2e-4, 1e-3, 60), "radial", "0.2 × 1 mm, 60°"),
    "supply": (parts.SupplyPin(), "supply", ""),
}


@pytest.mark.parametrize("text", KINDS)
def test_a_part_is_read_named_and_written(text):
    part, kind, label = KINDS[text]
    assert parse_part(text) == part
    assert (part.kind, part.label, branch_text(part)) == (kind, label, text)
    assert part.values == tuple(vars(part).values())
    assert part.with_values(2 * x for x in part.values).values == tuple(2 * x for x in part.values)


def test_every_kind_that_has_a_notation_is_above():
    tested = {type(part) for part, _, _ in KINDS.values()}
    assert tested == set(get_args(parts.Part)) - {parts.SParameterBlock}


def test_a_line_is_not_a_stub_of_the_same_size():
    assert parts.MicrostripLine(1e-3, 2e-3) != parts.MicrostripStub(1e-3, 2e-3)
