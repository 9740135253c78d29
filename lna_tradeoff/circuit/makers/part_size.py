"""Read a chip part's package size from its maker's part number, for the common RF series."""

import re

_INCH_SIZES = {size: size for size in ("01005", "0201", "0402", "0603", "0805", "1008", "1206")}
_METRIC_SIZES = {"0402": "01005", "0603": "0201", "1005": "0402", "1608": "0603", "2012": "0805"}
_MURATA = {"02": "01005", "03": "0201", "15": "0402", "18": "0603", "21": "0805", "2B": "0805"}
#: For each maker, a pattern for the start of its numbers, and the inch size for each code in it.
_SCHEMES = (
    # Murata: LQP15MN3N9B02, GJM0225C1E100GB01
    (r"(?:LQ[GPW]|G[CJQR]M)(\d[\dB])", _MURATA),
    # TDK and Taiyo Yuden give the metric size: MLG0603P3N9 is an 0201.
    (r"(?:MLG|MLK|MHQ|HKQ?|C(?=\d{4}(?:C0G|NP0|X\d[RS])))(\d{4})", _METRIC_SIZES),
    # ATC: 600S1R0BW
    (r"(?:ATC)?600([LSF])", {"L": "0402", "S": "0603", "F": "0805"}),
    # Johanson: 251R14S390JV4T, L-07C3N9SV6T
    (r"(?:\d{3}R|L-)(\d\d)[A-Z]", {"05": "0201", "07": "0402", "14": "0603", "15": "0805"}),
    # Coilcraft's names for its data files: 06HP10N
    (r"(0[2468])(?:HP|CS|CT|DC|DS|HQ)", {"02": "0201", "04": "0402", "06": "0603", "08": "0805"}),
    # Coilcraft, Kyocera AVX, Knowles and KEMET start with the inch size: 0603HP-10N, C0402C109
    (r"(?:C(?=\d{4}C))?(01005|\d{4})", _INCH_SIZES),
)


def package_of(number: str) -> str | None:
    """Return the inch size, such as "0402", or None if the number is of no scheme that is known."""
    for pattern, sizes in _SCHEMES:
        if found := re.match(pattern, number.upper()):
            return sizes.get(found[1])
    return None
