"""Each stage's bias circuit as a SPICE subcircuit. The first one also has the supply's parts."""

from collections.abc import Iterator

from lna_tradeoff.bias import regulator
from lna_tradeoff.bias.active_bias import BiasCircuit, StageBias
from lna_tradeoff.bias.parts import (
    CHARGE_PUMP,
    DIODES,
    DUAL_PNP,
    REGULATOR,
    SCHOTTKY,
    SIGNAL_DIODE,
    ZENER,
    Node,
    Semiconductor,
)
from lna_tradeoff.formats.spice.cards import LEAK_OHM, card, comment

#: The name and the parameters of each typical model. They are our own. The PNP has a gain of 300,
#: and 0.62 V at its base for 0.25 mA.
_MODELS = {
    DUAL_PNP: (
        "lna_pnp",
        "pnp(is=1e-14 bf=300 br=5 vaf=60 ikf=0.1 rb=20 re=0.5 rc=1 cje=10p cjc=4p tf=0.6n xtb=1.5)",
    ),
    SCHOTTKY: ("lna_schottky", "d(is=2e-6 n=1.05 rs=0.1 eg=0.69 xti=2 cjo=100p bv=40)"),
    SIGNAL_DIODE: ("lna_diode", "d(is=2.5e-9 n=1.75 rs=0.6 cjo=2p bv=75)"),
    ZENER: (
        "lna_zener",
        f"d(is=1e-14 rs=10 bv={regulator.ZENER_VOLTS} ibv={regulator.ZENER_AMPS})",
    ),
}
#: With this resistance, the soft start comes within 1% of its end in `SOFT_START_S`.
_SOFT_START_OHM = regulator.SOFT_START_S / regulator.SOFT_START_F / 4.6
#: The regulator drops 0.26 V at 0.1 A. We assume that it wakes at 2.4 V, that it limits at 0.3 A,
#: and that it never discharges its own soft start, which is the worst case.
_REGULATOR = f"""
* A behavioural model of the {REGULATOR.name}. It is not the maker's,
* and it shows neither noise nor whether the regulator's own loop is stable.
.subckt lna_regulator out fb gnd_pin en ss in pad
Bon on 0 v=0.5+0.5*tanh(10*(min(v(in,gnd_pin),v(en,gnd_pin))-2.4))
Bss gnd_pin ss i=v(on)*({regulator.REFERENCE_VOLTS}-v(ss,gnd_pin))/{_SOFT_START_OHM:.3g}
Bpass in out i=0.3*v(on)*max(tanh(200*v(ss,fb)),0)*tanh(max(v(in,out),0)/0.75)
Bown in gnd_pin i={regulator.REGULATOR_AMPS:g}*tanh(v(in,gnd_pin))
Dbody out in lna_junction
Dsubstrate gnd_pin in lna_junction
Rss ss gnd_pin 1e9
Rpad pad gnd_pin {LEAK_OHM:g}
.model lna_junction d(is=1e-14 rs=1)
.ends lna_regulator
"""
#: The charge pump runs from 1.5 V up, and is averaged over its switching.
_CHARGE_PUMP = f"""
* A behavioural model of the {CHARGE_PUMP.name}. It is not the maker's,
* and it has no switching ripple.
.subckt lna_charge_pump out in fly_minus gnd_pin fly_plus
Bflow flow 0 v=(0.5+0.5*tanh(20*(v(in,gnd_pin)-1.5)))*(v(in,gnd_pin)+v(out,gnd_pin))
Gout out gnd_pin flow 0 {1 / regulator.PUMP_OHM:.4g}
Gin in gnd_pin flow 0 {1 / regulator.PUMP_OHM:.4g}
Bown in gnd_pin i={regulator.PUMP_AMPS:g}*tanh(v(in,gnd_pin)/2)
Dstart out gnd_pin lna_start
Rminus fly_minus gnd_pin 1e6
Rplus fly_plus gnd_pin 1e6
.model lna_start d(is=1e-7 rs=1)
.ends lna_charge_pump
"""
_BEHAVIOURAL = {
    REGULATOR: ("lna_regulator", _REGULATOR),
    CHARGE_PUMP: ("lna_charge_pump", _CHARGE_PUMP),
}
#: The package's pins for the collector, base and emitter of each PNP.
_HALVES = {"A": (3, 5, 4), "B": (6, 2, 1)}
#: Later stages reach the rails by these global nodes, since `lna_bias` has no pins for them.
_RAILS: dict[Node, str] = {"rail": "lna_rail", "negative_rail": "lna_negative_rail"}
#: SPICE cannot take a resistor of zero ohms.
_LINK_OHM = 1e-3


def bias_lines(circuit: BiasCircuit, stage: StageBias, name: str) -> Iterator[str]:
    """Yield a stage's subcircuit. For the first stage, any models that it needs come before it."""
    chips, semiconductors = list(stage.parts.values()), [stage.dual_pnp]
    if stage.stage == 1:
        chips += circuit.shared_parts
        semiconductors += circuit.regulator.semiconductors.values() if circuit.regulator else ()
        yield from (_BEHAVIOURAL[s.product][1] for s in semiconductors if s.product in _BEHAVIOURAL)
    if stage.stage == 1 and circuit.regulator and circuit.stages[1:]:
        yield "\n" + comment("lna_bias has the supply, and feeds the later stages through these:")
        yield f".global {' '.join(_RAILS.values())}\n"
    yield f"\n.subckt {name} supply negative input_bias output_bias\n"
    used = {each.product for each in semiconductors}
    yield from (f".model {' '.join(_MODELS[each])}\n" for each in _MODELS if each in used)
    for each in semiconductors:
        yield from _semiconductor_lines(each)
    for chip in chips:
        start, end = map(_named, chip.nodes)
        yield card(chip.designator, start, end, chip.part.values[0] or _LINK_OHM)
    unused = ["negative", *["supply"] * bool(circuit.regulator)]
    yield from (card(f"R{pin}_leak", pin, "0", LEAK_OHM) for pin in unused)
    yield f".ends {name}\n"


def _named(node: Node) -> str:
    return _RAILS.get(node, node)


def _semiconductor_lines(part: Semiconductor) -> Iterator[str]:
    name, product, nodes = part.designator, part.product, [_named(n) for n in part.nodes if n]
    if product in _BEHAVIOURAL:
        yield comment(f"{name} is a {product.name}. Its model is behavioural.")
        yield f"X{name} {' '.join(nodes)} {_BEHAVIOURAL[product][0]}\n"
        return
    model, _ = _MODELS[product]
    yield comment(f"{name} is a {product.name}. Its model is typical, and is not the maker's.")
    if product in DIODES:
        yield f"{name} {nodes[1]} {nodes[0]} {model}\n"
    else:
        for half, pins in _HALVES.items():
            yield f"Q{name}{half} {' '.join(nodes[pin - 1] for pin in pins)} {model}\n"
