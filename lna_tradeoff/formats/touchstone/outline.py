"""Sort a file's lines into header and data, dropping comments, titles and information blocks."""

import re
from contextlib import suppress
from dataclasses import dataclass, field

from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.touchstone.header import Keyword, Options, parse_options
from lna_tradeoff.text import excerpt

_KEYWORDS = {
    "version",
    "number of ports",
    "two-port data order",
    "number of frequencies",
    "number of noise frequencies",
    "reference",
    "matrix format",
    "mixed-mode order",
    "network data",
    "noise data",
    "end",
}
_NUMBER_WORD = re.compile(r"(?<![^\s,;])[-+]?\.?\d[\d.]*(?:[eEdD][-+]?\d+)?(?![^\s,;])")
_COMMENTED_OPTIONS = re.compile(r"^[ \t]*![ \t!]*(#[^!\n]*)", re.M)
SEVERAL_SETS = "so the file seems to hold several data sets. Keep one set to a file."


@dataclass
class Outline:
    """A file's parts. `lines` are its data lines, and `numbers` their line numbers."""

    name: str
    options: Options | None = None
    keywords: dict[str, Keyword] = field(default_factory=dict)
    lines: list[str] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def error(self, index: int, problem: str) -> FileError:
        """Return an error about the data line at `index`."""
        return FileError(self.name, problem, self.numbers[index])


def outline(text: str, name: str) -> Outline:
    """Return the parts of a decoded file."""
    parts = Outline(name)
    information = 0  # the line of an open [Begin Information]
    in_reference = False  # [Reference] may give its values on the following lines
    for number, whole in enumerate(text.split("\n"), 1):
        line = whole.partition("!")[0].strip().rstrip(" \t,;")
        if not line:
            continue
        if line[0] == "[":
            keyword, _, value = line[1:].partition("]")
            keyword = " ".join(keyword.lower().split())
            if keyword in ("begin information", "end information"):
                information = number if keyword.startswith("begin") else 0
            elif not information:
                _take_keyword(parts, keyword, Keyword(value.strip(), number))
                in_reference = keyword == "reference"
        elif information:
            continue
        elif line[0] == "#":
            _take_options(parts, line, number)
        elif in_reference and len(f"{parts.keywords['reference'].value} {line}".split()) <= 2:
            so_far = parts.keywords["reference"]
            parts.keywords["reference"] = Keyword(f"{so_far.value} {line}", so_far.line)
        else:
            in_reference = False
            parts.lines.append(line)
            parts.numbers.append(number)
    if information:
        raise FileError(name, "[Begin Information] has no [End Information].", information)
    if (end := parts.keywords.get("end")) and parts.numbers and parts.numbers[-1] > end.line:
        raise FileError(name, f"there is more after [End], {SEVERAL_SETS}", end.line)
    if parts.options is None:
        parts.notes.append(_no_option_line(text))
    return parts


def _take_keyword(parts: Outline, keyword: str, given: Keyword) -> None:
    if keyword not in _KEYWORDS:
        if parts.options is None and not parts.keywords:
            return  # a title in brackets
        raise FileError(parts.name, f"unknown keyword {excerpt(f'[{keyword}]')}.", given.line)
    if keyword in parts.keywords:
        raise FileError(parts.name, f"a second [{keyword.title()}], {SEVERAL_SETS}", given.line)
    if keyword in ("network data", "noise data") and given.value:
        raise FileError(parts.name, f"data must start below [{keyword.title()}].", given.line)
    if keyword == "version" and parts.options is None:
        _drop_title(parts)
    parts.keywords[keyword] = given


def _take_options(parts: Outline, line: str, number: int) -> None:
    options = parse_options(line, parts.name, number)
    if parts.options is None:
        _drop_title(parts)
        parts.options = options
    elif options != parts.options:
        if parts.lines:
            raise FileError(
                parts.name,
                "a second option line, unlike the first, stands among the data. Either the units "
                "change or the file holds several data sets. Keep one option line.",
                number,
            )
        note = f"line {number}: a second, different option line is ignored, as the format says."
        parts.notes[:] = parts.notes or [note]


def _drop_title(parts: Outline) -> None:
    """Drop the text above the header, unless it looks like data that would be lost."""
    for index, line in enumerate(parts.lines):
        if _NUMBER_WORD.match(line) and len(_NUMBER_WORD.findall(line)) >= 5 and not _prose(line):
            raise parts.error(index, "data stand above the option line, which must come first.")
    parts.lines.clear()
    parts.numbers.clear()


def _prose(line: str) -> bool:
    return re.search(r"[a-zA-Z]{2}", re.sub("(?i)nan|inf", "", line)) is not None


def _no_option_line(text: str) -> str:
    note = "no option line, so the format's defaults apply: # GHz S MA R 50."
    for line in _COMMENTED_OPTIONS.findall(text):
        with suppress(FileError):
            if parse_options(line, "", 0) != Options():
                return f"{note} A comment says {excerpt(line.strip())}: if so, remove its '!'."
    return note
