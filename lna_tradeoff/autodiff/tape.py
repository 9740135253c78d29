"""A tape: a recorded list of arithmetic steps, which `kernel` replays quickly, with gradients.

Monte Carlo trials and the search evaluate one topology with many sets of values, and NumPy would
spend most of that time on call overhead and memory traffic. So the evaluator runs only once, on
variables that record each operation done to them. Anything that involves no variable is computed by
NumPy as usual, and enters the tape as a constant.

Each step is (operation, first operand, second operand). A step's place is its index on the tape,
and later steps refer to its result by that place.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple, cast

import numpy as np

from lna_tradeoff.autodiff import kernel, operations
from lna_tradeoff.autodiff.operations import (
    ADD,
    COLUMN,
    CONJ,
    INVERSE,
    MUL,
    NUMBER,
    REAL,
    SUB,
    VALUE,
)
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, IntArray

# Every tape starts with the constants 0 and 1, so that arithmetic with them can be skipped. The
# variables follow.
_ZERO, _ONE, _VALUES = range(3)
_BINARY = {np.add: ADD, np.subtract: SUB, np.multiply: MUL}
_BINARY |= {np.minimum: operations.MIN, np.maximum: operations.MAX}
_UNARY = {
    np.exp: operations.EXP,
    np.log: operations.LOG,
    np.sqrt: operations.SQRT,
    np.reciprocal: INVERSE,
}


class Recorder:
    """Provides `variables`, and records a step for each distinct operation on them."""

    def __init__(self, count: int) -> None:
        self._steps: list[tuple[int, int, int]] = []
        self._numbers: list[Any] = []
        self._tables: list[Any] = []
        self._places: dict[object, int] = {}
        self._results: dict[tuple[int, int, int], _Variable] = {}
        for number in (_ZERO, _ONE):
            self._constant(number)
        self._steps += [(VALUE, index, 0) for index in range(count)]
        #: They are typed as arrays, but support only arithmetic: no comparisons or indexing.
        self.variables = [cast(FloatArray, _Variable(self, _VALUES + at)) for at in range(count)]

    def step(self, operation: int, first: Any, second: Any) -> Any:
        """Record an operation and return its result. A unary one passes its operand twice."""
        a = first.place if type(first) is _Variable else self._constant(first)
        b = second.place if type(second) is _Variable else self._constant(second)
        if (a < _VALUES or b < _VALUES) and operation <= MUL:
            if operation == MUL:
                return first if b == _ONE or a == _ZERO else second
            if b == _ZERO or (a == _ZERO and operation == ADD):
                return second if a == _ZERO else first
        step = operation, a, b
        if (found := self._results.get(step)) is None:
            found = self._results[step] = _Variable(self, len(self._steps))
            self._steps.append(step)
        return found

    def _constant(self, value: Any) -> int:
        """Return the place of a constant. A repeated array is recognised by its identity."""
        is_table = getattr(value, "ndim", 0)
        key = (id(value),) if is_table else complex(value)
        if (place := self._places.get(key)) is None:
            place = self._places[key] = len(self._steps)
            kept = self._tables if is_table else self._numbers
            self._steps.append((COLUMN if is_table else NUMBER, len(kept), 0))
            kept.append(value)
        return place

    def tape(self, results: Sequence[object]) -> "Tape":
        places = np.array(
            [x.place if isinstance(x, _Variable) else self._constant(x) for x in results]
        )
        return Tape(
            np.fromiter(chain.from_iterable(self._steps), np.uint32).reshape(-1, 3),
            np.array(self._numbers, dtype=complex),
            np.array(self._tables, dtype=complex),
            places,
        )


class _Program(NamedTuple):
    """A tape as `loops.schedule` prepares it for the kernel."""

    rows: IntArray
    ends: IntArray
    memory: FloatArray


@dataclass(frozen=True, eq=False)
class Tape:
    """The recorded steps, their constants, and the places of the results.

    A tape is replayed at many points. Each point pairs a row of `values`, which is one set of the
    variables, with a column of `tables`, which is one frequency.
    """

    steps: IntArray
    numbers: ComplexArray
    tables: ComplexArray
    results: IntArray

    def only(self, which: Sequence[int]) -> "Tape":
        """Return a tape for some of the results. Steps that they do not need are skipped."""
        return replace(self, results=self.results[list(which)])

    def over(self, values: FloatArray, columns: IntArray) -> ComplexArray:
        """Return the results, indexed by result, row of `values`, and frequency in `columns`."""
        # The kernel is quickest where the points in its lanes have one frequency.
        points = np.tile(np.arange(len(values)), columns.size), columns.repeat(len(values))
        found, _ = self._replayed(self._forward, values, *points, columns[:0])
        return found.reshape(-1, columns.size, len(values)).swapaxes(1, 2)

    def with_gradients(
        self, values: FloatArray, rows: IntArray, columns: IntArray, results: IntArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return the real part of one of the `results` at each point, and its gradient there."""
        found, gradients = self._replayed(self._both_ways, values, rows, columns, results)
        return found.real[results, np.arange(results.size)], gradients

    @cached_property
    def _forward(self) -> _Program:
        return self._scheduled(backward=False)

    @cached_property
    def _both_ways(self) -> _Program:
        return self._scheduled(backward=True)

    def _scheduled(self, backward: bool) -> _Program:
        rows: Any = np.zeros((len(self.steps), operations.ROW_LENGTH), np.uint32)
        ends: Any = np.zeros((2, self.results.size), np.uint32)
        count = kernel.compiled().schedule(self.steps, _int64(self.results), backward, rows, ends)
        return _Program(rows[:count], ends, kernel.memory(int(rows.max()) + 1))

    def _replayed(
        self,
        program: _Program,
        values: FloatArray,
        rows: IntArray,
        columns: IntArray,
        wanted: IntArray,
    ) -> tuple[ComplexArray, FloatArray]:
        found = np.empty((self.results.size, columns.size), dtype=complex)
        gradients = np.zeros((wanted.size, values.shape[1]))
        kernel.compiled().replay(
            program.rows,
            program.ends,
            self.numbers,
            self.tables,
            np.ascontiguousarray(values),
            *map(_int64, (rows, columns, wanted)),
            program.memory,
            found,
            gradients,
        )
        return found, gradients


def _int64(indices: IntArray) -> IntArray:
    """NumPy 1 on Windows makes 32-bit indices."""
    return np.ascontiguousarray(indices, np.int64)


def is_variable(value: object) -> bool:
    return isinstance(value, _Variable)


class _Variable:
    __slots__ = ("_recorder", "place")

    def __init__(self, recorder: Recorder, place: int) -> None:
        self._recorder, self.place = recorder, place

    def __array_ufunc__(self, ufunc: Any, method: str, *operands: Any) -> Any:
        if ufunc is np.divide:
            return self._recorder.step(MUL, operands[0], 1 / operands[1])
        if ufunc is np.sin:
            return np.exp(1j * operands[0]).imag
        return self._recorder.step(_BINARY.get(ufunc) or _UNARY[ufunc], operands[0], operands[-1])

    def __add__(self, other: Any) -> Any:
        return self._recorder.step(ADD, self, other)

    def __sub__(self, other: Any) -> Any:
        return self._recorder.step(SUB, self, other)

    def __rsub__(self, other: Any) -> Any:
        return self._recorder.step(SUB, other, self)

    def __mul__(self, other: Any) -> Any:
        return self._recorder.step(MUL, self, other)

    def __truediv__(self, other: Any) -> Any:
        return self._recorder.step(MUL, self, 1 / other)

    def __rtruediv__(self, other: Any) -> Any:
        return self._recorder.step(INVERSE, self, self) * other

    __radd__, __rmul__ = __add__, __mul__

    def conj(self) -> Any:
        return self._recorder.step(CONJ, self, self)

    @property
    def real(self) -> Any:
        return self._recorder.step(REAL, self, self)

    @property
    def imag(self) -> Any:
        return (self * -1j).real
