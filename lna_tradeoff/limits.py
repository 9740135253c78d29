"""Defaults and size limits, which the help text needs without NumPy."""

from lna_tradeoff.errors import InputError

DEFAULT_BAND_HZ = (18e9, 26e9)
MAX_FILE_BYTES = 64 * 2**20
MAX_FILE_LINES = 4_000_000
MAX_MEMBERS = 50_000
MAX_ARCHIVE_BYTES = 2 * 2**30
MAX_ROWS = 5_000_000
MAX_RANGE_VALUES = 100_000
MAX_TRIALS = 100_000
#: `--method search` takes about a millisecond a row.
MAX_SEARCH_ROWS = 20_000

#: Long results are solved and written this many rows at a time, which bounds the memory used.
BLOCK_ROWS = 5000


def require_rows(count: float, method: str = "closed-form") -> None:
    """Refuse a result of `count` rows if that is past the limit. Call before allocating it."""
    if method == "search" and count > MAX_SEARCH_ROWS:
        raise InputError(
            f"--method search is a cross-check, with a limit of {MAX_SEARCH_ROWS:,} rows. "
            "Use fewer, or drop the option: the closed form gives the same answers."
        )
    if count > MAX_ROWS:
        raise InputError(
            f"that asks for more than the limit of {MAX_ROWS:,} result rows. "
            "Use a larger step, or fewer points, targets or files."
        )
