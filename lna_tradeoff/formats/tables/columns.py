"""A table's cells as numbers, with the units that its header or the cells themselves give."""

import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.assemble import paired, refuse_negative
from lna_tradeoff.formats.tables.grid import HeadedTable
from lna_tradeoff.formats.tables.titles import (
    COMPLEX_NAMES,
    IMMITTANCE_NAMES,
    NF_MIN_NAMES,
    UNITS,
    Title,
    not_understood,
    title_of,
)
from lna_tradeoff.formats.touchstone.numbers import as_table
from lna_tradeoff.formats.touchstone.outline import Outline
from lna_tradeoff.quantities import T0_KELVIN
from lna_tradeoff.twoport.arrays import BoolArray, ComplexArray, FloatArray, to_db

_BLANKS = {"", "-", "--", "n/a", "na", "none", "null"}
_SUFFIX = re.compile(r"(?i)(.*?[\d.])\s*([kmgt]?hz|db|ohms?|ω|k|deg|rad|°)")
_POLAR = re.compile(r"(.+?)\s*[/∠@<]\s*(.+)")
_RECTANGULAR = re.compile(
    r"(?i)\(?(?:(.*?[\d.])\s*(?=[-+]))?([-+]?)\s*(?:[ji]\s*\*?\s*(.+?)|(.+?)\s*\*?\s*[ji])\)?"
)
_LABELS = {
    "freq": "the frequency",
    "gamma_opt": "Γopt",
    "nf_min": "NFmin",
    "f_min": "Fmin",
    "t_min": "Tmin",
    "rn": "Rn",
    "t_e": "the noise temperature",
    "gamma_s": "Γs",
    "lange_n": "N",
    "g_n": "gn",
    **{f"{part}_s": f"{part.upper()}s" for part in "zrx"},
    **{f"{part}_opt": f"{part.upper()}opt" for part in "zrxygb"},
}


class Columns:
    """The rows of a grid that have any of the `names`, read a column at a time."""

    def __init__(
        self, grid: HeadedTable, names: Collection[str], file: str, notes: list[str]
    ) -> None:
        self._grid, self._file, self._notes = grid, file, notes
        own = [at for at, title in enumerate(grid.titles) if title.name in names]
        kept = [
            i
            for i, row in enumerate(grid.rows)
            if any(row[at].lower() not in _BLANKS for at in own)
        ]
        self._rows, self.lines = [grid.rows[i] for i in kept], [grid.lines[i] for i in kept]

    def has(self, name: str) -> bool:
        return any(title.name == name for title in self._grid.titles)

    def is_complex(self, name: str) -> bool:
        """Whether a quantity has an angle or an imaginary part, and not only a magnitude."""
        found = self._found(name)
        if len(found) > 1:
            return True
        cell = self._rows[0][found[0][0]]
        return bool(_POLAR.fullmatch(cell) or _RECTANGULAR.fullmatch(cell))

    @staticmethod
    def label(name: str) -> str:
        """Return a quantity's name as a message gives it."""
        return _LABELS.get(name, name.upper())

    def unit_of(self, name: str, units: Collection[str]) -> str:
        """Return which of `units` a quantity's headings or cells give, or "" if they give none."""
        if name not in COMPLEX_NAMES:
            return self.plain(name, units)[1]
        stated = {word for _, title in self._found(name) for word in title.unit.split()}
        return self._one_unit(name, stated - {"deg", "rad"}, units)

    def error(self, problem: str) -> FileError:
        return FileError(self._file, problem, self._grid.line)

    def require(self, good: BoolArray, problem: str) -> None:
        """Refuse the first row that is not `good`."""
        if not good.all():
            raise FileError(self._file, problem, self.lines[int(good.argmin())])

    @property
    def nameless_headings(self) -> list[str]:
        """The headings that name no quantity which is known."""
        return [cell for cell in self._grid.headings if not title_of(cell).name]

    def note(self, assumed: str) -> None:
        if assumed not in self._notes:
            self._notes.append(assumed)

    def real(self, name: str) -> tuple[FloatArray, list[str]]:
        """Return a column, and each row's unit, which is "" where none is given."""
        (at, title), *others = self._found(name)
        if others:
            raise self.error(f"more than one column gives {self.label(name)}. Keep one.")
        return self._numbers([row[at] for row in self._rows], title.unit, name)

    def plain(self, name: str, units: Collection[str]) -> tuple[FloatArray, str]:
        """Return a column and its one unit, which must be among `units` or not be given."""
        values, each = self.real(name)
        return values, self._one_unit(name, each, units)

    def nf_min_db(self) -> FloatArray:
        """Return NFmin, from whichever of NFmin, Fmin and Tmin the table has."""
        return self.noise_db(next(filter(self.has, NF_MIN_NAMES), "nf_min"))

    def noise_db(self, name: str) -> FloatArray:
        """Return a column of noise figures, noise factors or noise temperatures, in dB."""
        if name in ("t_min", "t_e"):
            temperature_k, unit = self.plain(name, ["k"])
            if not unit:
                self.note(f"{self.label(name)} has no unit, and is taken to be in kelvin.")
            return to_db(1 + temperature_k / T0_KELVIN)
        values, unit = self.plain(name, ["db", "linear"])
        if not unit:
            if name == "f_min" and not (values < 1).any():
                raise self.error(
                    "Fmin could be in dB or a ratio. Head its column Fmin (dB) or Fmin (linear)."
                )
            self.note(f"{self.label(name)} has no unit, and is taken to be in dB.")
        return to_db(values) if unit == "linear" else values

    def complex(self, name: str) -> ComplexArray:
        """Return a complex quantity, from two columns or from one."""
        found = self._found(name)
        parts = {
            (title.part, title.unit == "db" and title.part == "mag"): (at, title)
            for at, title in found
        }
        if len(parts) < len(found):
            raise self.error(f"two columns give the same part of {self.label(name)}. Keep one.")
        for first, second in (("real", "imag"), ("mag", "angle"), ("first", "second")):
            one, two = (
                parts.get((first, False)) or parts.get((first, True)),
                parts.get((second, False)),
            )
            if one and two:
                cells = [(row[one[0]], row[two[0]]) for row in self._rows]
                if first == "real":
                    return self._rectangular(name, cells)
                if first == "first":
                    self._require_polar(name)
                return self._polar(name, cells, one[1].unit, two[1].unit)
        if len(found) == 1:
            at, title = found[0]
            whole = [row[at] for row in self._rows]
            if all(polar := list(map(_POLAR.fullmatch, whole))):
                return self._polar(name, [(m[1], m[2]) for m in polar if m], title.unit, title.unit)
            if not title.part:
                return self._rectangular(name, list(map(_split_rectangular, whole)))
        raise self.error(
            f"{self.label(name)} needs a magnitude and an angle, or a real and an imaginary part."
        )

    def _found(self, name: str) -> list[tuple[int, Title]]:
        found = [(at, title) for at, title in enumerate(self._grid.titles) if title.name == name]
        if not found:
            hint = not_understood(self._grid.headings)
            raise self.error(f"the table has no column for {self.label(name)}.{hint}")
        return found

    def _numbers(self, cells: Sequence[str], unit: str, name: str) -> tuple[FloatArray, list[str]]:
        words, units = [], []
        for cell, line in zip(cells, self.lines, strict=True):
            suffix = None if cell[-1:].isdigit() else _SUFFIX.fullmatch(cell)
            words.append(suffix[1] if suffix else cell)
            units.append(UNITS[suffix[2].lower()] if suffix else unit)
            if words[-1].lower() in _BLANKS:
                raise FileError(self._file, f"{self.label(name)} is missing from this row.", line)
        parts = Outline(self._file, lines=words, numbers=list(self.lines))
        return as_table(parts, 1, decimal_commas=self._decimal_commas)[1][:, 0], units

    @cached_property
    def _decimal_commas(self) -> bool:
        """Whether some cell, such as 0,55, shows that 2,500 is not thousands either."""
        text = " ".join(
            cell for row in self._grid.rows for cell in row if cell[:1] in "-+0123456789"
        )
        return (
            "." not in text
            and re.search(r"(?<!\d)0,\d|\d,(?:\d{1,2}|\d{4,})(?!\d)", text) is not None
        )

    def _one_unit(self, name: str, each: Iterable[str], known: Collection[str]) -> str:
        units = {word for unit in set(each) for word in unit.split() or [""]}
        if len(units) > 1 or not units <= {"", *known}:
            raise self.error(
                f"{self.label(name)} cannot be in {' and '.join(sorted(units - {''}))}."
            )
        return "".join(units)

    def _rectangular(self, name: str, cells: Sequence[tuple[str, str]]) -> ComplexArray:
        (real, units), (imaginary, _) = (
            self._numbers(part, "", name) for part in zip(*cells, strict=True)
        )
        self._one_unit(name, units, ())
        return paired(real, imaginary, "ri")

    def _polar(
        self, name: str, cells: Sequence[tuple[str, str]], size_unit: str, angle_unit: str
    ) -> ComplexArray:
        sizes, angles = zip(*cells, strict=True)
        size, units = self._numbers(sizes, "db" * ("db" in size_unit), name)
        in_db = self._one_unit(name, units, ["db"])
        turn, units = self._numbers(
            angles, next((u for u in ("deg", "rad") if u in angle_unit), ""), name
        )
        unit = self._one_unit(name, units, ["deg", "rad"])
        if not unit and turn.any() and not self._has_wide_angles:
            raise self.error(
                f"the angle of {self.label(name)} could be in degrees or radians. Add (deg) or "
                "(rad) to its heading."
            )
        if not in_db and name != "gamma_opt":
            refuse_negative(
                self._file,
                self.lines,
                size,
                f"If {self.label(name)} is in dB, add (dB) to its heading.",
            )
        return paired(size, np.rad2deg(turn) if unit == "rad" else turn, "db" if in_db else "ma")

    def _require_polar(self, name: str) -> None:
        if name in IMMITTANCE_NAMES or not self._has_wide_angles:
            label = self.label(name).replace("Γ", "G")
            raise self.error(
                "two columns under one heading could be magnitude and angle, or real and "
                f"imaginary parts. Name each, as in {label} mag and {label} deg, or with re and im."
            )
        self.note("two columns under one heading are taken as magnitude and angle in degrees.")

    @cached_property
    def _has_wide_angles(self) -> bool:
        """Whether some angle is too large to be in radians, or to be an imaginary part."""
        for at, title in enumerate(self._grid.titles):
            # S21 is the one value whose imaginary part can be as large as an angle.
            second = title.part == "angle" or (title.part == "second" and title.name != "s21")
            if title.name in COMPLEX_NAMES and "rad" not in title.unit:
                for row in self._grid.rows:
                    cell = (
                        row[at]
                        if second
                        else polar[2]
                        if (polar := _POLAR.fullmatch(row[at]))
                        else ""
                    )
                    with suppress(ValueError):
                        if abs(float(cell.lower().replace(",", ".").replace("d", "e"))) > 2 * np.pi:
                            return True
        return False


def _split_rectangular(cell: str) -> tuple[str, str]:
    match = _RECTANGULAR.fullmatch(cell)
    return (match[1] or "0", match[2] + (match[3] or match[4])) if match else (cell, "0")
