"""Read devices from a path or a stream, in any form."""

import warnings
from collections.abc import Callable, Iterator, Mapping

from lna_tradeoff.errors import FileError, InputError
from lna_tradeoff.formats.assemble import Reading, estimated, with_options_noted
from lna_tradeoff.formats.decoding import Source, source_name
from lna_tradeoff.formats.members import members
from lna_tradeoff.text import first_few
from lna_tradeoff.twoport.data import DeviceData
from lna_tradeoff.twoport.grid import Band


def read(
    source: Source,
    *,
    rn_ohms: bool = False,
    name: str | None = None,
    require_noise: bool = False,
    noise: Source | None = None,
    extrapolate: bool = False,
    estimate_noise: bool | Band = False,
    nf_min_db: Mapping[float, float] | None = None,
    reverse_ports: bool = False,
) -> DeviceData:
    """Read one two-port. A bad file raises `InputError`, which names the line.

    Parameters
    ----------
    source : path or stream
        The file, or the name of a member of an archive.
    rn_ohms : bool
        Read Rn as ohms where it would be taken as normalised.
    name : str
        The name to use in messages.
    require_noise : bool
        Refuse a device that has no noise data now, and not when it is first solved.
    noise : path or stream
        A table of noise data, which replace the file's at the same frequency. A table of noise
        figures alone implies an estimate.
    extrapolate : bool
        Extend the noise data by up to 10% in frequency.
    estimate_noise : bool or (float, float)
        Estimate missing noise data. Given a band's edges in Hz, do so only if they are not covered.
    nf_min_db : dict
        NFmin in dB by frequency in Hz, such as {20e9: 0.6}, from which to estimate the noise.
    reverse_ports : bool
        Exchange the ports, for data that have the output on port 1.

    Returns
    -------
    DeviceData
    """
    found = members(source, name)
    first, others = next(found, None), [member.name for member in found]
    if first is None:
        raise _empty(source_name(source) if name is None else name)
    if others:
        names = first_few([first.name, *others], 8)
        problem = f"it holds {len(others) + 1:,} devices, so name one: {names}. `info` lists them."
        raise FileError(first.container or first.name, problem)
    reading = Reading(rn_ohms, require_noise, extrapolate, estimate_noise, reverse_ports)
    if noise is None and not nf_min_db:
        return first.read(reading)
    from lna_tradeoff.formats.added_noise import with_added_noise

    own = first.read(Reading(rn_ohms, reverse_ports=reverse_ports))
    data, figures = with_added_noise(own, noise, nf_min_db, rn_ohms)
    data = with_options_noted(
        data,
        noise="" if noise is None else source_name(noise),
        nf_min_db=tuple((nf_min_db or {}).items()),
        extrapolate=extrapolate,
        estimate_noise=bool(estimate_noise),
    )
    if figures.freq_hz.size:
        return estimated(data, figures)
    implied = bool(nf_min_db or own.estimate)
    return Reading(extrapolate=extrapolate, estimate_noise=estimate_noise or implied).finished(data)


def read_all(
    source: Source,
    *,
    rn_ohms: bool = False,
    require_noise: bool = False,
    skipped: Callable[[InputError], object] | None = None,
    extrapolate: bool = False,
    estimate_noise: bool | Band = False,
    reverse_ports: bool = False,
) -> Iterator[DeviceData]:
    """Yield every device in a file, an archive or an MDIF file, each under its own name.

    It raises `InputError` if none can be read.

    Parameters
    ----------
    source : path or stream
        The file.
    rn_ohms : bool
        Read Rn as ohms where it would be taken as normalised.
    require_noise : bool
        Refuse a device that has no noise data now, and not when it is first solved.
    skipped : callable
        It is given the error of each member that cannot be read, which otherwise draws a warning.
    extrapolate : bool
        Extend the noise data by up to 10% in frequency.
    estimate_noise : bool or (float, float)
        Estimate missing noise data. Given a band's edges in Hz, do so only if they are not covered.
    reverse_ports : bool
        Exchange the ports, for data that have the output on port 1.

    Returns
    -------
    iterator of DeviceData
    """
    reading = Reading(rn_ohms, require_noise, extrapolate, estimate_noise, reverse_ports)
    any_read, faults = False, []
    for member in members(source):
        try:
            data = member.read(reading)
        except FileError as error:
            if not member.container:
                raise
            faults.append(error)
            if skipped:
                skipped(error)
            else:
                warnings.warn(f"skipped {error}", stacklevel=2)
        else:
            any_read = True
            yield data
    if not any_read:
        raise faults[0] if faults else _empty(source_name(source))


def _empty(name: str) -> FileError:
    return FileError(name, "the archive holds no device files.")
