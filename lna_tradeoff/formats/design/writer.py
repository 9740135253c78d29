"""Write a design file, in the lowest format that holds the circuit.

It states every key of its format, apart from the reading options that are not used.
"""

from collections.abc import Iterator, Mapping

from lna_tradeoff.circuit.design import Design, Substrate
from lna_tradeoff.formats.design import keys
from lna_tradeoff.formats.design.built_keys import DRAWN_IN_FORMAT
from lna_tradeoff.formats.design.key import Key
from lna_tradeoff.formats.design.purpose_keys import READING
from lna_tradeoff.formats.design.versions import is_plain, lowest_format


def design_lines(design: Design, folder: str = "") -> Iterator[str]:
    """Yield the text of a design file that is to lie in `folder`."""
    version = lowest_format(design)
    has_records = version >= 4 or design.built is not None
    left_out = {name for name, k in READING.items() if not getattr(design.transistors, k.field)}
    # A plain circuit has its stage's keys at the top level, where programs that read it look.
    if is_flat := is_plain(design) and version in (1, 4):
        left_out |= {"common", "feedback"}

    def stated(table: Mapping[str, Key], holder: object) -> Iterator[str]:
        for name, key in table.items():
            if (key.format <= version or name in keys.RECORDS) and name not in left_out:
                yield f"{name} = {key.text(getattr(holder, key.field), folder)}\n"

    yield f"format = {4 if has_records else version}\n"
    yield from stated(keys.TOP, design)
    for stage in design.stages:
        if not is_flat:
            yield "\n[[stage]]\n"
        yield from stated(keys.STAGE, stage)
    if has_records:
        for title, holder in (("spec", design.spec), ("transistors", design.transistors)):
            yield f"\n[{title}]\n"
            yield from stated(keys.TABLES[title], holder)
    yield "\n[parts]\n"
    yield from stated(keys.PARASITICS, design.parasitics)
    yield from stated(keys.KITS, design)
    has_copper = design.board or any(part.is_microstrip for part in design.parts)
    if has_copper or version == 3 or design.substrate != Substrate():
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
    if design.built:
        yield f"\n[built]\n{DRAWN_IN_FORMAT} = {version}\n"
        yield from stated(keys.TABLES["built"], design.built)
