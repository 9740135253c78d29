"""Write a two-port as Touchstone text.

scikit-rf's writer is not used: it interpolates the noise data anew, which changes the answers.
"""

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from lna_tradeoff.formats.touchstone.estimate_marks import ROW_MARK, headline, uncertainty_table
from lna_tradeoff.text import encodable, ghz, printable
from lna_tradeoff.twoport.arrays import Z0_OHM, ComplexArray, FloatArray
from lna_tradeoff.twoport.device import Device


def touchstone_lines(network: Device, noise: Device, comments: Sequence[str]) -> Iterator[str]:
    """Yield a file in ASCII with the S-parameters of `network` and the noise data of `noise`.

    It is version 1, which every simulator reads, unless the noise starts at the last S frequency:
    scikit-rf takes such a version 1 row for S data.
    """
    version_2 = noise.freq_hz.size > 0 and noise.freq_hz[0] >= network.freq_hz[-1]
    for comment in chain(comments, headline(noise), uncertainty_table(noise)):
        yield f"! {encodable(printable(comment), 'ascii')}\n"
    if version_2:
        yield "[Version] 2.0\n"
    yield f"# GHz S MA R {Z0_OHM:g}\n"
    if version_2:
        yield (
            "[Number of Ports] 2\n[Two-Port Data Order] 21_12\n"
            f"[Number of Frequencies] {network.freq_hz.size}\n"
            f"[Number of Noise Frequencies] {noise.freq_hz.size}\n[Network Data]\n"
        )
    yield "! GHz, then magnitude and angle of S11, S21, S12, S22\n"
    s = _polar(network.s11, network.s21, network.s12, network.s22)
    yield from (f"{row}\n" for row in _rows(network.freq_hz, s))
    if noise.freq_hz.size:
        if version_2:
            yield "[Noise Data]\n"
        yield f"! GHz, NFmin in dB, magnitude and angle of Gopt, {'Rn' if version_2 else 'Rn/50'}\n"
        rn = noise.rn * (Z0_OHM if version_2 else 1)
        rows = _rows(noise.freq_hz, [noise.nf_min_db, *_polar(noise.gamma_opt), rn])
        for row, estimated in zip(rows, noise.estimated.tolist(), strict=True):
            yield f"{row} {ROW_MARK}\n" if estimated else f"{row}\n"
    if version_2:
        yield "[End]\n"


def _polar(*values: ComplexArray) -> list[FloatArray]:
    return [part for value in values for part in (np.abs(value), np.angle(value, deg=True))]


def _rows(freq_hz: FloatArray, columns: list[FloatArray]) -> Iterator[str]:
    for freq, row in zip(freq_hz.tolist(), np.column_stack(columns), strict=True):
        yield f"{ghz(freq)} {' '.join(f'{value:.14g}' for value in row.tolist())}"
