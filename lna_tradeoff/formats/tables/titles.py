"""What a table's header says that each column is."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from lna_tradeoff.quantities import HERTZ
from lna_tradeoff.text import excerpt, first_few

S_NAMES = ("s11", "s12", "s21", "s22")
IMMITTANCE_NAMES = ("z_s", "z_opt", "y_opt")
COMPLEX_NAMES = (*S_NAMES, "gamma_opt", "gamma_s", *IMMITTANCE_NAMES)
NF_MIN_NAMES = ("nf_min", "f_min", "t_min")
#: A table with any of these gives noise parameters, and not just noise figures.
PARAMETER_NAMES = ("gamma_opt", "rn", *(f"{letter}_opt" for letter in "zrxygb"))
NOISE_NAMES = (*NF_MIN_NAMES, *PARAMETER_NAMES)
#: A noise figure or a noise temperature that was measured with a known source.
READING_NAMES = ("nf", "t_e")

_NAMES = {
    **{name: rf"s[ _]?{name[1]}_?{name[2]}(?!\d)" for name in S_NAMES},
    "gamma_opt": r"(?:gamma|γ|g|s|rho)[ _]?opt|(?:gamma|γ)[ _]?[o0](?![a-z])",
    **{f"{letter}_opt": rf"(?<![a-z]){letter}[ _]?opt" for letter in "zrxyb"},
    "nf_min": r"nf[ _]?(?:min|opt)|nf[o0](?![a-z])|min(?:imum|\.)?[ _]?(?:nf|noise[ _]?figure)",
    "f_min": r"f[ _]?(?:min|opt)",
    "t_min": r"t[ _]?min",
    "nf": r"(?<![a-z])(?:nf|noise[ _]?figure|f(?=[ _]?50))(?![a-z])",
    "t_e": r"(?<![a-z])(?:t[ _]?[en]|t(?=[ _]?50)|noise[ _]?temp(?:erature)?)(?![a-z])",
    "gamma_s": r"(?<![a-z])(?:(?:gamma|γ|rho)[ _]?(?:source|src|s)|g_?s)(?![a-z])",
    **{f"{part}_s": rf"(?<![a-z]){part}_?(?:source|src|s)(?![a-z])" for part in "zrx"},
    "estimated": r"\Aestimated\Z",
    "freq": r"freq(?:uency|uenz|uence|uencia)?|(?<![a-z])f(?![a-z])",
    "rn": r"(?<![a-z])r[ _]?n(?![a-z])",
    "g_n": r"(?<![a-z])g_?n(?![a-z])",
    "lange_n": r"(?:lange'?s?[ _]?)n(?![a-z])|(?<![\w/])n(?:[ _(]*lange)?(?![\w/])",
    "z0": r"(?<![a-z])z[o0](?![a-z])",
}
_NAME = re.compile("|".join(f"(?P<{name}>{spelling})" for name, spelling in _NAMES.items()))
_PARTS = {
    **dict.fromkeys(("mag", "magnitude", "abs", "mod", "m", "ampl", "amplitude"), "mag"),
    **dict.fromkeys(("ang", "angle", "phase", "ph", "arg", "a", "∠", "<"), "angle"),
    **dict.fromkeys(("re", "real"), "real"),
    **dict.fromkeys(("im", "imag", "imaginary"), "imag"),
}
UNITS = {
    **{unit: unit for unit in (*HERTZ, "db")},
    **dict.fromkeys(("deg", "degree", "degrees", "°"), "deg"),
    **dict.fromkeys(("rad", "radian", "radians"), "rad"),
    **dict.fromkeys(("ω", "ohm", "ohms"), "ohm"),
    **dict.fromkeys(("s", "siemens", "mho"), "s"),
    **dict.fromkeys(("ms", "mmho"), "ms"),
    **dict.fromkeys(("k", "kelvin"), "k"),
    **dict.fromkeys(("lin", "linear"), "linear"),
    **dict.fromkeys(("norm", "normalized", "normalised", "50", "z0", "zo"), "norm"),
}
_WORD = re.compile(r"z[0o]|[^\W\d_]+|\d+(?:\.\d*[1-9])?|[∠<°]")
# The path that a simulator puts before a name, as in SP1.SP.S(1,1).
_PATH = re.compile(r"(?<![\w.])(?!freq\.)(?:[a-z]\w*\.)+(?=[a-z])")
# A real part may be headed "r S[1,1]", as by Qucs-S, or "s11_r".
_LETTER_PART = re.compile(r"^\s*([ri])\s+(?=(?:\w+\.)*s(?:\d|opt))|(?<=\w)_([ri])\b")
# In a data sheet's header, a bare K is the stability factor, and a lone MAG is the maximum gain.
_BARE_K = re.compile(r"(?<![^\s,;|])K(?![^\s,;|])")
_BARE_MAG = re.compile(r"(?i)(?<![^\s,;|/])MAG(?![^\s,;|(/])")
_ANGLE = re.compile(r"(?i)ang|pha|deg|arg|rad|[∠°<]")


class Title(NamedTuple):
    """A column's quantity, which part of it, and its unit. Each is "" if the header does not say.

    An `extra` column is one that is not understood, and so not read.
    """

    name: str = ""
    part: str = ""
    unit: str = ""
    extra: bool = False

    @property
    def only_qualifies(self) -> bool:
        return not (self.name or self.extra) and bool(self.part or self.unit)


def title_of(cell: str) -> Title:
    """Return what a header's cell says."""
    text = _PATH.sub("", unicodedata.normalize("NFKC", cell).lower())
    text = _LETTER_PART.sub(lambda part: {"r": " re ", "i": " im "}[part[1] or part[2]], text)
    found = _NAME.search(text)
    name = (found and found.lastgroup) or ""
    rest = f"{text[: found.start()]} {text[found.end() :]}" if found else text
    if name == "z0" and text.lstrip().startswith("/"):
        name, rest = "", text
    words = _WORD.findall(re.sub(r"\.0+\b", "", rest))
    if name in READING_NAMES and "50" in words:  # as in NF at 50 Ω, which is the default source
        words = [word for word in words if word not in ("at", "50", "ω", "ohm", "ohms")]
    if any(word not in _PARTS and word not in UNITS and word != "in" for word in words):
        return Title(extra=True)
    parts = {_PARTS[word] for word in words if word in _PARTS} | (
        {"mag"} if rest.count("|") == 2 else set()
    )
    units = {UNITS[word] for word in words if word in UNITS}
    if "norm" in units:  # as in Rn/50Ω
        units.discard("ohm")
    if parts == {"mag", "angle"} or parts == {"real", "imag"}:
        parts = set()
    elif not parts and name in ("", *COMPLEX_NAMES):
        sizes, turns = units & {"db", "linear"}, units & {"deg", "rad"}
        parts = {"mag"} if sizes and not turns else {"angle"} if turns and not sizes else set()
    if len(parts) > 1 or (parts == {"imag"} and name not in ("", *COMPLEX_NAMES)):
        return Title(extra=True)
    return Title(name, "".join(parts), " ".join(sorted(units)))


def titles_of(cells: Sequence[str]) -> list[Title]:
    """Return what a header's cells say. Beside a Bopt, a Gopt is a conductance and not Γopt."""
    titles = list(map(title_of, cells))
    if any(title.name == "b_opt" for title in titles):
        return [
            title._replace(name="g_opt") if re.match(r"\s*(?i:g[ _]?opt)", cell) else title
            for cell, title in zip(cells, titles, strict=True)
        ]
    return titles


def not_understood(cells: Sequence[str]) -> str:
    """Return a sentence to end an error with, which lists any headings that were not understood."""
    unread = [excerpt(cell) for cell in cells if title_of(cell).extra]
    return f" These headings were not understood: {first_few(unread)}." * bool(unread)


def with_derived_columns_named(line: str) -> str:
    """Return a header in which K and MAG cannot be taken for kelvin and for a magnitude."""
    if len(_BARE_MAG.findall(line)) == 1 and not _ANGLE.search(line):
        line = _BARE_MAG.sub("MaxGain", line)
    return _BARE_K.sub(
        lambda k: "K" if _ends_in_temperature(line[: k.start()]) else "Kfactor", line
    )


def _ends_in_temperature(text: str) -> bool:
    return re.search(r"(?i)(?:\bt[ _]?(?:min|e|n|50)|temp\w*|\bin)[ /]+$", text) is not None


def split_header(line: str) -> list[str]:
    """Return the cells of a header that has only spaces between them, going by its words."""
    line = re.sub(r"(?i)\b(gamma|γ|n?f|[tzrxyb])\s+(opt|min)\b", r"\1\2", line)
    line = re.sub(r"(?i)\b(min(?:imum|\.)?|noise)\s+(?=noise|nf|figure|temp)", r"\1_", line)
    words = re.findall(
        r"(?:[^\s(\[]|[(\[][^)\]]*[)\]]?|\s*/\s*|\s+(?=[(\[]))+", re.sub(r"\s*/\s*", "/", line)
    )
    titles = list(map(title_of, words))
    # Either "Mag S11 Ang S11" or "S11 Mag Ang", throughout.
    first = next(
        (
            t
            for t in titles
            if t.name in COMPLEX_NAMES or (t.only_qualifies and t.part and not t.unit)
        ),
        Title(),
    )
    cells: list[str] = []
    for word, title in zip(words, titles, strict=True):
        last = title_of(cells[-1]) if cells else Title(extra=True)
        if first.only_qualifies and last.only_qualifies:
            joins = title.name in COMPLEX_NAMES
        elif last.name in COMPLEX_NAMES or last.only_qualifies:
            gives_unit = bool(title.unit) and not last.unit and title.part == last.part
            joins = title.only_qualifies and (not last.part or (gives_unit and title.unit != "db"))
        else:
            joins = bool(cells) and title.only_qualifies and bool(title.unit) and not last.unit
        if joins:
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def with_units(titles: Sequence[Title], below: Sequence[Title]) -> list[Title] | None:
    """Join a header to the row of units below it, going by their order alone."""
    joined, rest = [], list(below)
    for at, title in enumerate(titles):
        if title.name in COMPLEX_NAMES and not title.part:
            if at and title == titles[at - 1]:  # it is repeated over its second column
                continue
            parts: set[str] = set()
            while rest and rest[0].part and not _is_whole(parts):
                joined.append(merged(title, rest.pop(0)))
                parts.add(joined[-1].part)
        elif rest and _fits(title, rest[0]):
            joined.append(merged(title, rest.pop(0)))
        else:
            joined.append(title)
    return None if rest else joined


def merged(title: Title, below: Title) -> Title:
    if title.extra or (below.extra and title.name):
        return Title(extra=True)
    part = (title.part or below.part) if title.name in ("", *COMPLEX_NAMES) else ""
    return Title(title.name, part, title.unit or below.unit)


def with_names(titles: Sequence[Title]) -> list[Title]:
    """Give a bare "Ang", or "Mag", the name of the unfinished pair before it."""
    named: list[Title] = []
    for title in titles:
        last = named[-1] if named else Title()
        so_far = {each.part for each in named if each.name == last.name}
        unfinished = last.name in COMPLEX_NAMES and not _is_whole(so_far)
        if not title.name and not title.extra and unfinished and title.part:
            title = title._replace(name=last.name)
        named.append(title)
    return named


def _is_whole(parts: set[str]) -> bool:
    """Whether these parts, in either order, make up a complex value."""
    return {"mag", "angle"} <= parts or {"real", "imag"} <= parts


def _fits(title: Title, below: Title) -> bool:
    if title.name in COMPLEX_NAMES:
        return title.part == below.part
    own = {
        "freq": HERTZ,
        "nf_min": ("db",),
        "f_min": ("db", "linear"),
        "t_min": ("k",),
        "rn": ("ohm", "norm", "norm ohm"),
        "lange_n": (),
        **dict.fromkeys(("r_opt", "x_opt"), ("ohm", "norm")),
        **dict.fromkeys(("g_opt", "b_opt", "g_n"), ("s", "ms", "norm")),
    }
    return not title.unit and below.unit in own.get(title.name, ("db", "ohm", "k"))
