"""What an assembler needs: each part that a machine places, what to buy, and where it goes."""

import logging
from collections.abc import Iterator

from lna_tradeoff import __version__
from lna_tradeoff.amplifier.tolerance.tolerances import Tolerances
from lna_tradeoff.api.bom import Bom, Purchase, bias_rating_volts, bom_of
from lna_tradeoff.api.parts import PartsList
from lna_tradeoff.bias.active_bias import BiasCircuit
from lna_tradeoff.bias.lcsc import lcsc_code
from lna_tradeoff.board.fabrication.assembly import placement
from lna_tradeoff.board.fabrication.notes import fabrication_notes
from lna_tradeoff.board.layout.rf_circuit import Layout
from lna_tradeoff.board.layout.whole_board import finished
from lna_tradeoff.formats import jlcpcb
from lna_tradeoff.formats.kicad.page import Page
from lna_tradeoff.text import ascii_units, printable, typed

_UNNAMED = "RF transistor"


def write_assembly(listed: PartsList, tolerances: Tolerances, folder: str, force: bool) -> None:
    """Write a board's BOM and placement file for JLCPCB into a folder, with notes on them."""
    jlcpcb.require_usable(folder, force)
    bom, layout = bom_of(listed, tolerances), finished(listed.design)
    codes = _codes(listed.bias_circuit)
    placed = {p: names for p, names in bom.lines.items() if layout.types[names[0]].is_reflowed}
    # Capacitors that need different ratings share one row if one stocked part serves for both.
    rows: dict[tuple[str, str, str], list[str]] = {}
    for purchase, names in placed.items():
        code = codes.get(names[0], "")
        rows.setdefault((_comment(purchase, code), purchase.package, code), []).extend(names)
    cautions = list(_cautions(listed))
    uncoded = [name for (*_, code), names in rows.items() for name in names if not code]
    jlcpcb.write_folder(
        folder,
        ((comment, ",".join(names), *others) for (comment, *others), names in rows.items()),
        (_place(layout, name) for names in rows.values() for name in names),
        [ascii_units(printable(line)) for line in _notes(listed, bom, layout, cautions, uncoded)],
    )
    for caution in cautions:
        logging.getLogger(__name__).info(caution)


def _codes(circuit: BiasCircuit | None) -> dict[str, str]:
    if not circuit:
        return {}
    codes = {p.designator: lcsc_code(p, bias_rating_volts(circuit, p)) for p in circuit.parts}
    return codes | {part.designator: lcsc_code(part, 0) for part in circuit.semiconductors}


def _comment(purchase: Purchase, code: str) -> str:
    """Return what names a part, or else all that someone who chooses one must know."""
    if purchase.part_number or purchase.kind == "transistor":
        return purchase.part_number or _UNNAMED
    needs = () if code else (purchase.tolerance, purchase.rating)
    words = " ".join(typed(word) for word in (purchase.value, *needs) if word)
    return ascii_units(words if code else f"{words}; {purchase.requirement}")


def _place(layout: Layout, name: str) -> tuple[str, ...]:
    """Return a part's row. Its place is that of its body in the Gerber files, where y runs up."""
    patches = [patch for patch in layout.patches if patch.owner == name]
    body = next(patch.box for patch in patches if patch.role == "body")
    at_mm, degrees = 1e3 * Page(layout).centre(body), placement(layout, name, patches).degrees
    return name, f"{at_mm.real:.4f}", f"{-at_mm.imag:.4f}", str(degrees), "Top"


def _cautions(listed: PartsList) -> Iterator[str]:
    assert listed.design.board
    stages = range(len(listed.design.stages))
    if unnamed := [f"Q{at + 1}" for at in stages if not listed.part_number_of(at)]:
        yield f"the assembler's BOM does not name {', '.join(unnamed)}, so give --part-number."
    if not listed.design.board.footprint:
        yield "no real transistor fits the generic footprint, so give --footprint before you order."


def _notes(
    listed: PartsList, bom: Bom, layout: Layout, cautions: list[str], uncoded: list[str]
) -> Iterator[str]:
    yield f"Notes for assembly, written by lna-tradeoff {__version__}"
    yield from (f"Caution: {caution}" for caution in cautions)
    yield from ("", f"Choose a part for each of these, as its Comment says: {', '.join(uncoded)}.")
    yield "Do not accept an automatic match for an RF part unless it meets that Comment."
    yield "Check each LCSC code, and pin 1 of each transistor, IC and diode, in the preview."
    yield "The rotations are KiCad's, and an assembler's library may differ by 90 or 180 degrees."
    for purchase, names in bom.lines.items():
        if not layout.types[names[0]].is_reflowed:
            words = purchase.value, purchase.kind, purchase.part_number
            yield f"Fit by hand: {', '.join(names)}, {' '.join(filter(None, words))}."
    yield from ("", "For the board house:", *fabrication_notes(listed.design))
