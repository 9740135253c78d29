"""Where an amplifier's noise comes from."""

from dataclasses import dataclass

from lna_tradeoff.amplifier.response import Amplifier, measure
from lna_tradeoff.circuit.design import Design, Part
from lna_tradeoff.quantities import T0_KELVIN
from lna_tradeoff.twoport.arrays import FloatArray, quiet
from lna_tradeoff.twoport.device import Device
from lna_tradeoff.twoport.stage import Stage, embed

AT_NF_MIN = "transistor at NFmin"
MISMATCH = "transistor's mismatch"


@dataclass(frozen=True)
class Share:
    """One source's noise, referred to the amplifier's input. A part goes by its designator."""

    source: str
    noise_temp_k: float
    part: Part | None = None


@quiet
def noise_budget(design: Design, point: Device) -> tuple[Share, ...]:
    """Return the shares at one frequency, largest first. They add up to the noise temperature."""
    fmin = embed(point, Stage(design.source_inductance_h)).fmin
    least, mismatch, *lossy = (
        T0_KELVIN * float(share[0])
        for share in measure(design, point, lambda amplifier: _shares(amplifier, fmin))
    )
    parts = map(Share, design.designators, lossy, design.parts)
    shares = [Share(AT_NF_MIN, least), Share(MISMATCH, mismatch), *parts]
    return tuple(sorted(shares, key=lambda share: -share.noise_temp_k))


def _shares(amplifier: Amplifier, fmin: FloatArray) -> list[FloatArray]:
    return [share.reshape(1, 1) for share in amplifier.noise_shares(fmin)]
