"""The options for a board: its substrate, its layout rules and its output file."""

from __future__ import annotations

from typing import Any, NamedTuple

import click

import lna_tradeoff as lt
from lna_tradeoff import defaults
from lna_tradeoff.cli.options import PATH, Decorator, bundle, default_text, given, group
from lna_tradeoff.cli.output import OutputFile
from lna_tradeoff.errors import InputError
from lna_tradeoff.formats.overwrite import board_content
from lna_tradeoff.formats.targets import require_board

# These options are keys of a design file. Each stays as text until that key's reader parses it.
_SUBSTRATE = ["permittivity", "height", "copper", "loss_tangent", "roughness"]
_RULES = [
    "package",
    "via",
    "gap",
    "fixture_inductance",
    "footprint",
    "pins",
    "connector",
    "stackup",
]


class BoardOptions(NamedTuple):
    """The board options that were given. Any layout rule, or --board, implies --layout."""

    laid_out: bool | None
    path: str | None
    rules: dict[str, Any]
    substrate: dict[str, Any]

    @property
    def changes(self) -> dict[str, object]:
        """The design-file keys that these options override, with their values."""
        return self.rules | self.substrate | given(layout=self.laid_out)

    def needed_by(self, flag: str) -> BoardOptions:
        """Return these options with a layout, if `flag` names an option that needs one."""
        if flag and self.laid_out is False:
            raise InputError(f"{flag} needs a layout, so drop --no-layout.")
        return self._replace(laid_out=True) if flag else self

    @property
    def target(self) -> OutputFile:
        return OutputFile("--board", self.path, board_content(self.path or ""))

    @property
    def layout(self) -> bool | lt.BoardRules | None:
        return lt.BoardRules(**self.rules) if self.rules else self.laid_out


def _board_options(
    layout: bool | None, board_path: str | None = None, **options: Any
) -> BoardOptions:
    rules = given(**{name: options.pop(name) for name in _RULES})
    needs = [name.replace("_", "-") for name in rules] + ["board"] * (board_path is not None)
    if needs and layout is False:
        raise InputError(f"--{needs[0]} needs a layout, so drop --no-layout.")
    if board_path is not None:
        require_board(board_path)
    return BoardOptions(True if needs else layout, board_path, rules, given(**options))


def _rule(name: str, metavar: str, text: str, **attributes: Any) -> Decorator[Any]:
    return click.option(f"--{name}", metavar=metavar, help=text, **attributes)


_file = click.option(
    "--board",
    "board_path",
    type=PATH,
    metavar="FILE",
    help="Write the board layout to a .kicad_pcb, .dxf, .png, .svg or .pdf file.",
)
_rules = group(
    _rule(
        "stackup",
        "NAME",
        "A board that can be ordered, which sets the substrate, its tolerances and the layers: "
        f"{', '.join(defaults.STACKUPS)}. The substrate's own options override it.  [default: two "
        f"layers, on {defaults.HEIGHT_M * 1e3:g}mm of RO4350B]",
        type=click.Choice(list(defaults.STACKUPS), case_sensitive=False),
    ),
    _rule(
        "connector",
        "|".join(defaults.CONNECTORS),
        "The connectors, whose lines are included in the gain and noise. Use none for a circuit "
        "that goes into your own board.  [default: sma up to "
        f"{defaults.SMA_UP_TO_HZ / 1e9:g} GHz, and 2.92mm above]",
        type=click.Choice(defaults.CONNECTORS, case_sensitive=False),
    ),
    _rule(
        "package",
        "SIZE",
        "The package size of the resistors, inductors and capacitors: "
        f"{', '.join(defaults.PACKAGES)}. It sets their pads and their models.  "
        f"[default: {defaults.PACKAGE}, or "
        f"{defaults.SMALL_PACKAGE} on a thin substrate with lines or above "
        f"{defaults.LUMPED_UP_TO_HZ / 1e9:g} GHz]",
    ),
    _rule(
        "via",
        "DRILL",
        "The vias' drill diameter, more on a thick board." + default_text(defaults.VIA_M, "m"),
    ),
    _rule(
        "gap", "GAP", "The minimum clearance between two nets." + default_text(defaults.GAP_M, "m")
    ),
    _rule(
        "fixture-inductance",
        "L",
        "The source inductance that the transistor's data already include, such as a test "
        "board's vias.",
    ),
    _rule(
        "footprint",
        "NAME|FILE",
        f"The transistor's package ({', '.join(defaults.TRANSISTOR_PACKAGES)}), or its KiCad "
        "footprint as a .kicad_mod file.  [default: a generic footprint]",
        type=PATH,
    ),
    _rule(
        "pins",
        "IN,OUT[,COMMON...]",
        "The numbers of the footprint's input and output pads, such as 1,3. All other pads are "
        "taken to be common (source or emitter) pads, unless you list the common pads next.",
    ),
)
_substrate = group(
    _rule(
        "permittivity",
        "ER",
        "The substrate's relative permittivity." + default_text(defaults.PERMITTIVITY),
    ),
    _rule("height", "H", "The substrate's thickness." + default_text(defaults.HEIGHT_M, "m")),
    _rule(
        "copper",
        "T",
        f"The finished copper's thickness.  [default: {defaults.PLATED_COPPER_M * 1e6:g}um on a "
        f"new board, and otherwise {defaults.COPPER_M * 1e6:g}um]",
    ),
    _rule(
        "loss-tangent", "TAN", "The substrate's loss tangent." + default_text(defaults.LOSS_TANGENT)
    ),
    _rule(
        "roughness",
        "RMS",
        "The copper's rms roughness, which adds to its loss.  [default: "
        f"{defaults.ROUGHNESS_M * 1e6:g}um on a new board, and otherwise smooth]",
    ),
)


def layout(text: str, file: bool = True) -> Decorator[Any]:
    """Declare the board options, with --board only if `file`. `text` is the help of --layout."""
    return bundle(
        "board",
        _board_options,
        click.option("--layout/--no-layout", default=None, help=text),
        *[_file] * file,
        _rules,
        _substrate,
        keys=["layout", "board_path", *_RULES, *_SUBSTRATE],
    )
