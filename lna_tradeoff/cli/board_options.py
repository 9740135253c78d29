"""The options for a board: its substrate, the rules of its layout, and its files."""

from typing import Any

import click

from lna_tradeoff import defaults, quantities
from lna_tradeoff.cli.options import PATH, Decorator, bundle, default_text, given, group, quantity
from lna_tradeoff.errors import InputError
from lna_tradeoff.formats.targets import require_board

#: The fields of a `Substrate`, and the key that each has in a design file.
SUBSTRATE_FIELDS = {
    "permittivity": "permittivity",
    "height_m": "height",
    "copper_m": "copper",
    "loss_tangent": "loss_tangent",
}
_RULES = ["package", "via", "gap", "fixture_inductance", "footprint", "pins"]

substrate = group(
    quantity(
        "--permittivity",
        parse=quantities.number,
        metavar="ER",
        help="Of the substrate." + default_text(defaults.PERMITTIVITY),
    ),
    quantity(
        "--height",
        "height_m",
        parse=quantities.length,
        metavar="H",
        help="Of the substrate." + default_text(defaults.HEIGHT_M, "m"),
    ),
    quantity(
        "--copper",
        "copper_m",
        parse=quantities.length,
        metavar="T",
        help="Its thickness." + default_text(defaults.COPPER_M, "m"),
    ),
    quantity(
        "--loss-tangent",
        parse=quantities.number,
        metavar="TAN",
        help="Of the substrate." + default_text(defaults.LOSS_TANGENT),
    ),
)


def _as_keys(
    layout: bool | None, board_path: str | None, **options: Any
) -> tuple[dict[str, object], str | None]:
    """The keys of a design file that the options stand for, and the board's file."""
    keys = {
        SUBSTRATE_FIELDS.get(name, name): f"{value * 1e3:.15g}mm" if name.endswith("_m") else value
        for name, value in options.items()
        if value is not None
    }
    needs = [name.replace("_", "-") for name in _RULES if name in keys] + ["board"] * (
        board_path is not None
    )
    if needs and layout is False:
        raise InputError(f"--{needs[0]} is for a layout, so drop --no-layout.")
    if board_path is not None:
        require_board(board_path)
    return keys | given(layout=True if needs else layout), board_path


def _rule(name: str, metavar: str, text: str, **attributes: Any) -> Decorator[Any]:
    return click.option(f"--{name}", metavar=metavar, help=text, **attributes)


layout = bundle(
    "board",
    _as_keys,
    click.option(
        "--layout/--no-layout",
        default=None,
        help="Judge it with its pads, junctions and vias.  [default: if it has a [board] table]",
    ),
    click.option(
        "--board",
        "board_path",
        type=PATH,
        metavar="FILE",
        help="Lay it out, and write a .kicad_pcb, .dxf, .png, .svg or .pdf.",
    ),
    _rule(
        "package",
        "SIZE",
        f"Of the parts: {', '.join(defaults.PACKAGES)}.  [default: {defaults.PACKAGE} lumped, "
        f"{defaults.SMALL_PACKAGE} microstrip]",
    ),
    _rule("via", "DRILL", "A via's hole." + default_text(defaults.VIA_M, "m")),
    _rule("gap", "GAP", "The least between two nets." + default_text(defaults.GAP_M, "m")),
    _rule("fixture-inductance", "L", "What the transistor's data already have to ground."),
    _rule("footprint", "FILE", "The transistor's own .kicad_mod.", type=PATH),
    _rule("pins", "IN,OUT", "Its input and output pads, such as 1,3."),
    substrate,
    keys=["layout", "board_path", *_RULES, *SUBSTRATE_FIELDS],
)
