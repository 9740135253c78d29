"""Read a device from a path or a stream."""

from lna_tradeoff.formats.source import Source, read_text, source_name
from lna_tradeoff.formats.touchstone.reader import read_touchstone
from lna_tradeoff.twoport.data import DeviceData


def read(
    source: Source, *, rn_ohms: bool = False, name: str | None = None, require_noise: bool = False
) -> DeviceData:
    """Read a two-port Touchstone file from a path, or from a text or binary stream.

    `rn_ohms` reads a version 1 file whose Rn is in ohms. With `require_noise`, a file without noise
    data is refused here, and not when it is first solved. Raises `InputError`, naming the line.
    """
    name = source_name(source) if name is None else name
    return read_touchstone(read_text(source, name), name, rn_ohms, require_noise)
