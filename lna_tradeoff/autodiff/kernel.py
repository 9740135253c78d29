"""The compiled loop that replays a `tape`, and runs it backwards to find gradients.

It knows only arithmetic, and nothing of circuits. The backward pass is reverse-mode automatic
differentiation: each step gets a complex weight w such that a small change dz in that step changes
the result by Re(w·dz). One pass therefore gives a result's whole gradient, however many variables
there are.
"""

import logging
import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, cast

import numpy as np

from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, IntArray

# The operations. VALUE loads a variable, NUMBER a scalar constant, and COLUMN a constant that
# depends on frequency. ADD to MAX have two operands, and the rest have one. MIN, MAX, LOG and SQRT
# use only the real parts of their operands.
VALUE, NUMBER, COLUMN, ADD, SUB, MUL, MIN, MAX, INVERSE, EXP, LOG, SQRT, CONJ, REAL = range(14)

POINTS_AT_ONCE = 64
_ARGUMENTS = (
    "u4[:, ::1], c16[::1], c16[:, ::1], i8[::1], f8[:, ::1], i8[::1], i8[::1], i8[:, ::1], "
    "f8[::1], c16[:, ::1], f8[:, :, ::1]"
)

Replay = Callable[..., None]


def scratch(steps: int) -> FloatArray:
    """Return working memory for replaying a tape of this many steps.

    The memory is reused, since allocating it each time is about 10% slower. The loop holds the
    global interpreter lock, so threads can share it.
    """
    return _aligned_buffer((steps + 1).bit_length())


@cache
def _aligned_buffer(bits: int) -> FloatArray:
    """Return a buffer that starts on a 64-byte cache line, for fast vector loads."""
    room = np.empty((4 * POINTS_AT_ONCE << bits) + 8)
    return room[-room.ctypes.data % 64 // 8 :]


@cache
def compiled() -> Replay:
    """Return the compiled loop, loading it from numba's cache if possible."""
    # Compile in a separate thread, since a Ctrl-C would be lost in the compiler's callbacks.
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(_loaded).result()


def _loaded() -> Replay:
    import numba  # takes a second, so it is imported only for Monte Carlo trials or the search
    from numba.core import event

    log = logging.getLogger(__name__)

    class Announcer(event.Listener):
        said = False

        def on_start(self, _: object) -> None:
            if not self.said:
                log.info("compiling the circuit solver for this machine, which takes some seconds.")
            self.said = True

        def on_end(self, _: object) -> None:
            pass

    replay: Any = numba.njit(error_model="numpy")(_replay)
    with event.install_listener("numba:compile", Announcer()):
        try:
            _load_or_rebuild_cache(replay)
        except (RuntimeError, OSError):  # there is no folder for the cache, or it cannot be written
            if not replay.signatures:
                replay = numba.njit(f"({_ARGUMENTS})", error_model="numpy")(_replay)
            log.info(
                "the compiled solver could not be saved, so the next run will compile it again. "
                "Set NUMBA_CACHE_DIR to a folder that you can write to."
            )
    replay.disable_compile()
    return cast(Replay, replay)


def _load_or_rebuild_cache(replay: Any) -> None:
    replay.enable_caching()
    try:
        replay.compile(f"({_ARGUMENTS})")
    except OSError:
        raise
    except Exception:  # a damaged cache is a damaged pickle, which can raise nearly anything
        replay.recompile()  # this empties the cache
        replay.compile(f"({_ARGUMENTS})")


def _replay(
    steps: IntArray,
    numbers: ComplexArray,
    tables: ComplexArray,
    results: IntArray,
    values: FloatArray,
    rows: IntArray,
    columns: IntArray,
    wanted: IntArray,
    scratch: FloatArray,
    found: ComplexArray,
    gradients: FloatArray,
) -> None:
    """Write the results into `found`, and the `wanted` gradients into `gradients`.

    Point j takes its variables from `values[rows[j]]`, and its frequency-dependent constants from
    `tables[:, columns[j]]`. Each row of `wanted` is one backward pass, and names the result whose
    gradient that pass finds at each point.

    Nothing is returned, because numba runs Python code to return an array, and a Ctrl-C
    that arrives there comes out as a SystemError.
    """
    count, points = len(steps), len(columns)
    width = min(points, POINTS_AT_ONCE)
    needed, varies = np.zeros(count, np.bool_), np.zeros(count, np.bool_)
    for place in results:
        needed[place] = True
    for i in range(count - 1, -1, -1):
        varies[i] = steps[i, 0] != NUMBER and steps[i, 0] != COLUMN
        if needed[i] and steps[i, 0] >= ADD:
            needed[steps[i, 1]] = needed[steps[i, 2]] = True
    by_frequency = steps[:, 0] == COLUMN
    for i in range(count):
        if steps[i, 0] >= ADD:
            by_frequency[i] = by_frequency[steps[i, 1]] or by_frequency[steps[i, 2]]
    # Each step's value is x + jy. Separate arrays let the processor vectorise over the points.
    planes = scratch[: 4 * (count + 1) * width].reshape((4, count + 1, width))
    x, y = planes[0], planes[1]
    # Each step's weight is u + jv. An addition passes its weight on unchanged, so to avoid a copy
    # `weight_row` says which row holds each step's weight. An extra row holds 0.
    u, v = planes[2], planes[3]
    zero_row = count
    u[zero_row], v[zero_row] = 0, 0
    weight_row = np.full(count, zero_row, np.uint32)

    for start in range(0, points, POINTS_AT_ONCE):
        n = min(POINTS_AT_ONCE, points - start)
        # If these points have the same variables as the last, only the frequency has changed.
        same_rows, one_column = start > 0, True
        for j in range(start, start + n):
            same_rows = same_rows and rows[j] == rows[j - POINTS_AT_ONCE]
            one_column = one_column and columns[j] == columns[start]
        for i in range(count):
            operation, a, b = steps[i, 0], steps[i, 1], steps[i, 2]
            if not needed[i] or (same_rows and not by_frequency[i]):
                continue
            if operation == MUL:
                for j in range(n):
                    x[i, j], y[i, j] = (
                        x[a, j] * x[b, j] - y[a, j] * y[b, j],
                        x[a, j] * y[b, j] + y[a, j] * x[b, j],
                    )
            elif operation in (ADD, SUB):
                sign = 1.0 if operation == ADD else -1.0
                for j in range(n):
                    x[i, j], y[i, j] = x[a, j] + sign * x[b, j], y[a, j] + sign * y[b, j]
            elif operation in (CONJ, REAL):
                for j in range(n):
                    x[i, j], y[i, j] = x[a, j], -y[a, j] if operation == CONJ else 0.0
            elif operation == INVERSE:
                for j in range(n):
                    scale = 1 / (x[a, j] * x[a, j] + y[a, j] * y[a, j])
                    x[i, j], y[i, j] = x[a, j] * scale, -y[a, j] * scale
            elif operation in (MIN, MAX):
                for j in range(n):
                    first = (x[a, j] < x[b, j]) == (operation == MIN)
                    x[i, j], y[i, j] = x[a, j] if first else x[b, j], 0.0
            elif operation == VALUE:
                for j in range(n):
                    x[i, j], y[i, j] = values[rows[start + j], a], 0.0
            elif operation == NUMBER:
                for j in range(0 if start else n):
                    x[i, j], y[i, j] = numbers[a].real, numbers[a].imag
            elif operation == COLUMN and one_column:
                constant = tables[a, columns[start]]
                for j in range(n):
                    x[i, j], y[i, j] = constant.real, constant.imag
            elif operation == COLUMN:
                for j in range(n):
                    constant = tables[a, columns[start + j]]
                    x[i, j], y[i, j] = constant.real, constant.imag
            elif operation == EXP:
                for j in range(n):
                    size = math.exp(x[a, j])
                    x[i, j], y[i, j] = size * math.cos(y[a, j]), size * math.sin(y[a, j])
            else:
                for j in range(n):
                    x[i, j], y[i, j] = (
                        np.log(x[a, j]) if operation == LOG else np.sqrt(x[a, j]),
                        0.0,
                    )

        for result, last in enumerate(results):
            for j in range(n):
                found[result, start + j] = complex(x[last, j], y[last, j])

        for backward in range(len(wanted)):
            for j in range(n):  # each point's own result has the weight 1, and the others have 0
                last = results[wanted[backward, start + j]]
                if weight_row[last] == zero_row:
                    weight_row[last], u[last], v[last] = last, 0, 0
                u[last, j] = 1
            for i in range(count - 1, -1, -1):
                operation, own = steps[i, 0], weight_row[i]
                if own == zero_row:
                    continue
                weight_row[i] = zero_row
                if operation == VALUE:
                    for j in range(n):
                        gradients[backward, steps[i, 1], start + j] = u[own, j]
                for side in range(0 if operation < ADD else 2 if operation <= MAX else 1):
                    to, other = steps[i, 1 + side], steps[i, 2 - side]
                    if not varies[to]:
                        continue
                    old, weight_row[to] = weight_row[to], to
                    if operation in (MUL, EXP):
                        by = other if operation == MUL else np.uint32(i)
                        for j in range(n):
                            u[to, j], v[to, j] = (
                                u[old, j] + u[own, j] * x[by, j] - v[own, j] * y[by, j],
                                v[old, j] + u[own, j] * y[by, j] + v[own, j] * x[by, j],
                            )
                    elif old == zero_row and (operation == ADD or (operation == SUB and not side)):
                        weight_row[to] = own
                    elif operation in (ADD, SUB, CONJ, REAL):
                        sign = -1.0 if operation == SUB and side else 1.0
                        turn = -1.0 if operation == CONJ else 0.0 if operation == REAL else sign
                        for j in range(n):
                            u[to, j], v[to, j] = (
                                u[old, j] + sign * u[own, j],
                                v[old, j] + turn * v[own, j],
                            )
                    elif operation in (MIN, MAX):
                        for j in range(n):
                            chosen = x[other, j] != x[i, j] if side else x[to, j] == x[i, j]
                            u[to, j], v[to, j] = u[old, j] + chosen * u[own, j], v[old, j]
                    elif operation == INVERSE:
                        for j in range(n):
                            re, im = y[i, j] * y[i, j] - x[i, j] * x[i, j], -2 * x[i, j] * y[i, j]
                            u[to, j], v[to, j] = (
                                u[old, j] + u[own, j] * re - v[own, j] * im,
                                v[old, j] + u[own, j] * im + v[own, j] * re,
                            )
                    else:
                        for j in range(n):
                            below = x[to, j] if operation == LOG else 2 * x[i, j]
                            u[to, j], v[to, j] = u[old, j] + u[own, j] / below, v[old, j]
