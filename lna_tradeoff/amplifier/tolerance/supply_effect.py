"""What supply wires can do to a board that has its nominal values."""

from dataclasses import dataclass

import numpy as np

from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.network.evaluator import measure_supplied
from lna_tradeoff.amplifier.network.response import Amplifier
from lna_tradeoff.amplifier.network.wires import Supplied
from lna_tradeoff.amplifier.performance import WithWires
from lna_tradeoff.amplifier.stability.criteria import Stability
from lna_tradeoff.twoport.arrays import FloatArray, quiet, to_db
from lna_tradeoff.twoport.chain import squared


@dataclass(frozen=True, eq=False)
class SupplyEffect:
    """The worst that wires of up to |Γ| = `wire_gamma` can do, at any phase and on every pad."""

    wire_gamma: float
    #: The most that the gain falls and rises, and the noise figure rises, anywhere in the band.
    gain_fall_db: float
    gain_rise_db: float
    nf_rise_db: float
    #: The least K over the whole range of the S-parameters, and its frequency.
    k_min: float
    k_min_freq_hz: float
    #: The worst figures at each frequency at which the band is judged.
    in_band: WithWires


@quiet
def supply_effect(
    lineup: Lineup, judged_hz: FloatArray, nominal: Stability, wire_gamma: float
) -> SupplyEffect:
    gain, factor, *ratios = measure_supplied(lineup, judged_hz, _in_band, wire_gamma)
    found, wide_hz = WithWires.of(*ratios), nominal.thinned_hz
    (k,) = measure_supplied(
        lineup.in_50_ohm().without_noise(),
        wide_hz,
        lambda amplifier: [amplifier.extreme(Amplifier.k, -1)],
        wire_gamma,
    )
    return SupplyEffect(
        wire_gamma,
        float(np.max(to_db(gain) - found.figures.gain_db)),
        float(np.max(found.highest_gain_db - to_db(gain))),
        float(np.max(found.figures.nf_db - to_db(factor))),
        float(k.min()),
        float(wide_hz[k.argmin()]),
        found,
    )


def _in_band(amplifier: Supplied) -> list[FloatArray]:
    """Return the gain and noise factor without wires, and then what `WithWires.of` takes."""
    return [
        amplifier.nominal.gain(),
        amplifier.nominal.noise_factor(),
        *(1 / amplifier.extreme(lambda each: 1 / each.gain(), sign) for sign in (1, -1)),
        amplifier.extreme(Amplifier.noise_factor, 1),
        amplifier.extreme(lambda each: squared(each.s11()), 1),
        amplifier.extreme(lambda each: squared(each.s22()), 1),
    ]
