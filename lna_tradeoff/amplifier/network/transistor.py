"""A transistor with its common-lead impedance and feedback, as one two-port of the cascade.

The core is the bare transistor, as its data file describes it. An S-parameter block is handled as a
core with nothing around it. `response` explains rungs and the row vector (p, q). The citation keys
are those of docs/references.md.
"""

from typing import NamedTuple

import numpy as np

from lna_tradeoff.circuit.linked import Block
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, only
from lna_tradeoff.twoport.chain import (
    ONE,
    ZERO,
    Chain,
    Element,
    Pair,
    bridged,
    cascaded,
    dissipated,
    entering,
    lifted,
    onward,
    real_power,
    squared,
)
from lna_tradeoff.twoport.correlation import to_correlation
from lna_tradeoff.twoport.device import Device
from lna_tradeoff.twoport.transistor_spread import chain_of, with_s21_times

#: The two-port with S = 0, which has 50 Ω at each port and no transmission.
_IDLE = Chain(ONE, ONE, ONE, ONE, ZERO, ZERO)


class Core(NamedTuple):
    """A bare two-port: its chain matrix, and its noise correlation matrix in chain form.

    The correlation matrix (Hillbrand and Russer 1976) is normalised to 50 Ω and to 4k·290 K.
    """

    chain: Chain
    c_vv: FloatArray
    c_vi: ComplexArray
    c_ii: FloatArray
    #: Whether it has gain, and so could oscillate.
    active: bool = True

    @classmethod
    def of(cls, device: Device, noisiest: bool = False) -> "Core":
        """Return a device as a core. `noisiest` adds any uncertainty to its noise."""
        device = device.noisiest if noisiest else device
        chain = chain_of(device.s11, device.s12, device.s21, device.s22)
        noise = to_correlation(device.nf_min_db, device.gamma_opt, only(device.valid, device.rn))
        return cls(chain, noise[:, 0, 0].real, noise[:, 0, 1], noise[:, 1, 1].real)

    @classmethod
    def of_block(
        cls, block: Block, freq_hz: FloatArray, temperature_ratio: float, noisiest: bool = False
    ) -> "Core":
        """Return an S-parameter block as a noisy two-port.

        A passive one with no noise data has the thermal noise of its loss. `temperature_ratio` is
        its physical temperature over 290 K.
        """
        core = cls.of(block.at(freq_hz), noisiest)._replace(active=not block.passive)
        if block.data.has_noise or core.active:
            return core
        a, b, c, d, forward, _ = core.chain
        scale = temperature_ratio / squared(forward)
        mixed = np.asarray(
            ((a * d.conj() + b * c.conj()) * scale - temperature_ratio) / 2, dtype=complex
        )
        return core._replace(
            c_vv=real_power(a, b) * scale, c_vi=mixed, c_ii=real_power(c, d) * scale
        )

    def with_s21_times(self, factor: FloatArray | float) -> "Core":
        """Return the two-port with its S21 scaled, and its other S and noise parameters kept."""
        return self._replace(chain=with_s21_times(self.chain, factor))


class Inside(NamedTuple):
    """The row vector (p, q), followed to the points inside a `Transistor` that add noise."""

    #: The row vector at the core's input.
    bare: Pair
    #: The voltage and current into each network around the core, keyed as in `WiredStage.sides`.
    starts: dict[str, Pair]


class Transistor:
    """A core and the networks around it, with their combined matrix as `chain`.

    `lead` is the impedance of the ideal source inductance, and `common` is that of the branch from
    there to ground. `feedback` runs from output to input. On a board, `gate` and `drain` are the
    copper inside the feedback loop, at the core's input and output.
    """

    def __init__(
        self,
        core: Core,
        lead: ComplexArray | None = None,
        common: ComplexArray | None = None,
        feedback: Element | None = None,
        gate: Element | None = None,
        drain: Element | None = None,
    ) -> None:
        self.core, self._lead, self._common = core, lead, common
        #: The total impedance from the common lead to ground.
        self.to_ground = lead if common is None or lead is None else lead + common
        named = {"feedback": feedback, "gate": gate, "drain": drain}
        self._networks = {side: each for side, each in named.items() if each is not None}
        self._lifted, self.chain = self._around(core.chain)

    def varied(self, s21_factor: float, more_lead: ComplexArray) -> "Transistor":
        """Return a transistor with its S21 scaled, and with more impedance in its common lead."""
        assert self._lead is not None
        core = self.core.with_s21_times(s21_factor)
        return Transistor(core, self._lead + more_lead, self._common, **self._networks)

    def _around(self, bare: Chain) -> tuple[Chain, Chain]:
        """Return the matrix with the common-lead impedance alone, and then with everything."""
        whole = inner = bare if self.to_ground is None else lifted(bare, self.to_ground)
        networks = self._networks
        if "gate" in networks:
            terms = cascaded([networks["gate"], inner, networks["drain"]])
            whole = terms._replace(forward=inner.forward, reverse=inner.reverse)
        return inner, bridged(whole, _reversed(networks["feedback"])) if networks else whole

    def idle(self) -> Chain:
        """Return the chain matrix with the core replaced by 50 Ω at each of its ports."""
        return self._around(_IDLE)[1]

    def inside(self, before: Pair, after: Pair) -> Inside:
        """Follow the row vector inside, given its values `before` and `after` this rung."""
        (p, q), networks = before, self._networks
        starts: dict[str, Pair] = {}
        if networks:
            v_out = after[1] / self.chain.forward
            starts["feedback"] = v_out, entering(networks["feedback"], v_out, q)
            p = p + entering(_reversed(networks["feedback"]), q, v_out)
        if "gate" in networks:
            starts["gate"] = q, 0 - p
            p, q = onward((p, q), networks["gate"])
            current, voltage = (
                term / self._lifted.forward for term in onward((p, q), self._lifted)
            )
            starts["drain"] = voltage, 0 - current
        if self.to_ground is not None:
            bare = self.core.chain
            common_current = (p * (bare.a - bare.forward) + q * bare.c) / self._lifted.forward
            q = q - self.to_ground * common_current
            if self._common is not None:
                starts["common"] = self._common * common_current, common_current
        return Inside((p, q), starts)

    def own_noise(self, inside: Inside) -> FloatArray:
        """Return the core's contribution to the noise, Cvv·|p|² + Cii·|q|² + 2·Re(Cvi·p·q*)."""
        core, (p, q) = self.core, inside.bare
        own: FloatArray = core.c_vv * squared(p) + core.c_ii * squared(q)
        return own + 2 * real_power(q, core.c_vi * p)

    def losses(self, inside: Inside) -> list[FloatArray]:
        """Return the power dissipated in each network around the core: its noise at 290 K."""
        return [
            dissipated(self._networks[side], *start)
            if side in self._networks
            else real_power(*start)
            for side, start in inside.starts.items()
        ]


def _reversed(element: Element) -> Element:
    """Return a reciprocal element with its two ports swapped."""
    return element._replace(a=element.d, d=element.a) if isinstance(element, Chain) else element
