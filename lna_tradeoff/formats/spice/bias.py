"""Each stage's bias circuit as a SPICE subcircuit."""

from collections.abc import Iterator

from lna_tradeoff.bias.active_bias import PNP_PART, PNP_PINS, BiasCircuit, StageBias
from lna_tradeoff.formats.spice.cards import LEAK_OHM, card, comment

#: A model of our own, for a small PNP with a gain of 300 and 0.62 V at its base for 0.25 mA.
_PNP_MODEL = (
    ".model lna_pnp pnp(is=1e-14 bf=300 br=5 vaf=60 ikf=0.1 rb=20 re=0.5 rc=1 cje=10p cjc=4p "
    "tf=0.6n xtb=1.5)\n"
)
#: The package's pins for the collector, base and emitter of each PNP.
_HALVES = {"A": "354", "B": "621"}
#: SPICE cannot take a resistor of zero ohms.
_LINK_OHM = 1e-3


def bias_lines(circuit: BiasCircuit, stage: StageBias, name: str) -> Iterator[str]:
    """Yield a stage's subcircuit. The first stage's also has the bulk capacitors."""
    yield f"\n.subckt {name} supply negative input_bias output_bias\n"
    yield comment(f"{stage.pnp} is a {PNP_PART}. Its model is typical, and is not the maker's.")
    yield _PNP_MODEL
    for half, pins in _HALVES.items():
        yield f"Q{stage.pnp}{half} {' '.join(PNP_PINS[pin] for pin in pins)} lna_pnp\n"
    for each in (*stage.parts.values(), *circuit.bulk * (stage.stage == 1)):
        yield card(each.designator, *each.nodes, each.part.values[0] or _LINK_OHM)
    yield card("Rnegative_leak", "negative", "0", LEAK_OHM)
    yield f".ends {name}\n"
