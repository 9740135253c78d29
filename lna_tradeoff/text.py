"""Small pieces of wording that messages and reports share."""

from collections.abc import Sequence

_ASCII = str.maketrans(
    {"Γ": "G", "Ω": "ohm", "μ": "mu", "∠": " @ ", "°": "", "–": "-", "−": "-", "≥": ">=", "≤": "<="}
    | {"…": "...", "─": "-", "∞": "inf", "×": "x", "µ": "u", "≈": "=", "±": "+-"}
)
_PREFIXES = {
    "Ω": (("M", 1e6), ("k", 1e3), ("", 1.0)),
    "F": (("µ", 1e-6), ("n", 1e-9), ("p", 1e-12)),
    "H": (("µ", 1e-6), ("n", 1e-9), ("p", 1e-12)),
    "Hz": (("G", 1e9), ("M", 1e6)),
    **dict.fromkeys("AW", (("", 1.0), ("m", 0.001))),
    "V": (("", 1.0),),
    "m": (("m", 1e-3), ("µ", 1e-6)),
}


def printable(text: str) -> str:
    """Return `text` with control characters spelled out, so that a terminal acts on none."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def encodable(text: str, encoding: str | None) -> str:
    """Return `text` as a stream of that encoding can show it: ASCII symbols unless it is UTF."""
    if text.isascii() or encoding is None or encoding.lower().startswith("utf"):
        return text
    return text.translate(_ASCII).encode(encoding, "backslashreplace").decode(encoding)


def excerpt(text: str, most: int = 30) -> str:
    """Quote the start of some input for a message."""
    return f"'{text}'" if len(text) <= most else f"'{text[:most]}…'"


def counted(count: int, noun: str, plural: str = "") -> str:
    """Return "1 file" or "2 files"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def with_unit(value: float, unit: str, digits: int = 4) -> str:
    """Return "1.8 pF" or "10 kΩ", with the prefix that a catalogue would use."""
    prefix, scale = next(
        (pair for pair in _PREFIXES[unit] if value >= pair[1] * (1 - 1e-9)), _PREFIXES[unit][-1]
    )
    if unit == "m" and value >= 1e-4:
        prefix, scale = "m", 1e-3
    return f"{value / scale:.{digits}g} {prefix}{unit}"


def ascii_units(text: str) -> str:
    """Return values as any keyboard can type them."""
    return text.replace("°", "deg").translate(_ASCII)


def typed(text: str) -> str:
    """Return a value as it is typed in an option or a design file: "1.8pF"."""
    return ascii_units(text).replace(" ", "")


def ghz(freq_hz: float) -> str:
    """Return a frequency as a number of GHz, with all the digits needed to type it back in."""
    return f"{freq_hz / 1e9:.15g}"


def ghz_range(low_hz: float, high_hz: float) -> str:
    """Return "18–26 GHz", or "18 GHz" for a single frequency."""
    return f"{ghz(low_hz)} GHz" if low_hz == high_hz else f"{ghz(low_hz)}–{ghz(high_hz)} GHz"


def ghz_ranges(bands_hz: Sequence[tuple[float, float]]) -> str:
    """Return "2–5 GHz and 18–26 GHz", to six digits."""
    rounded = ((float(f"{low:.6g}"), float(f"{high:.6g}")) for low, high in bands_hz)
    return " and ".join(ghz_range(*band) for band in rounded)


def first_few(items: Sequence[str], most: int = 4) -> str:
    """Join the first `most` items with commas, and count the rest."""
    rest = len(items) - most
    return ", ".join(items[:most]) + (f" and {rest:,} more" if rest > 0 else "")


def ghz_list(freq_hz: Sequence[float]) -> str:
    """Return "2 GHz, 4 GHz" for a few frequencies, or their count and range for many."""
    if len(freq_hz) <= 3:
        return ", ".join(f"{ghz(freq)} GHz" for freq in freq_hz)
    return f"{len(freq_hz):,} frequencies in {ghz_range(freq_hz[0], freq_hz[-1])}"
