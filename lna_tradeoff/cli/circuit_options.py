"""Options that `analyze` and `design` share: limits, Monte Carlo settings and output files."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypedDict

import click

import lna_tradeoff as lt
from lna_tradeoff import defaults, quantities
from lna_tradeoff.cli import console
from lna_tradeoff.cli.options import PATH, Decorator, bundle, given, group, match, quantity
from lna_tradeoff.cli.output import OutputFile
from lna_tradeoff.errors import FileError, InputError
from lna_tradeoff.formats.overwrite import Content
from lna_tradeoff.formats.targets import TEXT_FORMATS, extension, require_picture
from lna_tradeoff.limits import MAX_EFFORT
from lna_tradeoff.text import ghz


class LimitOptions(TypedDict):
    gain_db: float | None
    nf_db: float | None
    return_loss_db: float | None
    output_return_loss_db: float | None
    ripple_db: float | None
    stopbands: Sequence[lt.Stopband]


def limits(output_default: str = "") -> Decorator[Any]:
    return bundle(
        "limits",
        LimitOptions,
        quantity(
            "--gain",
            "gain_db",
            parse=quantities.decibels,
            metavar="GAIN",
            help="The minimum transducer gain in the band, such as 8dB.",
        ),
        quantity(
            "--nf",
            "nf_db",
            parse=quantities.noise_figure,
            metavar="NF",
            help="The maximum noise figure in the band, such as 0.8dB or 60K.",
        ),
        match("return_loss_db", "The minimum input return loss in the band."),
        match(
            "output_return_loss_db",
            f"The minimum output return loss in the band.{output_default}",
            "output-",
        ),
        quantity(
            "--ripple",
            "ripple_db",
            parse=quantities.loss,
            metavar="DB",
            help="The maximum peak-to-peak variation of the gain across the band.",
        ),
        quantity(
            "--stopband",
            "stopbands",
            parse=lambda text: lt.Stopband(*quantities.stopband(text)),
            multiple=True,
            metavar="BAND:GAIN",
            help="The maximum transducer gain in a range of frequencies, such as "
            "1.7-1.9GHz:10dB or 5-6GHz:-20dB. Repeatable.",
        ),
        keys=list(LimitOptions.__annotations__),
    )


def surroundings(default: str) -> Decorator[Any]:
    """Declare the options for a design's port impedances, temperature and kits.

    `default` is the default that the help shows. Any `{}` in it is filled with the usual value.
    """

    def option(flag: str, key: str, text: str, usual: str, **attributes: Any) -> Decorator[Any]:
        shown = f"{text}  [default: {default.format(usual)}]"
        return click.option(f"--{flag}", key, help=shown, **attributes)

    port = "The {} impedance, such as 75ohm or 30+j20, or a .s1p file."
    temperature_help = "The temperature of the passive parts, such as 77K or 85C."
    ohms, kelvin = f"{defaults.PORT_OHM:g}ohm", f"{defaults.TEMPERATURE_K:g}K"
    kit = "A folder, zip or MDIF file of a manufacturer's S-parameters for {}. Repeatable."
    return bundle(
        "changes",
        given,
        *(
            option(f"{key}-impedance", key, port.format(key), ohms, type=PATH, metavar="Z")
            for key in ("source", "load")
        ),
        option("temperature", "temperature", temperature_help, kelvin, metavar="T"),
        *(
            option(key, key, kit.format(key), "none", type=PATH, multiple=True, metavar="KIT")
            for key in ("inductors", "capacitors")
        ),
        keys=["source", "load", "temperature", "inductors", "capacitors"],
    )


class PowerOptions(TypedDict):
    supply: tuple[float, ...] | None
    transistor: tuple[str, ...]
    bias: list[lt.Bias]
    protection: str | None


def _power(
    supply: tuple[float, ...] | None,
    transistor: tuple[str, ...],
    biases: Sequence[tuple[float, float]],
    protection: str | None,
) -> PowerOptions:
    bias = [lt.Bias(*each) for each in biases]
    return {"supply": supply, "transistor": transistor, "bias": bias, "protection": protection}


power = bundle(
    "power",
    _power,
    quantity(
        "--supply",
        parse=quantities.supply,
        metavar="V[,-V]",
        help="Add a bias circuit that runs from this supply, such as 12V. Without a regulator, a "
        "depletion FET needs two, such as 5V,-2.5V.",
    ),
    click.option(
        "--protection",
        type=click.Choice(defaults.PROTECTIONS, case_sensitive=False),
        help="Whether the supply passes through a diode and a slowly starting regulator, so that "
        "it can be plugged in live or reversed.  [default: auto, which is a regulator if there is "
        "one supply and it is high enough]",
    ),
    click.option(
        "--transistor",
        type=click.Choice(defaults.TRANSISTOR_KINDS, case_sensitive=False),
        multiple=True,
        help="The kind of transistor: an NPN, or an enhancement-mode or depletion-mode FET. "
        "--supply needs it. Repeat it for later stages.",
    ),
    quantity(
        "--bias",
        "biases",
        parse=quantities.bias,
        multiple=True,
        metavar="V,I",
        help="The bias point of the transistor's data, such as 2V,10mA. It sets the bias circuit, "
        "and keeps resistors within their power rating. Repeat it for later stages.  [default: "
        "what the file's header states]",
    ),
)
second = click.option(
    "--second",
    "second_path",
    type=PATH,
    metavar="FILE",
    help="The transistor for every stage after the first.  [default: the same as the first]",
)
search = group(
    click.option(
        "--technology",
        type=click.Choice(list(defaults.TECHNOLOGIES), case_sensitive=False),
        help="The kind of matching networks.  "
        f"[default: lumped up to {ghz(defaults.LUMPED_UP_TO_HZ)} GHz, and microstrip above]",
    ),
    click.option(
        "--no-feedback",
        "feedback",
        flag_value=False,
        default=True,
        help="Do not use feedback, which a lumped circuit may otherwise have.",
    ),
    click.option(
        "--effort",
        type=click.FloatRange(0, MAX_EFFORT, min_open=True),
        default=defaults.EFFORT,
        metavar="X",
        help=f"Search for X times as long as usual.  [default: {defaults.EFFORT:g}]",
    ),
)


def _tolerances(typed_tolerances: Sequence[tuple[str, float, float]]) -> lt.Tolerances:
    kinds = [kind for kind, _, _ in typed_tolerances]
    repeated = dict.fromkeys(kind.replace("_", " ") for kind in kinds if kinds.count(kind) > 1)
    warning = "--tolerance is given more than once for the {}, and only the last is used."
    console.announce([], map(warning.format, repeated))
    return lt.Tolerances(**{kind: lt.Tolerance(*amounts) for kind, *amounts in typed_tolerances})


seed = click.option(
    "--seed",
    type=click.IntRange(min=0),
    default=defaults.SEED,
    metavar="N",
    help="The seed for the random numbers.",
)
tolerances = bundle(
    "tolerances",
    _tolerances,
    quantity(
        "--tolerance",
        "typed_tolerances",
        parse=quantities.tolerance,
        multiple=True,
        metavar="KIND=AMOUNT",
        help="A tolerance of the parts or the board, such as C=5%, L=2%:0.1nH, R=1%, "
        "line=50um, via=30% or LS=20% (the source inductance). A board may also have "
        "S21=1dB, supply=0.5 (the supply wire's reflection), self-capacitance=30%, "
        "height=5% and junction=30um (the error of the models of its branches). Repeatable.",
    ),
)
monte_carlo = group(tolerances, seed)


@dataclass(frozen=True)
class Measured:
    """The files of a board's measurement, and the loss and the side of any attenuator."""

    measured_paths: tuple[str, ...]
    attenuator: tuple[float, Any] | None

    def __post_init__(self) -> None:
        if self.attenuator and not self.measured_paths:
            raise InputError("--attenuator corrects a measurement, so give --measured too.")

    def read(self, band: tuple[float, float]) -> lt.Measurement | None:
        if not self.measured_paths:
            return None
        loss_db, side = self.attenuator or (0.0, None)
        return lt.read_measurement(
            self.measured_paths, attenuator_db=loss_db, attenuator_at=side, band=band
        )


def measured(required: bool) -> Decorator[Any]:
    return bundle(
        "measured",
        Measured,
        click.option(
            "--measured",
            "measured_paths",
            type=PATH,
            multiple=True,
            required=required,
            metavar="FILE",
            help="A measurement of the board: a VNA's two-port or one-path file, or a table of "
            "magnitudes in dB or of noise figures. Repeatable.",
        ),
        quantity(
            "--attenuator",
            parse=quantities.attenuator,
            metavar="DB",
            help="The loss of an attenuator that was not calibrated out of the measurement, such "
            "as 20dB. You may name its side, as in 20dB@output.",
        ),
    )


@dataclass(frozen=True)
class CircuitFiles:
    """Where to write a circuit's files, other than its design file and its board."""

    schematic_path: str | None
    parts_path: str | None
    touchstone_path: str | None
    netlist_path: str | None
    bom_path: str | None
    assembly_path: str | None
    #: The transistors' order codes, for the BOM and the board.
    part_number: tuple[str, ...]

    def __post_init__(self) -> None:
        if any(target.path == "-" for target in self.targets):
            raise InputError("standard output holds the report, so give each other output a file.")
        if self.schematic_path is not None:
            require_picture(self.schematic_path, "schemdraw")
        for path in (self.parts_path, self.bom_path):
            if path is not None and extension(path) not in TEXT_FORMATS:
                raise FileError(path, "a parts list's name must end in .txt, .csv or .json.")

    @property
    def targets(self) -> list[OutputFile]:
        return [
            OutputFile("--schematic", self.schematic_path, Content.PICTURE),
            OutputFile("--parts", self.parts_path, Content.REPORT),
            OutputFile("--touchstone", self.touchstone_path, Content.AMPLIFIER),
            OutputFile("--netlist", self.netlist_path, Content.NETLIST),
            OutputFile("--bom", self.bom_path, Content.BOM),
        ]

    @property
    def flag_for_a_board(self) -> str:
        """An option that was given and needs a layout, or ""."""
        return "--bom" if self.bom_path else "--assembly" if self.assembly_path else ""

    def check_assembly_folder(self, others: Sequence[str | None], force: bool) -> None:
        """Refuse an --assembly folder that cannot be used. `others` are the other outputs."""
        if self.assembly_path is None:
            return
        from lna_tradeoff.formats import jlcpcb  # late, to keep start-up fast

        jlcpcb.require_usable(self.assembly_path, force)
        taken = {os.path.realpath(path) for path in others if path}
        for path in (self.assembly_path, *jlcpcb.paths_in(self.assembly_path)):
            if os.path.realpath(path) in taken:
                raise FileError(
                    path, "--assembly writes this, so give the other output a new name."
                )

    def check_device_count(self, devices: int) -> None:
        if self.touchstone_path and devices > 1:
            raise InputError("--touchstone writes one amplifier, so give one device file.")

    def write(self, analyses: Sequence[lt.Analysis], board_path: str | None, force: bool) -> None:
        names = [analysis.name for analysis in analyses]
        first, numbers = analyses[0], self.part_number
        parts = lt.parts(first.design, names, first.second_name, part_number=numbers)
        has_file = board_path or self.assembly_path or any(target.path for target in self.targets)
        if has_file and any(each.design.power != parts.design.power for each in analyses):
            raise InputError("the files state different biases, so give the one to use: --bias.")
        if self.bom_path:
            lt.write(first, self.bom_path, form="bom", force=force, part_number=numbers)
        if self.assembly_path:
            lt.write(first, self.assembly_path, form="assembly", force=force, part_number=numbers)
        for path in filter(None, (self.schematic_path, self.parts_path)):
            lt.write(parts, path, force=force)
        if board_path:
            lt.write(parts, board_path, form="board", force=force)
        if self.netlist_path:
            lt.write(parts, self.netlist_path, form="netlist", force=force)
        if self.touchstone_path:
            lt.write(first, self.touchstone_path, form="touchstone", force=force)


def _file(name: str, text: str) -> Decorator[Any]:
    return click.option(f"--{name}", f"{name}_path", type=PATH, metavar="FILE", help=text)


circuit_files = bundle(
    "circuit_files",
    CircuitFiles,
    _file("schematic", "Draw the schematic in a .png, .svg or .pdf file."),
    _file("parts", "Write the parts list to a .txt, .csv or .json file."),
    _file("touchstone", "Write the amplifier's S-parameters and noise data to a .s2p file."),
    _file("netlist", "Write the passive networks as SPICE subcircuits."),
    _file("bom", "Write the board's bill of materials to a .csv, .json or .txt file."),
    click.option(
        "--assembly",
        "assembly_path",
        type=PATH,
        metavar="DIR",
        help="Write a BOM and a placement file with JLCPCB's columns into this folder.",
    ),
    click.option(
        "--part-number",
        multiple=True,
        metavar="CODE",
        help="The transistor's order code, for the BOM. Repeat it for a --second transistor.",
    ),
)
