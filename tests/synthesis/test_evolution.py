"""The search over topologies: its palette, its moves, its pool, and the steps round it."""

import math
import random
from dataclasses import replace

import pytest

import lna_tradeoff as lt
from lna_tradeoff.bias.dc_paths import bias_notes
from lna_tradeoff.formats.design.notation import entry_text
from lna_tradeoff.synthesis.candidate import Candidate, best_first, best_of_each_size
from lna_tradeoff.synthesis.steps import synthesise
from lna_tradeoff.synthesis.stock import Stock
from lna_tradeoff.synthesis.topologies.evolution import Pool, Search, Standard, has_stalled
from lna_tradeoff.synthesis.topologies.moves import Moves, rescaled
from lna_tradeoff.synthesis.topologies.palette import palette
from lna_tradeoff.synthesis.topologies.sketch import Slot, proposal_of, sketch_of, with_lines_merged
from lna_tradeoff.synthesis.tuning.ranges import feeds_are_within_limits, ranges
from tests.synthesis import l_match
from tests.synthesis.l_match import circuit, spec_for

BEFORE, AFTER = ["series 1nF", "shunt 470nH + supply"], ["shunt 470nH + supply", "series 1nF"]
BIASED = circuit([*BEFORE, "series 14nH", "shunt 1.4pF"], AFTER)
SPEC = spec_for(BIASED)


def test_the_palettes_lumped_parts_have_the_reactances_that_it_names():
    found = palette(SPEC.stock)
    assert 1 / (l_match.OMEGA * found.dc_block.branch.farad) == pytest.approx(20)
    series_inductor = next(iter(found.matching)).branch
    assert l_match.OMEGA * series_inductor.henry == pytest.approx(25)


@pytest.mark.parametrize("band", [(1e9, 2e9), (18e9, 26e9)])
@pytest.mark.parametrize("stages", [1, 2])
def test_every_circuit_that_the_moves_give_can_be_biased(band, stages):
    stock = Stock.usual(band)
    blank = stock.blank.with_stages(stock.blank.stages * stages)
    moves = Moves(replace(stock, blank=blank, feedback=band[0] < 6e9), random.Random(0))
    first = moves.random_circuit()
    assert first.is_new.all()
    design, changes = first.design, 0
    for _ in range(300):
        if proposal := moves.changed(design):
            assert proposal.design != design
            assert set(proposal.design.values[~proposal.is_new]) <= set(design.values)
            design, changes = proposal.design, changes + 1
            assert bias_notes(design) == []
    assert changes > 50


def test_a_sketch_marks_the_values_of_its_new_entries():
    (stage,) = sketch_of(BIASED)
    stage.output.insert(0, Slot(circuit(["series 9ohm"]).input[0], is_new=True))
    design, is_new = proposal_of([stage], SPEC.stock)
    assert design.values[is_new].tolist() == [9]


@pytest.mark.parametrize(
    "before",
    [
        BEFORE[1:],  # no DC block
        [*BEFORE, "shunt 10nH"],  # the bias is shorted
        [*BEFORE, BEFORE[1]],  # two supplies
        [*BEFORE, "series 1nH", "series 2nH"],  # these are one inductor
    ],
)
def test_a_sketch_that_breaks_a_rule_gives_no_circuit(before):
    assert proposal_of(sketch_of(circuit(before, AFTER)), SPEC.stock) is None


def test_the_smaller_circuits_keep_their_feeds_and_dc_blocks():
    smaller = Moves(SPEC.stock, random.Random(0)).smaller(BIASED)
    found = {frozenset(map(entry_text, design.input)) for design in smaller}
    assert found == {frozenset([*BEFORE, kept]) for kept in ("series 14nH", "shunt 1.4pF")}


def test_a_start_is_scaled_to_a_new_band():
    start = circuit(["series 2pF", "shunt 10nH + 50ohm + supply"], band="2GHz")
    scaled = rescaled(start, SPEC.stock, random.Random(0)).design
    assert scaled.values[1:] == pytest.approx([4e-12, 20e-9, 50])


def test_the_range_of_a_feeds_resistor_follows_its_limit_and_its_power():
    design = circuit(BEFORE, ["shunt 10nH + 33ohm + supply", "series 1nF"])
    stock = replace(SPEC.stock, feed_ohm=45)
    assert ranges(design, stock, design.values.size).most[-2] == 43
    # An 0402 resistor takes 1/16 W, which at 50 mA is 25 Ω.
    hot = replace(stock, biases=(lt.Bias(3, 0.05),))
    assert ranges(design, hot, design.values.size).most[-2] == 24
    assert feeds_are_within_limits(design, stock)
    assert not feeds_are_within_limits(design, hot)


def sized(count, cost, meets=True):
    return Candidate(circuit(["series 1nH"] * count), cost, meets)


def test_a_part_must_earn_its_place_and_a_miss_comes_last():
    small, large, missing = sized(4, 1.0), sized(6, 0.995), sized(5, 0.5, meets=False)
    assert best_first([missing, large, small]) == [small, large, missing]
    assert best_of_each_size([large, sized(6, 2), small]) == {6: large, 4: small}


def test_the_pool_keeps_the_best_of_each_topology():
    worse, better, other = sized(4, 2.0), sized(4, 1.0), sized(5, 1.5)
    assert Pool([worse, other, better, sized(6, math.inf)]).ranked() == [better, other]


def test_a_search_has_stalled_only_if_its_best_has_neither_gained_nor_lost():
    assert has_stalled([2, 1, 1, 1, 0.999, 0.998])
    assert not has_stalled([1, 1, 1])
    assert not has_stalled([1, 1, 1, 1, 0.99])
    assert not has_stalled([1, 1, 1.1, 1.1, 1.1])


def test_lines_of_one_width_are_merged_where_nothing_lies_between():
    lines = ["series line 0.3mm 1mm", "series line 0.3mm 0.5mm", "series line 0.4mm 1mm"]
    apart = [lines[0], "shunt line 0.3mm 1mm", lines[1]]
    merged = with_lines_merged(circuit(lines, apart))
    assert merged == circuit(["series line 0.3mm 1.5mm", lines[2]], apart)


def test_a_line_may_be_no_wider_than_the_radial_stub_that_it_leads_to():
    stock = Stock.usual((20e9, 22e9))
    for width, is_allowed in ((0.3, True), (0.5, False)):
        feed = f"shunt line {width}mm 1mm + (radial 0.4mm 1mm 90deg | supply)"
        design = circuit([feed], band="20-22GHz")
        linear = ranges(design, stock, design.values.size).linear
        assert (linear.margins(design.values) >= 0).all() == is_allowed


def test_pruning_finds_the_part_that_does_nothing():
    design = circuit([*BEFORE, "series 14nH", "shunt 1.4pF"], ["series 1ohm", *AFTER])
    search = Search(SPEC, map)
    search.prune([Candidate(design, 1.1, True)], Standard(SPEC))
    best = best_first(search.ranked())[0]
    assert [part.kind for part in best.design.parts].count("resistor") == 0
    assert best.cost == pytest.approx(l_match.NF_MIN_DB, abs=0.001)


def test_the_whole_search_reaches_nf_min_with_the_fewest_parts():
    """The DC block and the feed's inductor are an L section too, so four parts are enough."""
    shown = []
    found = synthesise(SPEC, 0.1, 0, map, shown.append)
    assert found.best.meets
    assert found.best.parts == 4
    assert found.best.figures[0].nf_db.max() == pytest.approx(l_match.NF_MIN_DB, abs=0.005)
    assert shown == sorted(shown)
