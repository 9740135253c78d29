"""The `! Port Impedance` comments in which HFSS and scikit-rf give the true reference."""

import re
from dataclasses import replace

import numpy as np

from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.touchstone.header import Header
from lna_tradeoff.formats.touchstone.outline import Outline

_COMMENT = re.compile(r"![ \t]*port[ \t]+impedance([-+.e\d \t]*)$", re.I | re.M)
_SAME = 1e-4


def with_port_comments(header: Header, text: str, parts: Outline, ports: int = 2) -> Header:
    """Return the header with the comments' reference, where the file declares none of its own.

    Comments that contradict the header, are complex, or change with frequency are refused.
    """
    comments = [
        (match, ohms) for match in _COMMENT.finditer(text) if (ohms := _ohms(match[1], ports))
    ]
    if not comments:
        return header
    given = np.array([ohms for _, ohms in comments])
    differs = ~np.isclose(given, header.reference_ohm, rtol=_SAME).all(axis=1)
    if not differs.any():
        return header
    first, second = reference = tuple(given[0].real.tolist())
    if header.options.gives_resistance or "reference" in parts.keywords:
        fault = f"differ from the declared reference of {header.reference_ohm[0]:g} Ω"
    elif min(reference) <= 0 or not np.allclose(given, reference, rtol=_SAME):
        fault = "are not one real impedance for each port"
    else:
        parts.notes.append(
            f"the '! Port Impedance' comments give the reference: {first:g} Ω and {second:g} Ω."
        )
        options = replace(header.options, resistance_ohm=(first, second))
        return replace(header, options=options, reference_ohm=(first, second))
    raise FileError(
        parts.name,
        f"the '! Port Impedance' comments {fault}. Export the file renormalised to 50 Ω; or, if "
        "the option line is right, remove them.",
        text.count("\n", 0, comments[differs.argmax()][0].start()) + 1,
    )


def _ohms(text: str, ports: int) -> tuple[complex, complex] | None:
    """Each port's impedance, from a pair of numbers for each, or from the diagonal of a matrix."""
    try:
        numbers = list(map(float, text.split()))
    except ValueError:
        return None
    return (
        (complex(*numbers[:2]), complex(*numbers[-2:]))
        if len(numbers) in (2 * ports, 2 * ports**2)
        else None
    )
