"""The operations that a tape can hold, and how many points its kernel takes at once."""

# VALUE loads a variable, NUMBER a scalar constant, and COLUMN a constant that depends on frequency.
# ADD to MAX have two operands, and the rest have one. MIN, MAX, LOG and SQRT use only the real
# parts of their operands.
VALUE, NUMBER, COLUMN, ADD, SUB, MUL, MIN, MAX, INVERSE, EXP, LOG, SQRT, CONJ, REAL = range(14)

#: A vector holds this many points, one in each lane of the processor's vector registers.
LANES = 8
#: The most vectors that one step works on. A backward pass needs more memory, so it takes fewer.
VECTORS, BACKWARD_VECTORS = 8, 6
#: How many numbers describe one step of a program. `loops` says what they are.
ROW_LENGTH = 9
