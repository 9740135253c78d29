"""Which option would make a file's noise data cover a band."""

from lna_tradeoff.limits import ESTIMATE_ABOVE, ESTIMATE_BELOW
from lna_tradeoff.twoport.extrapolation import REACH
from lna_tradeoff.twoport.grid import Band


def covers(band: Band, wanted: Band) -> bool:
    return band[0] <= wanted[0] <= wanted[1] <= band[1]


def extrapolable_hz(known: Band) -> Band:
    """Return the range to which noise data over `known` may be extrapolated."""
    return round(known[0] * (1 - REACH), 3), round(known[1] * (1 + REACH), 3)


def estimable_hz(known: Band) -> Band:
    """Return the range over which noise may be estimated from evidence over `known`."""
    return round(known[0] / ESTIMATE_BELOW, 3), round(known[1] * ESTIMATE_ABOVE, 3)


def options_to_cover(known: Band, wanted: Band) -> tuple[str, ...]:
    """Return the options that would extend measured noise data over `known` to cover `wanted`.

    Beyond the reach of both --extrapolate and --estimate-noise, only new evidence helps.
    """
    reaches = {"--extrapolate": extrapolable_hz(known), "--estimate-noise": estimable_hz(known)}
    return tuple(flag for flag, band in reaches.items() if covers(band, wanted)) or ("--nfmin",)


def in_words(options: tuple[str, ...]) -> str:
    """Return such options as a message suggests them."""
    return " or ".join(options).replace("--nfmin", "--nfmin with an NFmin nearer that band")
