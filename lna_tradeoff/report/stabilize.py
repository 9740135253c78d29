"""The report and the CSV or JSON records of `stabilize`."""

from collections.abc import Iterator, Sequence
from textwrap import wrap

import numpy as np

from lna_tradeoff.api.stabilize import Stabilization
from lna_tradeoff.report.estimates import estimate_fields, plus_or_minus
from lna_tradeoff.report.page import Block, Column, Heading, Line, Prose, Row, Table
from lna_tradeoff.report.records import Columns
from lna_tradeoff.report.wording import NO_VALUE, fixed, stage_options
from lna_tradeoff.text import ghz_range
from lna_tradeoff.twoport.data import GIVE_NF_MIN

_COLUMNS = [
    Column("Position", left=True),
    Column("R", "Ω"),
    Column("Least", "μ"),
    Column("NFmin", "cost dB"),
    Column("Gain", "cost dB"),
    Column("Option", left=True),
]
_OPTIONS_WIDTH = 76


def records(result: Stabilization) -> Iterator[Columns]:
    uncertainty_db = result.nf_uncertainty_db
    for remedy in result.remedies:
        stage = remedy.stage
        ohms = [stage.resistance_ohm(position) if stage else None for position in remedy.positions]
        status = "impossible" if not stage else "stabilizes" if result.needed else "already-stable"
        yield {
            "file": result.name,
            "position": ["+".join(remedy.positions)],
            "status": status,
            "resistance_ohm": ohms[0],
            "second_resistance_ohm": ohms[1] if len(ohms) > 1 else None,
            "mu_min": remedy.mu_min,
            "nf_cost_db": remedy.nf_cost_db,
            "gain_cost_db": remedy.gain_cost_db,
            "option": (stage and stage_options(stage)) or None,
            **estimate_fields(uncertainty_db > 0, uncertainty_db),
        }


def page(results: Sequence[Stabilization]) -> Iterator[Block]:
    (result,) = results
    goal = f"μ ≥ {result.mu_target:g} over {ghz_range(*result.guarded_hz)}"
    yield Heading(result.name, f"the mildest resistor for {goal}")
    if parts := result.device_points.stage.description:
        yield Prose(parts)
    least = fixed(np.floor(result.mu_min * 1000) / 1000, 3)  # down, so 0.9999 never reads as 1
    now = f"the least μ is {least}, at {result.worst_freq_hz / 1e9:.4g} GHz"
    if not result.needed:
        yield Prose(f"Already stable, so no resistor is needed: {now}.")
        return
    yield from (Prose(f"Without it {now}."), Prose(), Table(_COLUMNS, _rows(result)), Prose())

    best = result.best
    if best is None or best.stage is None:
        yield Prose("No resistor or pair can do it. Try --stable-over or a lower --mu.", "bold")
        return
    has_noise = result.device_points.data.has_noise
    heading = f"Least {'noise' if has_noise else 'gain'} cost:"
    if not any(remedy.stage for remedy in result.remedies if len(remedy.positions) == 1):
        heading = f"No single resistor can do it. The {'quietest' if has_noise else 'best'} pair:"
    yield Prose(heading, "bold")
    *lines, last = wrap(stage_options(best.stage), _OPTIONS_WIDTH, break_on_hyphens=False)
    yield from (*(Line(f"  {line} \\") for line in lines), Line(f"  {last}"))  # for a shell
    band = ghz_range(result.freq_hz[0], result.freq_hz[-1])
    yield Prose(f"Costs are the worst over {band}; the gain is MAG or MSG.", "dim")
    if not has_noise:
        yield Prose("The file has no noise data, so the cost in noise is not known.", "dim")
        yield Prose(GIVE_NF_MIN, "dim")
    elif (uncertainty_db := result.nf_uncertainty_db) > 0:
        size = plus_or_minus(0.0, uncertainty_db)
        yield Prose(f"The costs in noise come from an estimated NFmin (up to {size} dB).", "dim")


def _rows(result: Stabilization) -> Iterator[Row]:
    for remedy in result.remedies:
        figures = [fixed(x, 3) for x in (remedy.mu_min, remedy.nf_cost_db, remedy.gain_cost_db)]
        if remedy.stage is None:
            yield Row([remedy.positions[0], NO_VALUE, *figures, "no value can do it"], "yellow")
            continue
        for index, position in enumerate(remedy.positions):
            ohm = f"{remedy.stage.resistance_ohm(position):.12g}"
            rest = [""] * len(figures) if index else figures
            yield Row(
                ["+ " * index + position, ohm, *rest, stage_options(remedy.stage, (position,))]
            )
