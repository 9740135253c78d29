"""The source of the compiled loops, which `kernel` hands to numba. They know nothing of circuits.

`schedule` turns a tape into a program, and `replay` runs that. Its backward pass is reverse-mode
automatic differentiation: each step gets a complex weight w such that a small change dz in that
step changes the result by Re(w·dz). One pass therefore gives a result's whole gradient.

The `operations` are numbered in order: loads, then those from ADD to MAX, which have two operands,
and then those with one.
"""

import math

import numpy as np

from lna_tradeoff.autodiff.lanes import conj, equal, gather, inverse, least, load, most, real, store
from lna_tradeoff.autodiff.operations import (
    ADD,
    BACKWARD_VECTORS,
    COLUMN,
    CONJ,
    EXP,
    INVERSE,
    LANES,
    LOG,
    MAX,
    MIN,
    MUL,
    NUMBER,
    REAL,
    ROW_LENGTH,
    SQRT,
    SUB,
    VALUE,
    VECTORS,
)
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, IntArray

# A row of a program starts with its operation, and the registers of its value and of its two
# operands. Then comes the register of its weight. Last, for each operand, come the register of that
# operand's weight, and the register which holds what that weight has gathered so far.
_OWN, _FIRST, _SECOND, _WEIGHT, _TO_FIRST, _SO_FAR_FIRST, _TO_SECOND, _SO_FAR_SECOND = range(
    1, ROW_LENGTH
)
#: This register always holds zero. As the register of a weight, it means that none is needed.
_ZERO = 0
#: exp(z) is found as the Taylor series of z/2ⁿ, squared n times.
_SQUARINGS = 6
_TAYLOR = tuple(1 / math.factorial(power) for power in range(8, -1, -1))
#: Adding this and taking it away again rounds a number to a whole one.
_ROUNDER = 1.5j * 2**52


def schedule(
    steps: IntArray, results: IntArray, backward: bool, program: IntArray, ends: IntArray
) -> int:
    """Write the `program` that finds some results, and return how many rows it has.

    `ends` gets the registers of the results' values, and under them those of their weights. A
    register is used again once its value is no longer needed, so that all stay in the processor's
    cache. A `backward` program also keeps the values that its backward pass needs.
    """
    count = len(steps)
    last_use, is_kept = np.zeros(count, np.int64), np.zeros(count, np.bool_)
    for place in results:
        last_use[place] = count
    for at in range(count - 1, -1, -1):
        operation = steps[at, 0]
        if last_use[at] and operation >= ADD:
            is_kept[at] |= backward and operation in (MIN, MAX, INVERSE, EXP, SQRT)
            for side in range(1, 3):
                operand = steps[at, side]
                last_use[operand] = max(last_use[operand], at)
                is_kept[operand] |= backward and operation in (MUL, MIN, MAX, LOG)

    # Values (0) and weights (1) take their registers from one memory.
    register, free = np.zeros((2, count), np.int64), np.zeros(count, np.int64)
    free_count, unused, rows = 0, _ZERO + 1, 0
    spare_weights, spare_count = np.zeros(count, np.int64), 0
    for at in range(count):
        if not last_use[at]:
            continue
        operation, row = steps[at, 0], program[rows]
        rows += 1
        if free_count and not is_kept[at]:
            free_count -= 1
            register[0, at] = free[free_count]
        else:
            register[0, at], unused = unused, unused + 1
        if backward and (last_use[at] == count or operation not in (NUMBER, COLUMN)):
            if spare_count and last_use[at] < count:
                spare_count -= 1
                register[1, at] = spare_weights[spare_count]
            else:
                register[1, at], unused = unused, unused + 1
        row[0], row[_OWN], row[_WEIGHT] = operation, register[0, at], register[1, at]
        row[_FIRST] = steps[at, 1]  # for a load, this is the index of what it loads
        for side in range(2 if operation >= ADD else 0):
            operand = steps[at, 1 + side]
            is_last = last_use[operand] == at and not (side and operand == steps[at, 1])
            weight = register[1, operand]
            row[_FIRST + side] = register[0, operand]
            row[_TO_FIRST + 2 * side] = weight if not side or operation <= MAX else _ZERO
            row[_SO_FAR_FIRST + 2 * side] = _ZERO if is_last else weight
            if is_last and not is_kept[operand]:
                free[free_count], free_count = register[0, operand], free_count + 1
            if is_last and weight != _ZERO:
                spare_weights[spare_count], spare_count = weight, spare_count + 1
    for result, place in enumerate(results):
        ends[0, result], ends[1, result] = register[0, place], register[1, place]
    return rows


def replay(
    program: IntArray,
    ends: IntArray,
    numbers: ComplexArray,
    tables: ComplexArray,
    values: FloatArray,
    rows: IntArray,
    columns: IntArray,
    wanted: IntArray,
    memory: FloatArray,
    found: ComplexArray,
    gradients: FloatArray,
) -> None:
    """Write the results into `found`, and the gradients of the `wanted` ones into `gradients`.

    Point j takes its variables from `values[rows[j]]`, and its frequency-dependent constants from
    `tables[:, columns[j]]`. `wanted` names one result for each point, or is empty.

    No array is returned, because numba runs Python code to return one, and a Ctrl-C that arrives
    there comes out as a SystemError.
    """
    count, is_backward = len(columns), len(wanted) > 0
    if not count:
        return
    # The points go in equal batches. In memory, a register is a run of `size` vectors.
    batch = LANES * (BACKWARD_VECTORS if is_backward else VECTORS)
    size = math.ceil(count / math.ceil(count / batch) / LANES)
    own_rows, own_columns = np.zeros((2, size, LANES), np.uint64)
    for k in range(size):
        store(memory, _ZERO + k, 0.0)
    for start in range(0, count, size * LANES):
        used, is_one_column = min(size * LANES, count - start), True
        for j in range(size * LANES):  # any spare lanes repeat the last point
            point, lane = start + min(j, used - 1), divmod(j, LANES)
            own_rows[lane], own_columns[lane] = rows[point], columns[point]
            is_one_column &= columns[point] == columns[start]

        for at in range(len(program)):
            operation, index = program[at, 0], program[at, _FIRST]
            own, a, b = size * program[at, _OWN], size * index, size * program[at, _SECOND]
            if operation == MUL:
                for k in range(size):
                    store(memory, own + k, load(memory, a + k) * load(memory, b + k))
            elif operation == ADD:
                for k in range(size):
                    store(memory, own + k, load(memory, a + k) + load(memory, b + k))
            elif operation == SUB:
                for k in range(size):
                    store(memory, own + k, load(memory, a + k) - load(memory, b + k))
            elif operation in (CONJ, REAL):
                for k in range(size):
                    z = load(memory, a + k)
                    store(memory, own + k, conj(z) if operation == CONJ else real(z))
            elif operation == INVERSE:
                for k in range(size):
                    store(memory, own + k, inverse(load(memory, a + k)))
            elif operation == NUMBER or (operation == COLUMN and is_one_column):
                number = numbers[index] if operation == NUMBER else tables[index, own_columns[0, 0]]
                for k in range(size):
                    store(memory, own + k, number)
            elif operation == COLUMN:
                for k in range(size):
                    store(memory, own + k, gather(tables, index, own_columns, k))
            elif operation == EXP:
                for k in range(size):
                    z = load(memory, a + k)
                    turns = (z - real(z)) * (0.5 / math.pi) + _ROUNDER - _ROUNDER
                    z = (z - turns * (2 * math.pi)) * 0.5**_SQUARINGS
                    power = z * _TAYLOR[0] + _TAYLOR[1]
                    for term in range(2, len(_TAYLOR)):
                        power = power * z + _TAYLOR[term]
                    for _ in range(_SQUARINGS):
                        power = power * power
                    store(memory, own + k, power)
            elif operation in (MIN, MAX):
                for k in range(size):
                    z, other = load(memory, a + k), load(memory, b + k)
                    store(memory, own + k, least(z, other) if operation == MIN else most(z, other))
            else:
                for k in range(size):
                    store(memory, own + k, 0.0)
                    for j in range(LANES):
                        if operation == VALUE:
                            x = values[own_rows[k, j], index]
                        else:
                            x = memory[a + k, 0, j]
                            x = np.log(x) if operation == LOG else np.sqrt(x)
                        memory[own + k, 0, j] = x

        for result, register in enumerate(ends[0]):
            for j in range(used):
                own, k = size * register + j // LANES, j % LANES
                found[result, start + j] = complex(memory[own, 0, k], memory[own, 1, k])
        if not is_backward:
            continue

        for register in ends[1]:
            for k in range(size):
                store(memory, size * register + k, 0.0)
        for j in range(used):  # each point's own result has the weight 1
            memory[size * ends[1, wanted[start + j]] + j // LANES, 0, j % LANES] = 1.0
        for at in range(len(program) - 1, -1, -1):
            operation, index = program[at, 0], program[at, _FIRST]
            own, weight = size * program[at, _OWN], size * program[at, _WEIGHT]
            if operation == VALUE:
                for j in range(used):
                    gradients[start + j, index] = memory[weight + j // LANES, 0, j % LANES]
            for side in range(2 if operation >= ADD else 0):
                to = size * program[at, _TO_FIRST + 2 * side]
                if to == _ZERO:
                    continue
                old = size * program[at, _SO_FAR_FIRST + 2 * side]
                a, b = size * program[at, _FIRST + side], size * program[at, _SECOND - side]
                if operation in (MUL, EXP):
                    by = b if operation == MUL else own
                    for k in range(size):
                        w = load(memory, weight + k) * load(memory, by + k)
                        store(memory, to + k, load(memory, old + k) + w)
                elif operation in (ADD, SUB):
                    sign = -1.0 if operation == SUB and side else 1.0
                    for k in range(size):
                        w = load(memory, weight + k) * sign
                        store(memory, to + k, load(memory, old + k) + w)
                else:
                    for k in range(size):
                        w, z = load(memory, weight + k), load(memory, own + k)
                        if operation in (CONJ, REAL):
                            w = conj(w) if operation == CONJ else real(w)
                        elif operation == INVERSE:
                            w = w * z * z * -1.0
                        elif operation in (LOG, SQRT):
                            z = real(load(memory, a + k)) if operation == LOG else z * 2.0
                            w = real(w) * inverse(z)
                        else:  # of a MIN or a MAX, the operand that was chosen gets the weight
                            to_first = real(w) * equal(load(memory, size * index + k), z)
                            w = real(w) - to_first if side else to_first
                        store(memory, to + k, load(memory, old + k) + w)
