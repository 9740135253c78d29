"""A design's networks as SPICE subcircuits, to put round a maker's nonlinear model."""

from collections.abc import Iterator, Sequence

from lna_tradeoff import __version__, defaults
from lna_tradeoff.bias.active_bias import bias_circuit
from lna_tradeoff.board.layout.rf_circuit import wiring
from lna_tradeoff.board.models.wiring import WiredStage
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.parts_list import TO_GROUND, Item
from lna_tradeoff.formats.checksum import BLANK_CHECKSUM
from lna_tradeoff.formats.spice.bias import bias_lines
from lna_tradeoff.formats.spice.block import block_lines
from lna_tradeoff.formats.spice.cards import LEAK_OHM, Cards, at_temperature, card, comment
from lna_tradeoff.formats.spice.copper import DEFINITIONS
from lna_tradeoff.text import first_few, ghz

#: An error of this much in an S-parameter is about 0.01 dB.
_NOTABLE_ERROR = 1e-3


def netlist_lines(
    design: Design, items: Sequence[Item], devices: Sequence[str] = ()
) -> Iterator[str]:
    """Yield each stage's `lna_input`, `lna_output`, `lna_source`, `lna_feedback` and `lna_bias`.

    The last two are there only if it has them. Those of later stages end in their number.
    Losses are taken at the band's centre.
    """
    several = bool(design.later_stages)
    comments = [
        f"Written by lna-tradeoff {__version__}"
        + (f" for {first_few(devices)}" if devices else ""),
        f"{BLANK_CHECKSUM}, by which a later run sees your edits and does not replace them.",
        f"Losses and line constants are those at {ghz(design.centre_hz)} GHz.",
        "For noise at 290 K, set: .options temp=16.85",
    ]
    if circuit := bias_circuit(design):
        volts = " and ".join(f"{node} to {own:g} V" for node, own in circuit.rails.items())
        comments.append(f"Connect the bias circuit's {volts}.")
        comments += ["Its negative pin is not used."] * ("negative" not in circuit.rails)
    else:
        comments.append(
            "Feed each bias pin through a choke, or an ideal source would short its bypass "
            "capacitor."
        )
    if design.temperature_k != defaults.TEMPERATURE_K:
        comments.append(f"Each resistor's dtemp then puts it at {design.temperature_k:g} K.")
    if not design.in_50_ohm:
        comments.append("The design's source and load are not 50 ohm, and are not in this file.")
    if design.board:
        comments += [
            f"The netlist includes the board's copper, {design.board.reference_planes}.",
            "Each stretch of copper (Xcu1, Xcu2...) is a passive circuit, fitted to its model.",
        ]
    if design.board and design.board.fixture_inductance_h:
        comments.append(
            "lna_source models all the copper: the fixture inductance is not subtracted."
        )
    parts = [item for item in items if item.place != TO_GROUND]
    body: list[str] = []
    uses: list[str] = []
    for number, stage in enumerate(wiring(design), 1):
        tag = str(number) * (number > 1)
        start = f"mid{number - 1}" if number > 1 else "in"
        end = "out" if number == len(design.stages) else f"mid{number}"
        gate, drain = f"gate{tag}", f"drain{tag}"
        # On a board, some copper lies between the feedback's ends and the transistor.
        before, after = (f"{gate}_tee", f"{drain}_tee") if stage.gate else (gate, drain)
        joined = {
            "input": [start, before],
            "output": [after, end],
            "source": [f"source{tag}"],
            "feedback": list(dict.fromkeys([drain, gate, after, before])),
        }
        inductor = design.source_inductors[number - 1]
        for name, pins, lines in _networks(design, stage, parts, inductor):
            body += [f"\n.subckt lna_{name}{tag} {' '.join(pins)}\n", *lines]
            body.append(f".ends lna_{name}{tag}\n")
            supply = {"input": "vg", "output": "vd"}.get(name, "vs") + tag
            nodes = joined[name] + [
                pin.replace("bias", supply if pin == "bias" else f"{supply}_")
                for pin in pins[len(joined[name]) :]
            ]
            uses.append(f"X{len(uses) + 1} {' '.join(nodes)} lna_{name}{tag}")
        if circuit:
            body += bias_lines(circuit, circuit.stages[number - 1], f"lna_bias{tag}")
            nodes = ["supply", "negative", *(f"{pin}{tag}" for pin in ("vg", "vd"))]
            uses.append(f"X{len(uses) + 1} {' '.join(nodes)} lna_bias{tag}")
    comments += [f"Use: {use}" for use in uses] if several else [f"Use: {' / '.join(uses)}"]
    yield from map(comment, comments)
    for item in items:
        yield from block_lines(design, item) if item.part.block else ()
    for name, definition in DEFINITIONS.items():
        if any(f" {name} " in line for line in body):
            yield at_temperature(definition, design.temperature_k)
    yield from body


def _networks(
    design: Design, stage: WiredStage, parts: Sequence[Item], source_inductor: str
) -> Iterator[tuple[str, list[str], list[str]]]:
    """Yield the name, the pins and the cards of each of a stage's subcircuits."""
    for side, start, end in (("input", "in", "gate"), ("output", "drain", "out")):
        cards = Cards(design, parts)
        lines = list(cards.ladder(stage.sides[side], start, end))
        pins = cards.bias_pins or ["bias"]
        yield side, [start, end, *pins], [*lines, *_last_cards(cards, pins)]

    cards = Cards(design, parts)
    foot, henry = cards.node() if stage.common else "0", stage.source_inductance_h
    ideal = henry and not design.board
    lines = [card(source_inductor, "source", foot, henry) if ideal else f"VS source {foot} 0\n"]
    lines += cards.ladder(stage.sides["common"], foot, None)
    yield "source", ["source", *cards.bias_pins], [*lines, *_last_cards(cards, cards.bias_pins)]

    if stage.feedback:
        cards, pins, lines = Cards(design, parts), ["drain", "gate"], []
        if stage.gate and stage.drain:
            pins += ["drain_tee", "gate_tee"]
            lines += cards.ladder(stage.sides["gate"], "gate_tee", "gate")
            lines += cards.ladder(stage.sides["drain"], "drain", "drain_tee")
        lines += cards.ladder(stage.sides["feedback"], *pins[-2:])
        yield "feedback", pins, [*lines, *_last_cards(cards, [])]


def _last_cards(cards: Cards, bias_pins: Sequence[str]) -> Iterator[str]:
    yield from (card(f"R{pin}_leak", pin, "0", LEAK_OHM) for pin in bias_pins)
    if cards.error > _NOTABLE_ERROR:
        yield comment(
            "Caution: at the band's centre this network's S-parameters are out by "
            f"{cards.error:.1g}."
        )
