"""Turn the options of `design`, and any starting circuit, into the parts the search may use."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from lna_tradeoff import defaults
from lna_tradeoff.api.design.choices import Architecture, BoardRules, Surroundings
from lna_tradeoff.bias.dc_paths import feeds_of
from lna_tradeoff.board.layout.rules import default_connector
from lna_tradeoff.circuit.branch import Branch, Entry, Series
from lna_tradeoff.circuit.design import Design, DesignStage, Substrate
from lna_tradeoff.circuit.parts import Leaf, MicrostripLine, Part, Resistor, SupplyPin
from lna_tradeoff.circuit.power import Bias
from lna_tradeoff.circuit.purpose import TransistorFiles
from lna_tradeoff.errors import InputError
from lna_tradeoff.formats.design import keys
from lna_tradeoff.formats.design.edit import changed, upgraded
from lna_tradeoff.formats.design.links import Folder
from lna_tradeoff.limits import MAX_SEARCH_STAGES
from lna_tradeoff.synthesis.stock import Stock, Technology
from lna_tradeoff.text import counted
from lna_tradeoff.twoport.grid import Band

Layout = bool | BoardRules | None
#: A whole substrate, or some keys of a design file's `[substrate]` table.
SubstrateLike = Substrate | Mapping[str, object] | None
_ANY_LINE = Entry(False, MicrostripLine(1e-3, 1e-3))


def first_stock(
    band: Band, technology: Technology | None, start: Design | None, wanted: Architecture
) -> Stock:
    """Return the default stock for the architecture, or one with the part models of `start`."""
    if start:
        stock = _started(start, band, technology, wanted)
    else:
        stages = defaults.STAGES if wanted.stages is None else wanted.stages
        if stages not in range(1, MAX_SEARCH_STAGES + 1):
            raise InputError(f"--stages must be from 1 to {MAX_SEARCH_STAGES}, not {stages}.")
        stock = Stock.usual(band, technology)
        stock = replace(
            stock,
            blank=stock.blank.with_stages([DesignStage()] * int(stages)),
            feedback=wanted.feedback and stock.technology == "lumped",
        )
    if wanted.second is not None and stock.stages == 1:
        raise InputError("--second is the transistor of the later stages, so give --stages 2.")
    return stock


def _started(
    start: Design, band: Band, technology: Technology | None, wanted: Architecture
) -> Stock:
    if any(part.ideal for part in start.parts):
        raise InputError("--start cannot retune ideal lines: give each line a width and a length.")
    own: Technology = "microstrip" if any(part.is_line for part in start.parts) else "lumped"
    if technology not in (None, own):
        raise InputError(f"--start keeps its parts, which are {own}, so drop --technology.")
    if wanted.stages not in (None, len(start.stages)):
        raise InputError(f"--start keeps its {counted(len(start.stages), 'stage')}: drop --stages.")
    if not wanted.feedback and any(stage.feedback for stage in start.stages):
        raise InputError("--start keeps its feedback, so drop --no-feedback.")
    if _has_package_models(start) and band != start.band_hz:  # its default parts follow the band
        start = changed(start, {"band": band})
    blank = replace(start, band_hz=band, transistors=TransistorFiles())
    blank = blank.with_stages([DesignStage()] * len(start.stages))
    feedback = any(stage.has_feedback for stage in start.stages)
    return replace(Stock.usual(band, own), blank=blank, feedback=feedback)


def parsed(*given: BoardRules | Surroundings | Layout) -> dict[str, object]:
    """Return the parsed design-file keys that the layout and surroundings arguments stand for."""
    found: dict[str, object] = {}
    for each in given:
        if isinstance(each, BoardRules | Surroundings):
            found |= {name: value for name, value in vars(each).items() if value is not None}
        if isinstance(each, bool | BoardRules):
            found["layout"] = bool(each)
        elif not isinstance(each, Surroundings | None):
            raise InputError(f"expected BoardRules or Surroundings, not {type(each).__name__}.")
    return keys.parsed(found, Folder())


def substrate_values(substrate: SubstrateLike) -> dict[str, Any]:
    """Return the parsed design-file keys that the `substrate` argument stands for."""
    if isinstance(substrate, Substrate):
        values = {name: getattr(substrate, key.field) for name, key in keys.SUBSTRATE.items()}
        return {name: value for name, value in values.items() if value is not None}
    if unknown := (substrate or {}).keys() - keys.SUBSTRATE.keys():
        raise InputError(f"a substrate has {', '.join(keys.SUBSTRATE)}, and no {min(unknown)}.")
    return keys.parsed(substrate or {}, Folder())


def placed(stock: Stock, stated: Mapping[str, Any], narrow_m: float | None) -> Stock:
    """Return the stock in the newest format, with the `stated` keys of a design file applied.

    A board gets today's defaults. `narrow_m`, the least line width, also sets its `min_width` rule.
    """
    # A value that the substrate already has would only reset the rules that follow from it.
    own = {name: getattr(stock.substrate, key.field) for name, key in keys.SUBSTRATE.items()}
    is_new = not stock.blank.board or stated.get("stackup")
    values = {name: x for name, x in stated.items() if is_new or name not in own or x != own[name]}
    if values.get("layout") and not stock.blank.board:
        values.setdefault("connector", default_connector(stock.blank))
    # The default package depends on whether the circuit has lines, so this sample includes a line.
    sample = replace(stock.blank, input=(_ANY_LINE,) * (stock.technology == "microstrip"))
    blank = upgraded(stock.blank, replace(changed(sample, values), input=()), stated)
    if blank.board and narrow_m and narrow_m >= 1e-6:
        blank = changed(blank, {"min_width": min(narrow_m, blank.board.pad_length_m)})
    return replace(stock, blank=blank)


def _has_package_models(design: Design) -> bool:
    return design.board is not None and design.conventions.package_models


def powered(
    stock: Stock, given: Mapping[str, object], biases: tuple[Bias, ...], stated: tuple[Bias, ...]
) -> Stock:
    """Return the stock with the `given` keys of the `[power]` table, and each stage's bias.

    If no `biases` are given, they are the start's, or else those that the files have `stated`. A
    circuit that has no board and no supply does not store its bias, and takes none by default.
    """
    values = keys.parsed({k: v for k, v in given.items() if v not in (None, (), [])}, Folder())
    blank = changed(stock.blank, values) if values else stock.blank
    if blank.board or blank.power.supply_volts:
        own = by_stage(biases or blank.power.biases or stated, stock.stages, unlike=False)
        stock = replace(
            stock, blank=replace(blank, power=replace(blank.power, biases=own)), biases=own
        )
    else:
        stock = replace(stock, blank=blank, biases=biases)
    return stock


def with_inductor_q(stock: Stock, inductor_q: float | None) -> Stock:
    """Return the stock with this Q at the band's centre, if one is given."""
    if inductor_q is None:
        return stock
    real = replace(stock.parasitics, inductor_q=inductor_q, inductor_q_at_hz=stock.centre_hz)
    blank = replace(stock.blank, parasitics=real)
    keys.require_storable(blank)
    return replace(stock, blank=blank)


def upgrade_notes(start: Design, blank: Design) -> list[str]:
    """Return a note on the models that a starting circuit has gained on its new board."""
    if not blank.board or (start.board and start.conventions == blank.conventions):
        return []
    holders = (
        (keys.PARASITICS, start.parasitics, blank.parasitics),
        (
            {name: keys.SUBSTRATE[name] for name in ("copper", "roughness")},
            start.substrate,
            blank.substrate,
        ),
    )
    changes = [
        f"{name} = {key.text(getattr(new, key.field), '')}"
        for table, old, new in holders
        for name, key in table.items()
        if getattr(old, key.field) != getattr(new, key.field)
    ]
    return [f"the start was retuned with today's models: {', '.join(changes)}."] * bool(changes)


def by_stage(bias: Bias | Sequence[Bias] | None, stages: int, unlike: bool) -> tuple[Bias, ...]:
    """Return a bias for each stage. The last one given also applies to the remaining stages."""
    given = [bias] if isinstance(bias, Bias) else list(bias or ())
    if not all(isinstance(each, Bias) for each in given):
        raise InputError("bias must be a Bias, or one for each stage.")
    if len(given) > stages:
        raise InputError(f"--bias is given {len(given)} times, for {counted(stages, 'stage')}.")
    if unlike and len(given) == 1:
        raise InputError("the --second transistor has a bias of its own, so give --bias twice.")
    return (*given, *given[-1:] * (stages - len(given)))


def with_damped_feeds(start: Design, stock: Stock) -> Design:
    """Return `start` with a resistor in each bias feed that needs one on a board."""
    bare = {
        (feed.stage, feed.side)
        for feed in feeds_of(start)
        if not feed.shares and stock.least_feed_ohm(feed.side)
    }

    def damped(branch: Branch) -> tuple[Branch, ...]:
        if isinstance(branch, Leaf):
            resistor = Resistor(defaults.LEAST_FEED_OHM)
            return (resistor, branch) if isinstance(branch, SupplyPin) else (branch,)
        if isinstance(branch, Series):
            return (Series(tuple(part for item in branch.items for part in damped(item))),)
        return (type(branch)(tuple(_one(damped(item)) for item in branch.items)),)

    def ladder(number: int, side: str) -> tuple[Entry[Part], ...]:
        entries = start.stages[number].sides[side]
        needs = (number, side) in bare
        return tuple(Entry(e.shunt, _one(damped(e.branch))) if needs else e for e in entries)

    return start.with_stages(
        [
            replace(stage, input=ladder(number, "input"), output=ladder(number, "output"))
            for number, stage in enumerate(start.stages)
        ]
    )


def _one(items: tuple[Branch, ...]) -> Branch:
    return items[0] if len(items) == 1 else Series(items)
