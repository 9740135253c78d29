"""The noise budget of an amplifier, and the tolerances that matter most to it."""

from collections.abc import Iterable, Iterator

import numpy as np

from lna_tradeoff.amplifier.budget import Share
from lna_tradeoff.amplifier.tolerance.monte_carlo import Trials
from lna_tradeoff.api.analysis import Analysis
from lna_tradeoff.circuit.parts import Part, SupplyPin
from lna_tradeoff.report.page import Block, Column, Prose, Row, Table
from lna_tradeoff.report.wording import fixed, near

_MOST_INFLUENCES = 5
#: Parts that add less than this fraction of the noise are summed in one row.
_LEAST_SHARE = 0.002
#: These board-wide values are poorly known, so their influence is always listed.
_BOARD_WIDE = {
    "lead": "ESL of all R and C",
    "via": "all vias",
    "bypass": "all bypass capacitors",
    "permittivity": "substrate permittivity",
    "height": "substrate height",
}


def _named(designator: str, part: Part | None) -> str:
    if part is None:
        if designator.startswith("LS"):
            return f"{designator}, source inductance"
        return _BOARD_WIDE.get(designator, designator)
    return f"{designator}, {'bypass' if isinstance(part, SupplyPin) else part.label}"


def budget(result: Analysis) -> Iterator[Block]:
    total_k = sum(share.noise_temp_k for share in result.budget) or 1.0

    def row(name: str, noise_k: float, style: str = "") -> Row:
        return Row([name, fixed(noise_k, 2), fixed(100 * noise_k / total_k, 1)], style)

    def rows(shares: Iterable[Share], indent: str) -> Iterator[Row]:
        rest_k = 0.0
        for share in shares:
            if share.part is None or share.noise_temp_k >= _LEAST_SHARE * total_k:
                yield row(indent + _named(share.source, share.part), share.noise_temp_k)
            else:
                rest_k += share.noise_temp_k
        if round(rest_k, 2):
            yield row(f"{indent}the other parts", rest_k)

    found, several = [], bool(result.design.later_stages)
    for number, stage_k in enumerate(result.stage_noise_k, 1):
        found += [row(f"Stage {number}", stage_k, "bold")] * several
        found += rows((share for share in result.budget if share.stage == number), "  " * several)
    at_hz = result.judged.freq_hz[result.judged.figures.nf_db.argmax()]
    columns = [
        Column(f"Noise at {near(at_hz)} GHz", left=True),
        Column("Te", "K"),
        Column("Share", "%"),
    ]
    yield from (Table(columns, found), Prose())


def influences(trials: Trials, has_noise: bool) -> Iterator[Block]:
    columns = [
        Column("Parts that matter most", "change at the tolerance limit", left=True),
        Column("Gain", "dB"),
        Column("NF", "dB"),
        Column("Min K"),
    ]
    rows = [
        Row(
            [
                _named(x.designator, x.part) + ", its S21" * x.designator.startswith("Q"),
                fixed(-x.gain_db, 3, "+"),
                fixed(x.nf_db if has_noise else np.nan, 3, "+"),
                fixed(-x.k, 3, "+"),
            ]
        )
        for place, x in enumerate(trials.influences)
        if place < _MOST_INFLUENCES or x.designator in _BOARD_WIDE
    ]
    if rows:
        yield from (Table(columns, rows), Prose())
