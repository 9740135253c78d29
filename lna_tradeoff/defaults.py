"""Every default that a user can change. The help text reads them, so this loads no NumPy."""

from typing import Final, NamedTuple

BAND_HZ = (18e9, 26e9)
METHOD: Final = "closed-form"
SEED = 0
RANK_TOP = 20
FRONTIER_POINTS = 15
STABILIZE_MU = 1.0
STABLE_OVER: Final = "all"

# A design file's missing keys. Stored files rely on these, so they never change.
PORT_OHM = 50.0
TEMPERATURE_K = 290.0
INDUCTOR_Q = 50.0
INDUCTOR_CAPACITANCE_F = 0.08e-12
CAPACITOR_ESR_OHM = 0.25
LEAD_INDUCTANCE_H = 0.3e-9
BYPASS_F = 10e-9
PERMITTIVITY = 3.66
HEIGHT_M = 0.254e-3
COPPER_M = 17e-6
LOSS_TANGENT = 0.0037

#: By kind of part: a fraction of the value, and the least amount in SI units.
TOLERANCES = {
    "resistor": (0.01, 0.0),
    "inductor": (0.02, 0.1e-9),
    "capacitor": (0.02, 0.05e-12),
    "line": (0.0, 20e-6),
    "source_inductance": (0.1, 0.0),
}

# What `design` asks for and may use.
OUTPUT_RETURN_LOSS_DB = 10.0
MIN_K = 1.05
EFFORT = 1.0
SERIES = "E24"
FEED_OHM = 100.0
WIDTH_M = (0.15e-3, 1e-3)
LUMPED_UP_TO_HZ = 6e9


class Usual(NamedTuple):
    """What differs between the technologies. Beside microstrip the chips are a size smaller."""

    most_parts: int
    source_inductance_h: tuple[float, float]
    lead_inductance_h: float
    inductor_capacitance_f: float


TECHNOLOGIES = {
    "lumped": Usual(12, (50e-12, 1.5e-9), LEAD_INDUCTANCE_H, INDUCTOR_CAPACITANCE_F),
    "microstrip": Usual(18, (0.0, 0.3e-9), 0.15e-9, 0.04e-12),
}
