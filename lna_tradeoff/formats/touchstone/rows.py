"""Group data lines into network rows and noise rows, refusing any that do not add up."""

import bisect
import re
from dataclasses import dataclass

from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.touchstone.header import Header, not_two_port
from lna_tradeoff.formats.touchstone.outline import SEVERAL_SETS, Outline
from lna_tradeoff.text import counted, excerpt

_NOISE_LENGTH = 5


@dataclass(frozen=True)
class TextRows:
    """Whole rows of text, and the line on which each starts."""

    text: list[str]
    lines: list[int]


def split_rows(parts: Outline, header: Header) -> tuple[TextRows, TextRows]:
    """Return the network rows, with wrapped ones joined, and the noise rows."""
    if not parts.lines:
        raise FileError(parts.name, "no data rows: the file has only comments or a header.")
    counts = [len(line.split()) for line in parts.lines]
    marker = parts.keywords.get("noise data")
    end = bisect.bisect(parts.numbers, marker.line) if marker else len(counts)
    if "number of ports" not in parts.keywords:
        _refuse_other_ports(parts, counts)

    # Most files have a whole row on each line, so the leading ones are taken at once.
    index = next((at for at in range(end) if counts[at] != header.row_length), end)
    network, shapes = TextRows(parts.lines[:index], parts.numbers[:index]), set()
    while index < end:
        stop = index + 1
        if counts[index] == header.row_length:
            network.text.append(parts.lines[index])
        elif not marker and network.text and _starts_noise(parts, counts, index, network.text[-1]):
            break
        elif _NOISE_LENGTH < counts[index] < 9 and _is_wide_noise(parts, counts, index, network):
            raise _not_noise(parts, counts, index, header.row_length)
        else:
            stop = _end_of_wrapped(parts, counts, index, end, header.row_length)
            shape = tuple(counts[index:stop])
            # A row cut short must not make up its length from the first noise row.
            # Version 2 marks where its noise starts, so there any split is safe.
            if shape[-1] == _NOISE_LENGTH and shape not in shapes and not header.version_2:
                following = counts[stop : stop + len(shape)]
                if tuple(following) != shape:
                    raise _wrong_length(parts, index, header.row_length, sum(shape[:-1]))
            shapes.add(shape)
            network.text.append(" ".join(parts.lines[index:stop]))
        network.lines.append(parts.numbers[index])
        index = stop
    if not network.text:
        raise parts.error(0, "there are no S-parameters above the noise data.")

    if header.version_2 and not marker and index < end and any(s[-1] == 5 for s in shapes):
        raise parts.error(index, "with wrapped rows above, [Noise Data] must mark the noise rows.")
    for row in range(index, len(counts)):
        if counts[row] != _NOISE_LENGTH:
            raise _not_noise(parts, counts, row, header.row_length)
    noise = TextRows(parts.lines[index:], parts.numbers[index:])
    compare_count(parts, "number of frequencies", len(network.text))
    compare_count(parts, "number of noise frequencies", len(noise.text))
    return network, noise


def _frequency(row: str) -> float:
    return float(row.split(None, 1)[0])


def _starts_noise(parts: Outline, counts: list[int], index: int, last_row: str) -> bool:
    """Five numbers start the noise block if their frequency steps back.

    If it does not, the block is still taken where nothing else follows, so that the error can say
    that its range misses the S range.
    """
    following = counts[index + 1 : index + 2]
    if counts[index] != _NOISE_LENGTH:
        return False
    if _frequency(parts.lines[index]) <= _frequency(last_row):
        return following != [4] or counts[:2] != [5, 4]  # else a wrapped row out of order
    return following == [_NOISE_LENGTH] and (
        _frequency(parts.lines[index]) < _frequency(parts.lines[index + 1])
        and set(counts[index:]) == {_NOISE_LENGTH}
    )


def _is_wide_noise(parts: Outline, counts: list[int], index: int, network: TextRows) -> bool:
    """Whether the file ends in rows of one length, at a frequency that steps back."""
    return (
        bool(network.text)
        and _frequency(parts.lines[index]) <= _frequency(network.text[-1])
        and set(counts[index : index + 2]) == {counts[index]}
    )


def _end_of_wrapped(parts: Outline, counts: list[int], start: int, end: int, length: int) -> int:
    total, stop = 0, start
    while total < length and stop < end:
        total, stop = total + counts[stop], stop + 1
    if total != length:
        found = total if total < length else total - counts[stop - 1]
        raise _wrong_length(parts, start, length, found or total)
    return stop


def _wrong_length(parts: Outline, index: int, length: int, found: int) -> FileError:
    problem = f"expected {length} numbers, found {found}."
    if found == _NOISE_LENGTH and index:
        problem += (
            " Either the row is cut short, or it is noise data above the last S frequency, "
            "so that the noise and S ranges do not meet."
        )
    elif found < length:
        problem += " Is the row or the file cut short?"
    return parts.error(index, problem)


def _not_noise(parts: Outline, counts: list[int], row: int, length: int) -> FileError:
    if counts[row] == length:
        return parts.error(
            row,
            f"S-parameters follow the noise row on line {parts.numbers[row - 1]}, {SEVERAL_SETS}",
        )
    problem = (
        f"expected {_NOISE_LENGTH} numbers in a noise row (frequency, NFmin, |Γopt|, angle, Rn), "
        f"found {counts[row]}."
    )
    if (extra := counts[row] - _NOISE_LENGTH) > 0:
        many = "one number" if extra == 1 else f"{extra} numbers"
        problem += (
            f" That is {many} too many: drop a datasheet's gain column, or put '!' before it."
        )
    return parts.error(row, problem)


def _refuse_other_ports(parts: Outline, counts: list[int]) -> None:
    """Know other port counts by their rows: three one-port rows would pass as one wrapped row."""
    ports = 0
    if counts[0] == counts[-1] == 3 and set(counts) == {3}:
        starts = [_frequency(line) for line in parts.lines]
        named = re.search(r"\.s1p$", parts.name, re.I)
        ports = 1 if named or starts == sorted(starts) or len(counts) % 3 else 0
    elif counts[:3] == [7, 6, 6] or counts[0] == 19:
        ports = 3
    elif counts[:4] == [9, 8, 8, 8] or counts[0] == 33:
        ports = 4
    elif len(counts) > 4 and counts[0] == 9 and counts[2] in (2, 4, 6, 8) and counts[1] % 2 == 0:
        raise not_two_port(parts.name, "its rows are those of five or more ports", parts.numbers[0])
    if ports:
        raise not_two_port(parts.name, f"its rows are those of a {ports}-port", parts.numbers[0])


def compare_count(parts: Outline, keyword: str, found: int) -> None:
    declared = parts.keywords.get(keyword)
    if declared and declared.value.lstrip("0") != str(found).lstrip("0"):
        raise FileError(
            parts.name,
            f"[{keyword.title()}] declares {excerpt(declared.value)}, but the data have "
            f"{counted(found, 'row')}.",
            declared.line,
        )
