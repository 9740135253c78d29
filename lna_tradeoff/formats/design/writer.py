"""Write a design file, in the lowest format that holds the circuit. It states every key."""

from collections.abc import Iterator, Mapping

from lna_tradeoff.circuit.design import Design, Substrate
from lna_tradeoff.formats.design import keys
from lna_tradeoff.formats.design.versions import lowest_format


def design_lines(design: Design, folder: str = "") -> Iterator[str]:
    """Yield the text of a design file that is to lie in `folder`."""
    version = lowest_format(design)

    def stated(table: Mapping[str, keys.Key], holder: object) -> Iterator[str]:
        for name, key in table.items():
            if key.format <= version:
                yield f"{name} = {key.text(getattr(holder, key.field), folder)}\n"

    yield f"format = {version}\n"
    yield from stated(keys.TOP, design)
    for stage in design.stages:
        if version > 1:
            yield "\n[[stage]]\n"
        yield from stated(keys.STAGE, stage)
    yield "\n[parts]\n"
    yield from stated(keys.PARASITICS, design.parasitics)
    yield from stated(keys.KITS, design)
    has_copper = design.board or any(part.is_microstrip for part in design.parts)
    if has_copper or version > 2 or design.substrate != Substrate():
        yield "\n[substrate]\n"
        table = dict(keys.SUBSTRATE)
        if design.substrate.roughness_m is None and not design.board:
            del table["roughness"]  # so that a later layout gives it the default
        yield from stated(table, design.substrate)
    if design.board:
        yield "\n[board]\n"
        yield from stated(keys.BOARD, design.board)
    if version > 2:
        yield "\n[power]\n"
        yield from stated(keys.POWER, design.power)
