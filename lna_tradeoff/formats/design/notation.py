"""A ladder's entry as text, such as "shunt 4.3nH + (10pF | 51ohm + supply)"."""

import re
from collections.abc import Callable

from typing_extensions import assert_never

from lna_tradeoff import quantities
from lna_tradeoff.circuit.branch import Branch, Entry, Parallel, Series, parts_of
from lna_tradeoff.circuit.linked import Block, Link
from lna_tradeoff.circuit.parts import (
    Capacitor,
    IdealLine,
    IdealStub,
    Inductor,
    Leaf,
    MicrostripLine,
    MicrostripStub,
    Part,
    RadialStub,
    Resistor,
    SParameterBlock,
    SupplyPin,
)
from lna_tradeoff.errors import InputError
from lna_tradeoff.formats.decoding import plain
from lna_tradeoff.limits import FAN_DEG, MAX_BRACKETS, MAX_LINE_DEG
from lna_tradeoff.text import ascii_units, excerpt

_TOKEN = re.compile(
    r"\s*([-−]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?:\s*(?:[^\W\d_]+|°))?|[^\W\d_]+|\S)"
)
_BLOCK = re.compile(r"""(?is)\s*series\s+file\b\s*(['"]?)(.*?)\1\s*""")
_EXAMPLES = "a part such as 1.8pF, 4.3nH, 51ohm, line 0.5mm 2mm, open 0.5mm 2mm or supply"


def parse_entry(text: str, block: Callable[[str], Block]) -> Entry[Part]:
    """Return the entry that `text` spells, with `block` to read a file. Raises `InputError`."""
    if named := _BLOCK.fullmatch(text):
        if not named[2]:
            raise InputError("give the file's name, as in 'series file filter.s2p'.")
        return Entry(False, SParameterBlock(block(named[2])))
    tokens = _tokens(plain(text))
    place = tokens.pop().lower() if tokens else ""
    if place not in ("series", "shunt"):
        raise InputError("it must start with 'series' or 'shunt'.")
    entry = Entry(place == "shunt", _whole(tokens))
    if entry.shunt:
        _require_ends(entry.branch, last=True)
        return entry
    _require_through(entry.branch)
    if len(entry.parts) > 1 and any(part.is_line for part in entry.parts):
        raise InputError("a through line needs a series entry of its own.")
    return entry


def parse_common(text: str) -> Branch:
    """Return a branch that ends at ground, as a shunt does."""
    _require_ends(branch := _whole(_tokens(text)), last=True)
    return branch


def parse_feedback(text: str) -> Branch:
    """Return a branch that runs between two nodes."""
    _require_through(branch := _whole(_tokens(text)))
    return branch


def parse_part(text: str) -> Part:
    if not isinstance(part := _whole(_tokens(text)), Leaf):
        raise InputError(f"{excerpt(text)} is more than one part.")
    return part


def entry_text(entry: Entry[Part], path: Callable[[Link], str] = lambda link: link.name) -> str:
    if block := entry.parts[0].block:
        name = path(block.link)
        bare = name == name.strip() and not name.startswith(("'", '"'))
        return f"series file {name}" if bare else f"series file '{name}'"
    return f"{'shunt' if entry.shunt else 'series'} {branch_text(entry.branch)}"


def branch_text(branch: Branch) -> str:
    if isinstance(branch, Leaf):
        values = (value.replace(" ", "") for value in branch.spelled(digits=15))
        return ascii_units(" ".join(filter(None, (_keyword(branch), *values))))
    bare = (Leaf,) if isinstance(branch, Series) else (Leaf, Series)
    items = (
        branch_text(item) if isinstance(item, bare) else f"({branch_text(item)})"
        for item in branch.items
    )
    return (" + " if isinstance(branch, Series) else " | ").join(items)


def _keyword(part: Part) -> str:
    """The word before a part's values. A chip part has none, since its unit tells its kind."""
    match part:
        case Resistor() | Capacitor() | Inductor():
            return ""
        case MicrostripLine() | IdealLine():
            return "line"
        case MicrostripStub() | IdealStub():
            return "open"
        case RadialStub():
            return "radial"
        case SupplyPin():
            return "supply"
        case SParameterBlock():
            return "file"
        case _:
            assert_never(part)


def _tokens(text: str) -> list[str]:
    if re.search(r"\d,\d", text):
        raise InputError("write a decimal point, not a comma.")
    return _TOKEN.findall(re.sub(r"(?i)(?<=[km])\s+(?=ohm|ω)", "", text))[::-1]


def _whole(tokens: list[str]) -> Branch:
    branch = _branch(tokens, 0)
    if tokens:
        raise InputError(
            f"expected '+' or '|' before {excerpt(tokens[-1])}."
            if tokens[-1] != ")"
            else "a ')' has no '('."
        )
    return branch


def _branch(tokens: list[str], depth: int) -> Branch:
    """`+` binds tighter than `|`. The tokens are a stack, with the next one last."""

    def joined(
        kind: type[Series[Part] | Parallel[Part]], sign: str, item: Callable[[], Branch]
    ) -> Branch:
        items = [item()]
        while tokens and tokens[-1] == sign:
            tokens.pop()
            items.append(item())
        flat = (x for each in items for x in (each.items if isinstance(each, kind) else [each]))
        return items[0] if len(items) == 1 else kind(tuple(flat))

    return joined(Parallel, "|", lambda: joined(Series, "+", lambda: _item(tokens, depth)))


def _item(tokens: list[str], depth: int) -> Branch:
    if not tokens:
        raise InputError(f"it ends where {_EXAMPLES} should follow.")
    token = tokens.pop()
    if token == "(":
        if depth == MAX_BRACKETS:
            raise InputError(f"brackets nest deeper than the limit of {MAX_BRACKETS}.")
        inner = _branch(tokens, depth + 1)
        if not tokens or tokens.pop() != ")":
            raise InputError("a '(' has no ')'.")
        return inner
    if token.lower() == "supply":
        return SupplyPin()
    if token.lower() == "file":
        raise InputError("a file is a ladder's entry of its own: 'series file filter.s2p'.")
    if token.lower() in ("line", "open"):
        if len(tokens) < 2 or not all(re.match(r"[-−.\d]", size) for size in tokens[-2:]):
            raise InputError(f"write a line as '{token} 0.5mm 2mm' or '{token} 50ohm 43deg'.")
        return _line(token.lower(), tokens.pop(), tokens.pop())
    if token.lower() == "radial":
        return _radial([tokens.pop() for _ in tokens[-3:]])
    return _lumped(token)


def _radial(sizes: list[str]) -> RadialStub:
    if len(sizes) < 3 or not all(re.match(r"(?i)[-−.\d](?!.*(ohm|ω))", size) for size in sizes):
        raise InputError(
            "write a radial stub as 'radial 0.2mm 1.5mm 70deg': its width at the root, its "
            "length and its angle."
        )
    fan_deg = quantities.angle(sizes[2])
    if not FAN_DEG[0] <= fan_deg <= FAN_DEG[1]:
        raise InputError("a radial stub's angle is from {}deg to {}deg.".format(*FAN_DEG))
    width_m, length_m = _line("open", *sizes[:2]).values
    if length_m < width_m / 2:  # or the ends of its arc could lie behind its root
        raise InputError("a radial stub must be at least half as long as its root is wide.")
    return RadialStub(width_m, length_m, fan_deg)


def _line(keyword: str, first: str, second: str) -> Part:
    if ideal := bool(re.search(r"(?i)(ohms?|ω)$", first)):
        values = quantities.resistance(first), quantities.angle(second)
        if values[1] > MAX_LINE_DEG:
            raise InputError(f"a line is at most {MAX_LINE_DEG}deg long.")
    else:
        values = quantities.length(first), quantities.length(second)
        if max(values) > 1 or values[0] < 1e-6:
            raise InputError("a line is at least 1um wide, and at most 1000mm either way.")
    if min(values) <= 0:
        raise InputError("a line's size must be more than zero.")
    if keyword == "open":
        return IdealStub(*values) if ideal else MicrostripStub(*values)
    return IdealLine(*values) if ideal else MicrostripLine(*values)


def _lumped(token: str) -> Part:
    if not re.match(r"[-−]?\.?\d", token):
        raise InputError(f"{excerpt(token)} is not {_EXAMPLES}.")
    if re.search(r"(?i)(ohms?|ω|r|k)$", token):
        return Resistor(quantities.resistance(token))
    if token[-1] in "fF":
        part: Part = Capacitor(quantities.capacitance(token))
    elif token[-1] in "hH":
        part = Inductor(quantities.inductance(token))
    else:
        raise InputError(f"{excerpt(token)} needs a part's unit, such as pF, nH or ohm.")
    # A lost prefix. One farad or one henry may be an ideal part, but a lone f is SPICE's femto.
    bare = re.search(r"[\d.]\s*[fFhH]$", token)
    if bare and part.values[0] > (1e-3 if token[-1] == "f" else 1):
        number, unit = re.sub(r"\s*[^\W\d_]+$", "", token), token[-1].upper()
        meant = " or ".join(number + prefix + unit for prefix in ("fp" if unit == "F" else "np"))
        size = f"{part.values[0]:g} {'farads' if unit == 'F' else 'henries'}"
        raise InputError(f"{excerpt(token)} is {size}, which no such part has. Is it {meant}?")
    if part.values[0] < 1e-18:
        raise InputError(f"{excerpt(token)} must be more than zero. For no part, leave it out.")
    return part


def _require_through(branch: Branch) -> None:
    if any(part.ends_branch for part in parts_of(branch)):
        raise InputError("a stub or a supply ends a shunt branch, and cannot be in series.")


def _require_ends(branch: Branch, last: bool) -> None:
    """Refuse what must reach ground, but has more of the branch after it."""
    if isinstance(branch, Leaf):
        if not last and branch.ends_branch:
            raise InputError("nothing can follow a stub or a supply, which ends its branch.")
        if not last and branch.is_line:
            raise InputError("a line in brackets must be in the group that ends the branch.")
        return
    for index, item in enumerate(branch.items, 1):
        is_line = isinstance(item, MicrostripLine | IdealLine)
        _require_ends(
            item, last and (isinstance(branch, Parallel) or is_line or index == len(branch.items))
        )
