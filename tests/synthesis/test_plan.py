"""When a search is made again, and which of the two then counts."""

import pytest

import lna_tradeoff as lt
from lna_tradeoff.synthesis import plan
from lna_tradeoff.synthesis.sized import Sized
from tests.support import CONDITIONAL


@pytest.mark.parametrize(
    ("asked", "gaps_db", "kept_db"),
    [
        ({"gain_db": 8}, [0.1], 0.1),
        ({"gain_db": 8}, [0.4, 0.15], 0.15),
        ({"gain_db": 8}, [0.4, 0.5], 0.4),
        ({"gain_db": 8}, [None, 0.5], 0.5),
        ({"gain_db": 8, "effort": 0.5}, [0.4], 0.4),
        ({"gain_db": 8, "layout": False}, [0.4], 0.4),
        ({"nf_db": 1.2}, [0.1], 0.1),
        ({"nf_db": 1.2}, [0.4, 0.15], 0.15),
    ],
)
def test_a_board_far_from_its_bound_gets_a_second_search(monkeypatch, asked, gaps_db, kept_db):
    monkeypatch.setattr("lna_tradeoff.api.design.search.synthesise", lambda *_: None)
    unsearched, seeds, shown = lt.design(CONDITIONAL, **asked), [], []
    # Ten dB of gain count as one of noise.
    floor = -unsearched.bound.gain_at_nf_db / 10 if "nf_db" in asked else unsearched.bound.nf_db

    def search(spec, effort, seed, spread, done, starts=()):
        gap_db = gaps_db[len(seeds)]
        seeds.append(seed)
        done(0.5)
        done(1)
        return spec, [Sized(spec.stock.blank, floor + gap_db, True)] if gap_db else []

    monkeypatch.setattr(plan, "search", search)
    _, (best,) = plan.searched(unsearched.brief, asked.get("effort", 1), 0, map, shown.append)
    assert best.cost - floor == pytest.approx(kept_db)
    assert len(set(seeds)) == len(gaps_db)
    assert shown == sorted(shown)
