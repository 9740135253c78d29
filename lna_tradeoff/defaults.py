"""Every default that a user can change. The help text reads them, so this loads no NumPy."""

from typing import Final, NamedTuple

BAND_HZ = (18e9, 26e9)
METHOD: Final = "closed-form"
SEED = 0
RANK_TOP = 20
FRONTIER_POINTS = 15
STABILIZE_MU = 1.0
STABLE_OVER: Final = "all"

# The defaults of a design file's keys. Stored files rely on these, so they never change.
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

# The default layout rules. These never change either.
#: By package, in metres: pad_width, pad_length, pad_gap, transistor_pad and supply_pad.
PACKAGES = {
    "0201": (0.3e-3, 0.3e-3, 0.3e-3, 0.3e-3, 0.3e-3),
    "0402": (0.55e-3, 0.5e-3, 0.45e-3, 0.4e-3, 0.8e-3),
    "0603": (0.9e-3, 0.8e-3, 0.75e-3, 0.6e-3, 1.2e-3),
    "0805": (1.35e-3, 1e-3, 0.85e-3, 0.8e-3, 1.5e-3),
}
#: The small package is for microstrip circuits, on a substrate up to this height.
PACKAGE, SMALL_PACKAGE, SMALL_PACKAGE_UP_TO_M = "0402", "0201", 0.6e-3
VIA_M, VIA_RING_M = 0.3e-3, 0.125e-3
#: A via's drill is at least the board's height over this.
VIA_ASPECT = 6
GAP_M = 0.15e-3
MOST_BRANCH_GAP_M = 0.5e-3
LINK_M = 0.15e-3
TRANSISTOR_SPAN_M = 1.5e-3


class GenericParts(NamedTuple):
    """The typical chip parts of one package. docs/references.md has the makers' figures."""

    #: An inductor has this Q from this frequency up. Below it, Q falls as √f.
    inductor_q: float
    inductor_q_from_hz: float
    inductor_capacitance_f: float
    resistor_capacitance_f: float
    #: The series inductance (ESL) of a resistor or a capacitor.
    lead_inductance_h: float
    #: A capacitor has this ESR up to `ESR_UP_TO_HZ`. Above that, ESR rises as √f.
    capacitor_esr_ohm: float
    #: The least and the greatest values for which these figures hold.
    inductors_h: tuple[float, float]
    capacitors_f: tuple[float, float]


# The defaults of a whole board, which take the place of those above. They never change.
GENERIC_PARTS = {
    "0201": GenericParts(30, 2.4e9, 60e-15, 21e-15, 0.2e-9, 0.15, (1e-9, 39e-9), (0.2e-12, 1e-10)),
    "0402": GenericParts(50, 0.9e9, 70e-15, 39e-15, 0.3e-9, 0.15, (1e-9, 120e-9), (0.2e-12, 1e-9)),
    "0603": GenericParts(65, 0.9e9, 60e-15, 40e-15, 0.5e-9, 0.23, (1.8e-9, 390e-9), (3e-13, 1e-9)),
    "0805": GenericParts(65, 0.9e9, 1e-13, 50e-15, 0.6e-9, 0.23, (2.7e-9, 470e-9), (5e-13, 1e-9)),
}
ESR_UP_TO_HZ = 2.4e9
#: The rms roughness of standard electrodeposited copper.
ROUGHNESS_M = 2.8e-6
#: Plating the holes thickens a foil of `COPPER_M` to about this, which is what board houses quote.
PLATED_COPPER_M = 35e-6
#: A generic inductor's self-resonance must be at least this many times the top of the band. Nearer
#: to it, makers' parts have a lower Q than the model.
INDUCTOR_RESONANCE_RATIO = 1.5
#: A supply pad is at least this large, so that a wire can be soldered to it.
WIRE_PAD_M = 1e-3
#: Such a pad resonates with its bypass capacitor near 20 GHz. For a band that is centred above this
#: frequency it gets a neck of this length, which moves the resonance to below the band.
LONG_NECK_FROM_HZ, LONG_NECK_M = 16.5e9, 1.6e-3
#: The default connector is the first up to this frequency, and the second above it.
CONNECTORS, SMA_UP_TO_HZ = ("sma", "2.92mm", "none"), 6e9


class Stackup(NamedTuple):
    """A board that can be ordered. docs/references.md has the sources of its figures.

    The dielectric is that between the top copper and the ground plane under it.
    """

    material: str
    permittivity: float
    height_m: float
    copper_m: float
    loss_tangent: float
    #: Each is ± this fraction.
    permittivity_tolerance: float
    height_tolerance: float
    #: For four layers, the thickness of the core that lies between the two inner planes.
    core_m: float = 0.0


# Stored files name these, so they never change.
STACKUPS = {
    "fr4-2layer": Stackup("FR4", 4.5, 1.53e-3, 35e-6, 0.02, 0.05, 0.1),
    "fr4-2layer-0.8mm": Stackup("FR4", 4.5, 0.73e-3, 35e-6, 0.02, 0.05, 0.1),
    "fr4-4layer": Stackup("FR4", 4.4, 0.21e-3, 35e-6, 0.02, 0.05, 0.1, core_m=1.08e-3),
    "ro4350b": Stackup("RO4350B", PERMITTIVITY, HEIGHT_M, COPPER_M, LOSS_TANGENT, 0.015, 0.1),
    "ro4350b-0.51mm": Stackup("RO4350B", 3.66, 0.508e-3, 35e-6, 0.0037, 0.015, 0.075),
    "ro4003c": Stackup("RO4003C", 3.55, 0.203e-3, 17e-6, 0.0027, 0.015, 0.125),
}
#: A board that names no stack-up has the substrate of this one.
STACKUP = "ro4350b"
#: The transistor packages that `--footprint` knows by name.
TRANSISTOR_PACKAGES = ("sot-343", "sot-343r", "sot-23", "sot-143", "sot-143r", "micro-x")
TRANSISTOR_KINDS = ("npn", "enhancement", "depletion")
#: What stands between a supply and the bias circuit. "auto" is a regulator wherever one can work.
PROTECTIONS = ("auto", "regulator", "none")

#: The Monte Carlo trials from which a yield is judged.
TRIALS = 1000
#: By kind of part: a fraction of the value, and the minimum absolute tolerance in SI units.
TOLERANCES = {
    "resistor": (0.01, 0.0),
    "inductor": (0.02, 0.1e-9),
    "capacitor": (0.02, 0.05e-12),
    "line": (0.0, 20e-6),
    "source_inductance": (0.1, 0.0),
    "lead": (0.2, 0.0),
    "via": (0.2, 0.0),
    "bypass": (0.2, 0.0),
    "permittivity": (0.015, 0.0),
    "supply": (0.8, 0.0),
    "s21": (10 ** (0.5 / 20) - 1, 0.0),
    "self_capacitance": (0.5, 0.0),
    "height": (0.1, 0.0),
    "junction": (0.25, 0.0),
}
#: The "supply" tolerance is the |Γ| of a supply wire, referred to this impedance.
WIRE_OHM = 150.0


class Unstated(float):
    """An argument's default, which gives way to the value in a design file's stored spec."""


# The default spec of `design`, and the parts that it may use.
OUTPUT_RETURN_LOSS_DB: float = Unstated(10)
MIN_K: float = Unstated(1.05)
EFFORT = 1.0
SERIES = "E24"
FEED_OHM = 100.0
#: The minimum resistance between each bypass capacitor and its transistor on a board. It damps
#: frequencies below the file's range, where stability cannot be tested.
LEAST_FEED_OHM = 10.0
#: The usual rating of a thick-film resistor, at 70 °C.
RESISTOR_WATTS = {
    **{"0201": 0.05, "0402": 0.0625, "0603": 0.1, "0805": 0.125},
    **{"1206": 0.25, "2010": 0.75, "2512": 1.0},
}
#: A board's resistors are kept under this share of their rating.
RESISTOR_DERATING = 0.7
#: The most that a supply wire may lower a designed board's gain, at the band's centre.
WIRE_GAIN_DB = 0.2
#: If a wire can lower any board's gain by more than this in its band, the report gives advice.
NOTABLE_WIRE_DB = 0.5
#: The yield that `design` aims for when none is required.
YIELD_AIM = 0.9
#: The most that it pays for that on a board: in noise figure, or in gain if that is the objective.
YIELD_NF_DB, YIELD_GAIN_DB = 0.15, 0.5
#: The most of either that it pays without a layout.
YIELD_WITHOUT_LAYOUT_DB = 0.02
STAGES = 1
WIDTH_M = (0.15e-3, 1e-3)
LUMPED_UP_TO_HZ = 6e9


class Usual(NamedTuple):
    """The defaults that depend on the technology. Microstrip circuits use smaller chip parts."""

    most_parts: int
    source_inductance_h: tuple[float, float]
    lead_inductance_h: float
    inductor_capacitance_f: float


TECHNOLOGIES = {
    "lumped": Usual(12, (50e-12, 1.5e-9), LEAD_INDUCTANCE_H, INDUCTOR_CAPACITANCE_F),
    "microstrip": Usual(18, (0.0, 0.3e-9), 0.15e-9, 0.04e-12),
}
