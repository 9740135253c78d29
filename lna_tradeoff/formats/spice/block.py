"""An S-parameter block as a SPICE subcircuit, with its response and noise at the band's centre.

SPICEs have no common way to read a Touchstone file, so the block is made of controlled sources.
Node bN holds the wave that leaves port N. The imaginary part of each term reaches it through an
inductor of 1 Ω, and two resistors give the noise.
"""

import math
from collections.abc import Iterator

import numpy as np

from lna_tradeoff.amplifier.network.transistor import Core
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.parts_list import Item
from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.spice.cards import BLOCK_F, LEAK_OHM, card, comment
from lna_tradeoff.quantities import T0_KELVIN
from lna_tradeoff.text import ghz
from lna_tradeoff.twoport.arrays import Z0_OHM, quiet
from lna_tradeoff.twoport.correlation import matrix

#: The nodes between which each wave that arrives, and each noise, is a voltage.
_CONTROLS = ("p1 b1", "p2 b2", "noise1 0", "noise2 0")


def block_lines(design: Design, item: Item) -> Iterator[str]:
    name, centre_hz = f"lna_block_{item.designator}", design.centre_hz
    yield f"\n.subckt {name} port1 port2\n"
    yield comment(f"{item.part.label}, exact only at {ghz(centre_hz)} GHz. It is open at DC.")
    yield comment("It is for AC and noise analyses, and may diverge in a transient run.")
    for port, terms in enumerate(_terms(design, item), 1):
        yield card(f"C{port}", f"port{port}", f"p{port}", BLOCK_F)
        yield card(f"R{port}_leak", f"port{port}", "0", LEAK_OHM)
        yield f"Rnoise{port} noise{port} 0 {Z0_OHM:g}\n"
        yield f"G{port}_port p{port} 0 p{port} 0 {1 / Z0_OHM}\n"
        yield f"G{port}_wave 0 p{port} b{port} 0 {2 / Z0_OHM}\n"
        yield f"G{port}_sum b{port} 0 b{port} j{port} 1\n"
        yield card(f"L{port}", f"j{port}", "0", 1 / (2 * math.pi * centre_hz))
        for number, (control, term) in enumerate(zip(_CONTROLS, terms, strict=True), 1):
            yield f"G{port}_{number}re 0 b{port} {control} {term.real:.12g}\n"
            yield f"G{port}_{number}im 0 j{port} {control} {term.imag:.12g}\n"
    yield f".ends {name}\n"


@quiet
def _terms(design: Design, item: Item) -> list[list[complex]]:
    """For each port, what its wave takes from each of the controls."""
    block, freq_hz = item.part.block, np.array([design.centre_hz])
    assert block
    block.data.require_both_paths("it cannot be modelled")
    device = block.at(freq_hz)
    s = matrix(device.s11, device.s12, device.s21, device.s22)[0]
    if not np.isfinite(s).all():
        raise FileError(block.data.name, "it has no data at the centre of the design's band.")
    core = Core.of_block(block, freq_hz, design.temperature_k / T0_KELVIN)
    at_input = np.nan_to_num(matrix(core.c_vv, core.c_vi, core.c_vi.conj(), core.c_ii)[0])
    to_waves = np.array([[1 - s[0, 0], -1 - s[0, 0]], [-s[1, 0], -s[1, 0]]]) / 2
    powers, directions = np.linalg.eigh(to_waves @ at_input @ to_waves.conj().T)
    terms: list[list[complex]] = np.hstack([s, directions * np.sqrt(powers.clip(0))]).tolist()
    return terms
