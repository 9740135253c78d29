"""An amplifier as a design file holds it: stages, each a transistor with its networks."""

import cmath
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate

import numpy as np

from lna_tradeoff import defaults
from lna_tradeoff.circuit.as_built import AsBuilt, measurable_dimension, nth
from lna_tradeoff.circuit.branch import Branch, Entry, mapped
from lna_tradeoff.circuit.conventions import FOR_ORDERING, Conventions
from lna_tradeoff.circuit.linked import Block, OnePort, Port
from lna_tradeoff.circuit.makers.kit import Kit, MakersPart
from lna_tradeoff.circuit.parts import Capacitor, Inductor, Part, RadialStub, SupplyPin
from lna_tradeoff.circuit.pcb.rules import LayoutRules
from lna_tradeoff.circuit.power import Power
from lna_tradeoff.circuit.purpose import StoredSpec, TransistorFiles
from lna_tradeoff.errors import InputError
from lna_tradeoff.limits import MAX_STAGES, MAX_TEMPERATURE_K
from lna_tradeoff.text import excerpt
from lna_tradeoff.twoport.arrays import FloatArray
from lna_tradeoff.twoport.grid import Band, overlap


@dataclass(frozen=True)
class Parasitics:
    """The losses and parasitics of generic lumped parts, which are used where no kit has a value.

    `inductor_q` is the Q at `inductor_q_at_hz`. `lead_inductance_h` is the series inductance (ESL)
    of every resistor and capacitor, and `bypass_f` is the value of every bypass capacitor.
    """

    inductor_q_at_hz: float
    inductor_q: float = defaults.INDUCTOR_Q
    inductor_capacitance_f: float = defaults.INDUCTOR_CAPACITANCE_F
    capacitor_esr_ohm: float = defaults.CAPACITOR_ESR_OHM
    lead_inductance_h: float = defaults.LEAD_INDUCTANCE_H
    bypass_f: float = defaults.BYPASS_F
    resistor_capacitance_f: float = 0.0


@dataclass(frozen=True)
class Substrate:
    """The microstrip substrate. `copper_m` is the thickness of its copper.

    `roughness_m` is the copper's rms roughness. If it is None, the copper is simulated as smooth,
    and `design` gives a board the default roughness.
    """

    permittivity: float = defaults.PERMITTIVITY
    height_m: float = defaults.HEIGHT_M
    copper_m: float = defaults.COPPER_M
    loss_tangent: float = defaults.LOSS_TANGENT
    roughness_m: float | None = None

    @classmethod
    def of_stackup(cls, name: str) -> "Substrate":
        """Return the substrate of a stack-up that `--stackup` knows, such as "fr4-4layer"."""
        if not (own := defaults.STACKUPS.get(name.strip().lower())):
            raise InputError(f"{excerpt(name)} is not one of {', '.join(defaults.STACKUPS)}.")
        return cls(own.permittivity, own.height_m, own.copper_m, own.loss_tangent)


@dataclass(frozen=True)
class DesignStage:
    """The networks of one transistor. `input` runs towards it, and `output` away.

    `common` runs from the source inductance to ground, and `feedback` from the transistor's output
    terminal to its input terminal.
    """

    source_inductance_h: float = 0.0
    input: tuple[Entry[Part], ...] = ()
    output: tuple[Entry[Part], ...] = ()
    common: Branch | None = None
    feedback: Branch | None = None

    @cached_property
    def sides(self) -> dict[str, tuple[Entry[Part], ...]]:
        """Its four networks, in the order in which their parts are numbered."""
        return {
            "input": self.input,
            "common": (Entry(True, self.common),) if self.common else (),
            "feedback": (Entry(False, self.feedback),) if self.feedback else (),
            "output": self.output,
        }

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        return tuple(part for side in self.sides.values() for e in side for part in e.parts)

    @property
    def has_feedback(self) -> bool:
        """Whether the stage has any feedback network other than its source inductance."""
        return bool(self.common or self.feedback)

    def with_parts(self, inductance_h: float, change: Callable[[Part], Part]) -> "DesignStage":
        """Return the stage with a new source inductance, and `change` applied to each part.

        The parts are visited in the order of `parts`.
        """
        before, common, feedback, after = (
            tuple(Entry(entry.shunt, mapped(entry.branch, change)) for entry in side)
            for side in self.sides.values()
        )
        lone = (side[0].branch if side else None for side in (common, feedback))
        return DesignStage(inductance_h, before, after, *lone)


@dataclass(frozen=True)
class Design:
    """An amplifier's circuit. It may name its transistors' files, but does not hold their data.

    The first stage's networks are fields of the design itself, and `stages` lists every stage. The
    passive parts are at `temperature_k`. Kits are in order of preference.
    """

    band_hz: Band
    source_inductance_h: float
    input: tuple[Entry[Part], ...]
    output: tuple[Entry[Part], ...]
    parasitics: Parasitics
    substrate: Substrate = Substrate()
    common: Branch | None = None
    feedback: Branch | None = None
    later_stages: tuple[DesignStage, ...] = ()
    source: Port = defaults.PORT_OHM
    load: Port = defaults.PORT_OHM
    temperature_k: float = defaults.TEMPERATURE_K
    inductors: tuple[Kit, ...] = ()
    capacitors: tuple[Kit, ...] = ()
    #: The layout rules. If they are None, the circuit is simulated without layout parasitics.
    board: LayoutRules | None = None
    #: A released argument, which stands for the conventions `FOR_ORDERING`.
    declared_format_3: bool = False
    power: Power = field(default_factory=Power)
    conventions: Conventions = field(default_factory=Conventions)
    spec: StoredSpec = field(default_factory=StoredSpec)
    transistors: TransistorFiles = field(default_factory=TransistorFiles)
    #: How a board that was measured differs from all the above.
    built: AsBuilt | None = None

    def __post_init__(self) -> None:
        if self.declared_format_3 and self.conventions == Conventions():
            object.__setattr__(self, "conventions", FOR_ORDERING)
        require_stages(1 + len(self.later_stages))
        if not 0 <= self.temperature_k <= MAX_TEMPERATURE_K:
            raise InputError(f"the temperature must be from 0 to {MAX_TEMPERATURE_K:,} K.")
        for port in (self.source, self.load):
            if not (isinstance(port, OnePort) or (cmath.isfinite(port) and port.real > 0)):
                raise InputError("the source and the load must have a resistance above zero.")

    @property
    def centre_hz(self) -> float:
        return (self.band_hz[0] + self.band_hz[1]) / 2

    @cached_property
    def is_format_3(self) -> bool:
        """Whether its file needs format 3 or later. No result depends on this."""
        return (
            self.conventions != Conventions()
            or self.substrate.roughness_m is not None
            or self.parasitics.resistor_capacitance_f > 0
            or any(isinstance(part, RadialStub) for part in self.parts)
            or self.power != Power()
            or (self.board is not None and self.board.needs_format_3)
        )

    @property
    def is_format_3_board(self) -> bool:
        return self.board is not None and self.is_format_3

    @property
    def board_tolerances(self) -> tuple[str, ...]:
        """The fields of `Tolerances` that its Monte Carlo trials vary besides its parts' values."""
        return self.conventions.board_tolerances if self.board else ()

    @property
    def is_microwave(self) -> bool:
        """Whether it has microstrip lines, or works above the range of lumped matching."""
        has_lines = any(part.is_microstrip for part in self.parts)
        return has_lines or self.band_hz[1] > defaults.LUMPED_UP_TO_HZ

    @cached_property
    def stages(self) -> tuple[DesignStage, ...]:
        own = self.source_inductance_h, self.input, self.output, self.common, self.feedback
        return DesignStage(*own), *self.later_stages

    def with_stages(self, stages: Sequence[DesignStage]) -> "Design":
        """Return the design with these stages in place of its own."""
        require_stages(len(stages))
        first, *later = stages
        return replace(
            self,
            source_inductance_h=first.source_inductance_h,
            input=first.input,
            output=first.output,
            common=first.common,
            feedback=first.feedback,
            later_stages=tuple(later),
        )

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        """Every part, stage by stage."""
        return tuple(part for stage in self.stages for part in stage.parts)

    @cached_property
    def part_count(self) -> int:
        """The number of parts, not counting bypass capacitors or source inductances."""
        return sum(not isinstance(part, SupplyPin) for part in self.parts)

    @property
    def blocks(self) -> tuple[Block, ...]:
        return tuple(part.block for part in self.parts if part.block)

    @property
    def one_ports(self) -> tuple[OnePort, ...]:
        """The source and the load, where they come from files."""
        return tuple(port for port in (self.source, self.load) if isinstance(port, OnePort))

    @property
    def in_50_ohm(self) -> bool:
        return self.source == self.load == defaults.PORT_OHM

    @property
    def linked_files(self) -> list[str]:
        """Every file that the design was read from, other than the design file itself."""
        links = [port.link for port in self.one_ports] + [block.link for block in self.blocks]
        if self.board and self.board.footprint and not self.board.footprint.is_built_in:
            links.append(self.board.footprint.link)
        kits = *self.inductors, *self.capacitors
        return [link.path for link in links] + [file for kit in kits for file in kit.files]

    @cached_property
    def designators(self) -> tuple[str, ...]:
        """A name for each part, such as C1 or TL2. A supply has that of its bypass capacitor."""
        used: Counter[str] = Counter()
        names = []
        for part in self.parts:
            used[part.letters] += 1
            names.append(f"{part.letters}{used[part.letters]}")
        return tuple(names)

    @property
    def source_inductors(self) -> tuple[str, ...]:
        """A name for each stage's source inductance."""
        count = len(self.stages)
        return tuple(f"LS{number if count > 1 else ''}" for number in range(1, count + 1))

    def as_bought(self, part: Part) -> Part:
        """Return a supply as its bypass capacitor, and any other part as it is."""
        return Capacitor(self.parasitics.bypass_f) if isinstance(part, SupplyPin) else part

    def kits_for(self, part: Part) -> tuple[Kit, ...]:
        """Return the kits in which a part of this kind is looked for."""
        if isinstance(part, Inductor):
            return self.inductors
        return self.capacitors if isinstance(part, Capacitor | SupplyPin) else ()

    def makers_part(self, part: Part) -> MakersPart | None:
        """Return the maker's model from the first kit that has the part's value, or None."""
        found = (kit.part_of(self.as_bought(part).values[0]) for kit in self.kits_for(part))
        return next(filter(None, found), None)

    @property
    def kit_band_hz(self) -> Band | None:
        """The range that the data of all the makers' parts cover, or None if there are none."""
        bands = [part.data.band_hz for part in map(self.makers_part, self.parts) if part]
        return overlap(bands) if bands else None

    @property
    def values(self) -> FloatArray:
        """Each stage's source inductance, and then the values of each part in turn."""
        inductances_h = (stage.source_inductance_h for stage in self.stages)
        return np.array([*inductances_h, *(v for part in self.parts for v in part.values)])

    @cached_property
    def places(self) -> tuple[int, ...]:
        """The index in `values` of each part's first value."""
        counts = (len(part.dimensions) for part in self.parts)
        return tuple(accumulate(counts, initial=len(self.stages)))[:-1]

    @cached_property
    def actual_ratios(self) -> dict[int, float]:
        """For each of `values` that differs on the built board, its index and actual ÷ designed."""
        found = {}
        for designator, designed, actual in self.built.values if self.built else ():
            found[self.value_place(self.designators.index(designator))] = actual / designed
        return found

    def value_place(self, index: int) -> int:
        """Return the index in `values` of a chip's value, or of a line's length."""
        return self.places[index] + (measurable_dimension(self.parts[index]) or 0)

    def more_ground_inductance_h(self, stage: int) -> float:
        """Return how much more source inductance a stage has on the built board."""
        return nth(self.built.ground_inductance_change_h, stage) if self.built else 0.0

    def with_values(self, values: Iterable[float]) -> "Design":
        """Return the same circuit with other `values`."""
        rest = map(float, values)
        pairs = [(stage, next(rest)) for stage in self.stages]

        def filled(part: Part) -> Part:
            return part.with_values([next(rest) for _ in part.dimensions])

        return self.with_stages([stage.with_parts(henry, filled) for stage, henry in pairs])


def require_stages(count: int) -> None:
    if not 1 <= count <= MAX_STAGES:
        raise InputError(f"a design has from 1 to {MAX_STAGES} stages, not {count:,}.")
