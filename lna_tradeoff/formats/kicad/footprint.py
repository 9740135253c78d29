"""Read a transistor's footprint from a .kicad_mod file, of KiCad 5 or later."""

import math
import re
from collections.abc import Iterator
from typing import Any

from lna_tradeoff.board.geometry import extent
from lna_tradeoff.circuit.linked import Link
from lna_tradeoff.circuit.rules import Box, Footprint
from lna_tradeoff.errors import FileError, InputError
from lna_tradeoff.limits import MAX_FOOTPRINT_PADS
from lna_tradeoff.text import excerpt

_TOKEN = re.compile(r'[()]|"(?:[^"\\]|\\.)*"|[^\s()]+', re.S)
_SHAPES = ("rect", "roundrect", "oval", "circle")
_MOST_MM = 100

_Node = list[Any]


def read_footprint(text: str, link: Link, name: str) -> Footprint:
    """Return the pads of a decoded file, each as the rectangle round it. Raises `FileError`."""
    if not re.match(r"\s*\(\s*(footprint|module)\s", text):
        raise FileError(name, "not a KiCad footprint, which starts with '(footprint'.")
    try:
        tree = _tree(text)
        pads = [_pad(pad) for pad in _children(tree, "pad") if _is_on(pad, "F.Cu", "B.Cu", "*.Cu")]
        drawn = [x for x in tree if isinstance(x, list) and x and str(x[0]).startswith("fp_")]
        if any(_is_on(shape, "F.Cu") for shape in drawn):
            raise InputError("it has copper that is not a pad, which cannot be modelled.")
        if not 3 <= len(pads) <= MAX_FOOTPRINT_PADS:
            raise InputError(f"a transistor has 3 to {MAX_FOOTPRINT_PADS} pads, not {len(pads)}.")
        outline = [box for shape in drawn if _is_on(shape, "F.Fab") for box in _points(shape)]
    except InputError as error:
        raise FileError(name, str(error)) from None
    return Footprint(link, tuple(pads), extent(outline) if outline else None)


def _tree(text: str) -> _Node:
    open_nodes: list[_Node] = [[]]
    for token in _TOKEN.findall(text):
        if token == "(":
            open_nodes.append([])
        elif token != ")":
            quoted = token.startswith('"')
            open_nodes[-1].append(re.sub(r"\\(.)", r"\1", token[1:-1]) if quoted else token)
        elif len(open_nodes) == 2:
            return open_nodes[1]
        else:
            closed = open_nodes.pop()
            open_nodes[-1].append(closed)
    raise InputError("a '(' has no ')'. Is the file cut short?")


def _children(node: _Node, *keys: str) -> Iterator[_Node]:
    return (x for x in node if isinstance(x, list) and x and isinstance(x[0], str) and x[0] in keys)


def _is_on(node: _Node, *layers: str) -> bool:
    return any(layer in own for own in _children(node, "layer", "layers") for layer in layers)


def _numbers(node: _Node | None) -> list[float]:
    """At least two, in millimetres or degrees."""
    try:
        numbers = [float(word) for word in (node or [])[1:4] if word != "unlocked"]
    except (TypeError, ValueError):
        numbers = []
    sound = all(map(math.isfinite, numbers)) and all(abs(x) <= _MOST_MM for x in numbers[:2])
    if len(numbers) < 2 or not sound:
        raise InputError(f"a place or a size is not two numbers of up to {_MOST_MM} mm.")
    return numbers


def _pad(pad: _Node) -> tuple[str, Box]:
    number, kind, shape = (word if isinstance(word, str) else "" for word in [*pad, "", ""][1:4])
    x, y, *angle = _numbers(next(_children(pad, "at"), None))
    width, height, *_ = _numbers(next(_children(pad, "size"), None))
    faults = {
        "is not a surface-mount pad on the top": kind == "smd" and _is_on(pad, "F.Cu"),
        f"has the shape {excerpt(shape)}, and only plain ones are modelled": shape in _SHAPES,
        "is turned by other than right angles": not sum(angle) % 90,
        "has no size": min(width, height) >= 1e-3,
    }
    for fault, holds in faults.items():
        if not holds:
            raise InputError(f"its pad {excerpt(number)} {fault}.")
    size = (height, width) if sum(angle) % 180 else (width, height)
    return number, Box.around(*(mm / 1e3 for mm in (x, y, *size)))


def _points(shape: _Node) -> Iterator[Box]:
    listed = (xy for points in _children(shape, "pts") for xy in _children(points, "xy"))
    for point in (*_children(shape, "start", "end"), *listed):
        x, y, *_ = _numbers(point)
        yield Box.around(x / 1e3, y / 1e3, 0, 0)
