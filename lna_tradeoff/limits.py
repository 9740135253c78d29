"""Every limit that a user can meet. The help text reads them, so this loads no NumPy."""

from lna_tradeoff import defaults
from lna_tradeoff.errors import InputError

MAX_FILE_BYTES = 64 * 2**20
MAX_FILE_LINES = 4_000_000
MAX_MEMBERS = 50_000
#: An MDIF file's devices, and the characters in the VAR values that name one.
MAX_MDIF_DEVICES, MAX_MDIF_LABEL = 50_000, 1000
MAX_ARCHIVE_BYTES = 2 * 2**30
MAX_ROWS = 5_000_000
MAX_RANGE_VALUES = 100_000
MAX_TRIALS = 100_000
#: `--method search` takes about a millisecond a row.
MAX_SEARCH_ROWS = 20_000
MAX_JOBS = 256
MAX_DB = 200
MAX_PANELS = 12
#: An HTML page has this many files, which share these frequencies, and this many typed targets.
MAX_PAGE_FILES, MAX_PAGE_FREQUENCIES, MAX_PAGE_TARGETS = 8, 168, 30
MAX_CURVES = 48
#: Noise is estimated from the lowest frequency of the evidence divided by the first of these, to
#: the highest multiplied by the second. docs/performance.md has the errors that set them.
ESTIMATE_BELOW, ESTIMATE_ABOVE = 3.0, 2.5

# A design file.
MAX_DESIGN_BYTES = 64 * 2**10
MAX_DESIGN_LINE = 4000
MAX_DESIGN_PARTS = 100
MAX_STAGES = 4
MAX_TEMPERATURE_K = 1000
MAX_BLOCK_FILES = 16
#: The size of the file of an S-parameter block, a source or a load.
MAX_LINKED_BYTES = 16 * 2**20
#: The number of kits for each kind of part, and the files and bytes in one kit.
MAX_KITS = 8
MAX_KIT_FILES = 2000
MAX_KIT_BYTES = 256 * 2**20
MAX_BOARD_M = 1.0
MAX_FOOTPRINT_BYTES = 2**20
MAX_FOOTPRINT_PADS = 16
#: The corners of one of a footprint's polygons, and the rectangles that cover all its copper.
MAX_FOOTPRINT_CORNERS, MAX_FOOTPRINT_PIECES = 200, 400
MAX_SUPPLY_VOLTS = 24
MAX_BRACKETS = 8
MAX_LINE_DEG = 3600
#: The angle between the sides of a radial stub, in degrees.
FAN_DEG = (20, 120)

# What `design` can be asked.
MAX_CORNERS = 12
MAX_EFFORT = 100
MAX_SEARCH_STAGES = 3
MAX_DESIGNS = 1000
#: The range of --max-parts. A stage needs at least two bias feeds and two DC blocks.
SEARCH_PARTS = (4, 30)
E_SERIES = ("E6", "E12", "E24", "E48", "E96")

#: Long results are solved and written this many rows at a time, which bounds the memory used.
BLOCK_ROWS = 5000


def require_rows(count: float, method: str = defaults.METHOD) -> None:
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


#: The characters in a transistor's order code.
MAX_PART_NUMBER = 60
