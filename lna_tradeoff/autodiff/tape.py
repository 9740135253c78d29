"""A tape: a recorded list of arithmetic steps, which `kernel` replays quickly, with gradients.

Monte Carlo trials and the search evaluate one topology with many sets of values, and NumPy would
spend most of that time on call overhead and memory traffic. So the evaluator runs only once, on
variables that record each operation done to them. Anything that involves no variable is computed by
NumPy as usual, and enters the tape as a constant.

Each step is (operation, first operand, second operand). A step's place is its index on the tape,
and later steps refer to its result by that place.
"""

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple, cast

import numpy as np

from lna_tradeoff.autodiff import kernel
from lna_tradeoff.autodiff.kernel import ADD, COLUMN, CONJ, INVERSE, MUL, NUMBER, REAL, SUB, VALUE
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, IntArray

# Every tape starts with the constants 0 and 1, so that arithmetic with them can be skipped. The
# variables follow.
_ZERO, _ONE, _VALUES = range(3)
_BINARY = {np.add: ADD, np.subtract: SUB, np.multiply: MUL}
_BINARY |= {np.minimum: kernel.MIN, np.maximum: kernel.MAX}
_UNARY = {np.exp: kernel.EXP, np.log: kernel.LOG, np.sqrt: kernel.SQRT, np.reciprocal: INVERSE}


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


class Tape(NamedTuple):
    """The recorded steps, their constants, and the places of the results.

    A tape is replayed at many points. Each point pairs a row of `values`, which is one set of the
    variables, with a column of `tables`, which is one frequency.
    """

    steps: IntArray
    numbers: ComplexArray
    tables: ComplexArray
    results: IntArray

    def only(self, which: slice) -> "Tape":
        """Return a tape for some of the results. Steps that they do not need are skipped."""
        return self._replace(results=self.results[which].copy())

    def over(self, values: FloatArray, columns: IntArray) -> ComplexArray:
        """Return the results, indexed by result, row of `values`, and frequency in `columns`."""
        values, found = np.ascontiguousarray(values), []
        # The kernel is quickest if it can keep one batch of rows while the frequency changes.
        for start in range(0, len(values), kernel.POINTS_AT_ONCE):
            rows = np.arange(start, min(start + kernel.POINTS_AT_ONCE, len(values)))
            points = np.tile(rows, columns.size), columns.repeat(rows.size)
            no_gradients = np.zeros((0, rows.size * columns.size), dtype=int)
            batch, _ = self._replayed(values, *points, no_gradients)
            found.append(batch.reshape(-1, columns.size, rows.size).swapaxes(1, 2))
        return np.concatenate(found, axis=1)

    def with_gradients(
        self, values: FloatArray, rows: IntArray, columns: IntArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return the results' real parts, and their gradients by result, point and variable."""
        every = np.arange(self.results.size)[:, None].repeat(columns.size, axis=1)
        found, gradients = self._replayed(values, rows, columns, every)
        return found.real, gradients.swapaxes(1, 2)

    def one_at_each_point(
        self, values: FloatArray, rows: IntArray, columns: IntArray, results: IntArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return the real part of each point's own result, and its gradient in the variables.

        At a few points this is much quicker than `with_gradients`, since it needs only one pass.
        """
        found, (gradients,) = self._replayed(values, rows, columns, results[None])
        return found.real[results, np.arange(results.size)], gradients.T

    def _replayed(
        self, values: FloatArray, rows: IntArray, columns: IntArray, wanted: IntArray
    ) -> tuple[ComplexArray, FloatArray]:
        found = np.empty((self.results.size, columns.size), dtype=complex)
        gradients = np.zeros((len(wanted), values.shape[1], columns.size))
        kernel.compiled()(
            self.steps,
            self.numbers,
            self.tables,
            self.results.astype(np.int64, copy=False),  # NumPy 1 on Windows makes int32 indices
            values,
            rows.astype(np.int64, copy=False),
            columns.astype(np.int64, copy=False),
            wanted.astype(np.int64, copy=False),
            kernel.scratch(len(self.steps)),
            found,
            gradients,
        )
        return found, gradients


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
