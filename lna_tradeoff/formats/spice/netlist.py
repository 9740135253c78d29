"""A design's networks as SPICE subcircuits, to put round a maker's nonlinear model."""

from collections.abc import Iterator, Sequence

from lna_tradeoff import __version__, defaults
from lna_tradeoff.circuit.branch import Entry
from lna_tradeoff.circuit.design import Design, DesignStage
from lna_tradeoff.circuit.parts_list import TO_GROUND, Item
from lna_tradeoff.formats.design.notation import branch_text, entry_text
from lna_tradeoff.formats.spice.block import block_lines
from lna_tradeoff.formats.spice.cards import LEAK_OHM, Cards, card, comment
from lna_tradeoff.text import first_few, ghz


def netlist_lines(
    design: Design, items: Sequence[Item], devices: Sequence[str] = ()
) -> Iterator[str]:
    """Yield each stage's `lna_input`, `lna_output`, `lna_source` and any `lna_feedback`.

    Those of later stages end in their number. Losses are taken at the band's centre.
    """
    several = bool(design.later_stages)
    comments = [
        f"Written by lna-tradeoff {__version__}"
        + (f" for {first_few(devices)}" if devices else ""),
        f"Losses and line constants are those at {ghz(design.centre_hz)} GHz.",
        "For noise at 290 K, set: .options temp=16.85",
        "Each bias pin has its bypass. Feed it through a choke: an ideal source would short that.",
    ]
    if design.temperature_k != defaults.TEMPERATURE_K:
        comments.append(f"Each resistor is then at {design.temperature_k:g} K, by its dtemp.")
    if not design.in_50_ohm:
        comments.append("The design's source and load are not 50 ohm, and are not in this file.")
    body: list[str] = []
    uses: list[str] = []
    for number, stage in enumerate(design.stages, 1):
        own = [item for item in items if item.stage == number]
        tag = str(number) * (number > 1)
        start = f"mid{number - 1}" if number > 1 else "in"
        end = "out" if number == len(design.stages) else f"mid{number}"
        joined = {
            "input": [start, f"gate{tag}"],
            "output": [f"drain{tag}", end],
            "source": [f"source{tag}"],
            "feedback": [f"drain{tag}", f"gate{tag}"],
        }
        for name, pins, lines in _networks(design, stage, own):
            body += [f"\n.subckt lna_{name}{tag} {' '.join(pins)}\n", *lines]
            body.append(f".ends lna_{name}{tag}\n")
            supply = {"input": "vg", "output": "vd"}.get(name, "vs") + tag
            nodes = joined[name] + [
                pin.replace("bias", supply if pin == "bias" else f"{supply}_")
                for pin in pins[len(joined[name]) :]
            ]
            uses.append(f"X{len(uses) + 1} {' '.join(nodes)} lna_{name}{tag}")
    comments += [f"Use: {use}" for use in uses] if several else [f"Use: {' / '.join(uses)}"]
    yield from map(comment, comments)
    for item in items:
        yield from block_lines(design, item) if item.part.block else ()
    yield from body


def _networks(
    design: Design, stage: DesignStage, items: Sequence[Item]
) -> Iterator[tuple[str, list[str], list[str]]]:
    """Yield the name, the pins and the cards of each of a stage's subcircuits."""

    def writer(side: str) -> Cards:
        return Cards(design, (i for i in items if i.side == side and i.place != TO_GROUND))

    for side, start, end in (("input", "in", "gate"), ("output", "drain", "out")):
        cards = writer(side)
        lines = list(_ladder(cards, stage.sides[side], start, end))
        pins = cards.bias_pins or ["bias"]
        yield side, [start, end, *pins], lines + _leaks(pins)

    cards = writer("common")
    foot = cards.node() if stage.common else "0"
    coils = (item for item in items if item.place == TO_GROUND)
    lines = [card(coil.designator, "source", foot, coil.part.values[0]) for coil in coils]
    lines = lines or [f"VS source {foot} 0\n"]
    if stage.common:
        lines += [comment(branch_text(stage.common)), *cards.branch(stage.common, foot, "0")]
    yield "source", ["source", *cards.bias_pins], lines + _leaks(cards.bias_pins)

    if stage.feedback:
        lines = list(writer("feedback").branch(stage.feedback, "drain", "gate"))
        yield "feedback", ["drain", "gate"], [comment(branch_text(stage.feedback)), *lines]


def _ladder(cards: Cards, entries: Sequence[Entry], start: str, end: str) -> Iterator[str]:
    node = start
    for entry in entries:
        yield comment(entry_text(entry))
        onward = "0" if entry.shunt else cards.node()
        yield from cards.branch(entry.branch, node, onward)
        node = node if entry.shunt else onward
    yield f"Vend {node} {end} 0\n"


def _leaks(pins: Sequence[str]) -> list[str]:
    return [card(f"R{pin}_leak", pin, "0", LEAK_OHM) for pin in pins]
