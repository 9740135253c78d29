"""Find points that lie far off their neighbours' trend, as a mistyped number does.

A parabola is fitted to a point's nearest neighbours, without the point itself. The point is an
outlier if it misses that parabola by many times as much as they do, and by enough to matter.
"""

import numpy as np

from lna_tradeoff.twoport.arrays import BoolArray, ComplexArray, FloatArray, IntArray, power

#: The trend is fitted to six neighbours. A table that offers fewer than five is not tested.
_NEIGHBOURS, _LEAST_NEIGHBOURS = 6, 5
#: At either end of a table the trend is extrapolated, so the miss must be this much larger.
_AT_AN_END = 1.5


def outliers(
    freq_hz: FloatArray,
    values: ComplexArray | FloatArray,
    tested: BoolArray,
    least_miss: FloatArray | float,
    standard_errors: float,
) -> BoolArray:
    """Return which of the `tested` values are outliers. All are finite, by rising frequency.

    An outlier misses the trend by `least_miss`, and by `standard_errors` of the trend. A complex
    value's trend is fitted both to its real and imaginary parts and to its magnitude and angle, and
    the closer fit decides.
    """
    found = np.zeros(freq_hz.size, dtype=bool)
    if freq_hz.size <= _LEAST_NEIGHBOURS:
        return found
    # A value that is close to both of its neighbours is no outlier, and most are.
    steps = np.zeros(freq_hz.size + 1)
    steps[1:-1] = np.abs(values[1:] - values[:-1])
    (at,) = (tested & (np.maximum(steps[:-1], steps[1:]) > least_miss)).nonzero()
    if not at.size:
        return found
    count = min(_NEIGHBOURS, freq_hz.size - 1)
    near = (at - count // 2).clip(0, freq_hz.size - count - 1)[:, None] + np.arange(count)
    near += near >= at[:, None]
    miss, error = _off_trend(freq_hz, values, at, near)
    at_end = (at == 0) | (at == freq_hz.size - 1)
    limit = standard_errors * np.where(at_end, _AT_AN_END, 1) * error
    found[at] = miss > np.maximum(np.broadcast_to(least_miss, found.shape)[at], limit)
    return found


def _off_trend(
    freq_hz: FloatArray, values: ComplexArray | FloatArray, at: IntArray, near: IntArray
) -> tuple[FloatArray, FloatArray]:
    """Return how far each value is from the trend of those `near` it, and its standard error."""
    x = freq_hz[near] - freq_hz[at, None]
    powers = (x / np.abs(x).max(axis=1, keepdims=True))[..., None] ** np.arange(3)
    solver = np.linalg.solve(powers.swapaxes(1, 2) @ powers, powers.swapaxes(1, 2))
    # These rows give the parabola at the point itself, and then at each neighbour.
    smoother = np.concatenate([solver[:, :1], powers @ solver], axis=1)
    given = values[near]
    trends = [np.einsum("ijk,ik->ij", smoother, given)]
    if np.iscomplexobj(values):
        size, angle = (
            np.einsum("ijk,ik->ij", smoother, x)
            for x in (np.abs(given), np.unwrap(np.angle(given)))
        )
        trends.append(size * np.exp(1j * angle))
    scatter = np.array([power(trend[:, 1:] - given).sum(axis=1) for trend in trends])
    predicted = np.choose(scatter.argmin(axis=0), [trend[:, 0] for trend in trends])
    variance = scatter.min(axis=0) / (near.shape[1] - 3) * (1 + (solver[:, 0] ** 2).sum(axis=1))
    return np.abs(values[at] - predicted), np.sqrt(variance)
