"""The table of `stabilize`."""

from collections.abc import Iterator
from textwrap import wrap

from lna_tradeoff.amplifier.resistors import Stabilization
from lna_tradeoff.report.layout import WIDTH, Block, Column, Prose, Row, Span, Table, title
from lna_tradeoff.report.wording import fixed, stage_options
from lna_tradeoff.text import ghz, ghz_range
from lna_tradeoff.twoport.grid import Band

_COLUMNS = [
    Column("Position", left=True),
    Column("R", "Ω"),
    Column("Least", "μ"),
    Column("NFmin", "cost dB"),
    Column("Gain", "cost dB"),
    Column("Option", left=True),
]


def stabilize_page(
    name: str, result: Stabilization, guarded: Band, band: Band, conditions: str
) -> Iterator[Block]:
    goal = f"μ ≥ {result.mu_target:g} over {ghz_range(*guarded)}"
    yield from title(name, f"the mildest resistor for {goal}")
    if conditions:
        yield Prose(conditions)
    now = f"the least μ is {fixed(result.mu_min, 3)}, at {ghz(result.worst_freq_hz)} GHz"
    if not result.needed:
        yield Prose(f"Already stable, so no resistor is needed: {now}.")
        return
    yield Prose(f"Without it {now}.")

    rows = []
    for remedy in result.remedies:
        if remedy.stage is None:
            refusal = Span("cannot do it at any value", len(_COLUMNS) - 1)
            rows.append(Row([remedy.positions[0], refusal], "yellow"))
            continue
        figures = [fixed(x, 3) for x in (remedy.mu_min, remedy.nf_cost_db, remedy.gain_cost_db)]
        for index, position in enumerate(remedy.positions):
            ohm = f"{remedy.stage.resistance_ohm(position):.12g}"
            option = stage_options(remedy.stage, (position,))
            rest = [""] * len(figures) if index else figures
            rows.append(Row(["+ " * index + position, ohm, *rest, option]))
    yield from (Prose(), Table(_COLUMNS, rows), Prose())

    working = [(remedy.nf_cost_db, remedy.stage) for remedy in result.remedies if remedy.stage]
    if not working:
        yield Prose("No resistor or pair can do it. Try --stable-over or a lower --mu.", "bold")
        return
    best = min(working, key=lambda pair: pair[0])[1]
    paired = len(result.remedies[-1].positions) > 1
    lead = "No single resistor can do it. The quietest pair:" if paired else "Least noise cost:"
    yield Prose(lead, "bold")
    *lines, last = wrap(stage_options(best), WIDTH - 4, break_on_hyphens=False)
    yield from (*(Prose(f"  {line} \\") for line in lines), Prose(f"  {last}"))  # still pastes
    yield Prose(f"Costs are the worst over {ghz_range(*band)}; the gain is MAG or MSG.", "dim")
