"""A transistor that differs from its data, as one from another lot or at another current does.

Each function takes a chain matrix and returns another. They are plain arithmetic, so an amount may
be a variable of a tape. They work at the package's terminals, so with long leads they only
approximate a change inside the chip.
"""

from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray
from lna_tradeoff.twoport.chain import Chain


def chain_of(s11: ComplexArray, s12: ComplexArray, s21: ComplexArray, s22: ComplexArray) -> Chain:
    loop = s12 * s21
    return Chain(
        (1 + s11) * (1 - s22) + loop,
        (1 + s11) * (1 + s22) - loop,
        (1 - s11) * (1 - s22) - loop,
        (1 - s11) * (1 + s22) + loop,
        2 * s21,
        2 * s12,
    )


def s_of(chain: Chain) -> list[ComplexArray]:
    """Return S11, S12, S21 and S22."""
    a, b, c, d, forward, reverse = chain
    return [x / (a + b + c + d) for x in (a + b - c - d, 2 * reverse, 2 * forward, b + d - a - c)]


def with_s21_times(chain: Chain, factor: FloatArray | float) -> Chain:
    """Scale S21, and keep the other S-parameters. The chain must be scaled as `chain_of` has it."""
    a, b, c, d, forward, reverse = chain
    more = forward * reverse * 0.25 * (factor - 1)  # the change in S12·S21
    return Chain(a + more, b - more, c - more, d + more, forward * factor, reverse)


def varied(
    chain: Chain, s21: FloatArray | float, gm: FloatArray | float, capacitance: FloatArray | float
) -> Chain:
    """Scale S21, then the transconductance Y21 − Y12, and then the input's admittance Y11 + Y12.

    Unlike the first, the other two also move the matches.
    """
    a, b, c, d, forward, reverse = with_s21_times(chain, s21)
    # Y11 = d/b, Y12 = −reverse/b, Y21 = −forward/b and Y22 = a/b, and b·c = a·d − forward·reverse.
    more_forward, more_d = (forward - reverse) * (gm - 1), (d - reverse) * (capacitance - 1)
    more_c = (a * more_d - more_forward * reverse) / b
    return Chain(a, b, c + more_c, d + more_d, forward + more_forward, reverse)
