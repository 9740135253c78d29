"""Places, sizes and text as a KiCad board file spells them."""

from lna_tradeoff.board.layout.rf_circuit import Layout
from lna_tradeoff.circuit.pcb.rules import Box
from lna_tradeoff.formats.kicad.project import GRID_M
from lna_tradeoff.text import printable

_ORIGIN_M = 0.03


def mm(length_m: float) -> str:
    return f"{round(length_m * 1e3, 6) + 0:.6f}".rstrip("0").rstrip(".")


def xy(at: complex) -> str:
    return f"{mm(at.real)} {mm(at.imag)}"


def points(corners: list[complex]) -> str:
    return f"(pts {' '.join(f'(xy {xy(at)})' for at in corners)})"


def quoted(text: str) -> str:
    """KiCad would read ${ as a variable."""
    plain = printable(text).replace("\\", "\\\\").replace('"', '\\"').replace("${", "$ {")
    return f'"{plain}"'


def font(height_m: float, more: str = "") -> str:
    size = f"(size {mm(height_m)} {mm(0.8 * height_m)}) (thickness {mm(height_m / 6)})"
    return f"(effects (font {size}){more})"


class Page:
    """Puts a layout on KiCad's page, and on the grid."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self._shift = complex(_ORIGIN_M - layout.outline.left, _ORIGIN_M - layout.outline.top)

    def point(self, at: complex) -> complex:
        """The small offset keeps the two sides of an edge from being rounded apart."""
        steps = (at + self._shift) / GRID_M
        return complex(round(steps.real + 0.0137), round(steps.imag + 0.0137)) * GRID_M

    def ends(self, box: Box) -> tuple[complex, complex]:
        return self.point(complex(box.left, box.top)), self.point(complex(box.right, box.bottom))

    def centre(self, box: Box) -> complex:
        return sum(self.ends(box)) / 2

    def net(self, net: int) -> str:
        return f"(net {net + 1} {quoted(self.layout.nets[net])})"
