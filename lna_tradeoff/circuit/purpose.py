"""What a design is for: the spec that it was made to meet, and the transistors that it uses."""

from dataclasses import dataclass

from lna_tradeoff.circuit.linked import Link


@dataclass(frozen=True)
class StoredSpec:
    """The `[spec]` table of a design file. None means no limit."""

    gain_db: float | None = None
    nf_db: float | None = None
    return_loss_db: float | None = None
    output_return_loss_db: float | None = None
    ripple_db: float | None = None
    #: The edges of each stopband in Hz, and its highest gain in dB.
    stopbands: tuple[tuple[float, float, float], ...] = ()
    min_k: float | None = None
    yield_share: float | None = None
    #: Each tolerance that is not the default: its kind, its fraction and its absolute minimum.
    tolerances: tuple[tuple[str, float, float], ...] = ()

    @property
    def has_limits(self) -> bool:
        return self != StoredSpec(tolerances=self.tolerances)


@dataclass(frozen=True)
class TransistorFiles:
    """The `[transistors]` table of a design file. The files need not exist until they are read."""

    #: The first stage's data. Several files are corners.
    files: tuple[Link, ...] = ()
    #: The data of the later stages, if their transistor is another one.
    second: Link | None = None
    #: The makers' order codes: that of the first transistor, and then that of any second.
    part_numbers: tuple[str, ...] = ()
    #: The rest are the options with which the `files` are read. The first three apply to `second`.
    rn_ohms: bool = False
    extrapolate: bool = False
    estimate_noise: bool = False
    reverse_ports: bool = False
    noise: Link | None = None
    #: Each frequency in Hz at which a data sheet gives NFmin, with that figure in dB.
    nf_min_db: tuple[tuple[float, float], ...] = ()
