"""The options that commands share, each declared once."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from functools import partial, wraps
from itertools import compress
from typing import Any, Literal, TypedDict, TypeVar

import click

import lna_tradeoff as lt
from lna_tradeoff import defaults, quantities
from lna_tradeoff.cli.inputs import Reader
from lna_tradeoff.cli.output import Output
from lna_tradeoff.errors import InputError
from lna_tradeoff.limits import MAX_JOBS
from lna_tradeoff.text import ghz_range, typed, with_unit

_F = TypeVar("_F", bound=Callable[..., Any])
Decorator = Callable[[_F], _F]

#: A path with shell completion but no checks, since the readers and writers give better errors.
PATH = click.Path(readable=False, allow_dash=True)
DEFAULT_BAND = typed(ghz_range(*defaults.BAND_HZ))


def quantity(
    *names: str, parse: Callable[[str], Any], metavar: str, **attributes: Any
) -> Decorator[_F]:
    """Declare an option whose text goes through `parse`."""

    def convert(text: str) -> Any:
        try:
            return parse(text)
        except InputError as error:
            raise click.BadParameter(str(error)) from None

    return click.option(*names, type=convert, metavar=metavar, **attributes)


def quantity_list(
    *names: str, parse: Callable[[str], float], unit: str, **attributes: Any
) -> Decorator[_F]:
    """Declare a repeatable option that takes lists and ranges, and gives each value once."""
    return quantity(
        *names,
        parse=partial(quantities.several, parse=parse, default_unit=unit),
        multiple=True,
        callback=lambda _, __, lists: tuple(dict.fromkeys(v for values in lists for v in values)),
        **attributes,
    )


def default_text(value: float, unit: str = "") -> str:
    """Return the "[default: ...]" text that ends an option's help."""
    return f"  [default: {typed(with_unit(value, unit)) if unit else f'{value:g}'}]"


def given(**values: object) -> dict[str, object]:
    """Return the options that were given."""
    return {key: value for key, value in values.items() if value not in (None, ())}


def group(*decorators: Decorator[Any]) -> Decorator[Any]:
    def apply(function: Any) -> Any:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def bundle(
    name: str, build: Callable[..., object], *declared: Decorator[Any], keys: Sequence[str] = ()
) -> Decorator[Any]:
    """Declare options that reach a command as the single argument `name`.

    `build` makes that argument. It receives the options listed in `keys` or, by default, those that
    its parameters name.
    """
    wanted = keys or inspect.signature(build).parameters

    def apply(command: Callable[..., None]) -> Any:
        @wraps(command)
        def gathered(**options: object) -> None:
            value = build(**{key: options.pop(key) for key in wanted if key in options})
            command(**options, **{name: value})

        return group(*declared)(gathered)

    return apply


files = click.argument("files", metavar="FILE...", nargs=-1, required=True, type=PATH)
#: For a command that can take them from a design file.
optional_files = click.argument("files", metavar="[FILE]...", nargs=-1, type=PATH)
one_file = click.argument("file", type=PATH)


def spec(needs_nf: bool = True) -> Decorator[Any]:
    return group(
        quantity(
            "--gain",
            "gain_db",
            parse=quantities.decibels,
            metavar="GAIN",
            required=True,
            help="The minimum available gain, such as 9dB.",
        ),
        quantity(
            "--nf",
            "nf_db",
            parse=quantities.noise_figure,
            metavar="NF",
            required=needs_nf,
            help="The maximum noise figure, such as 1.5dB or 120K.",
        ),
    )


def _selection(
    band: tuple[float, float] | Literal["all"] | None,
    freq_hz: tuple[float, ...],
    step_hz: float | None,
    points: int | None = None,
) -> lt.Selection:
    return lt.Selection(band, freq_hz, step_hz, points)


def _selections(
    band: Sequence[tuple[float, float] | Literal["all"]],
    freq_hz: tuple[float, ...],
    step_hz: float | None,
    points: int | None,
) -> list[lt.Selection]:
    each = [lt.Selection(one, freq_hz, step_hz, points) for one in dict.fromkeys(band)]
    return each or [lt.Selection(None, freq_hz, step_hz, points)]


def band(default: str = DEFAULT_BAND, points: bool = True, several: bool = False) -> Decorator[Any]:
    """Declare --band, --freq and --step, and also --points if `points` is true.

    With `several`, --band can be repeated, and the command gets a list of `bands`.
    """
    declared: list[Decorator[Any]] = [
        quantity(
            "--band",
            parse=quantities.band,
            metavar="BAND",
            multiple=several,
            help="The frequency band, such as 900MHz-2.4GHz, or 'all' for the whole range of the "
            f"data.{' Repeatable.' * several}  [default: {default}]",
        ),
        quantity_list(
            "--freq",
            "freq_hz",
            parse=quantities.frequency,
            unit="GHz",
            metavar="FREQ",
            help="Use only this frequency, such as 20GHz. Repeatable.",
        ),
        quantity(
            "--step",
            "step_hz",
            parse=quantities.step,
            metavar="FREQ",
            help="Resample the band with this frequency step, such as 0.5GHz.",
        ),
        click.option(
            "--points",
            type=click.IntRange(min=2),
            metavar="N",
            help="Resample the band at N frequencies.",
        ),
    ]
    if several:
        return bundle("bands", _selections, *declared)
    return bundle("band", _selection, *(declared if points else declared[:-1]))


jobs = click.option(
    "--jobs",
    type=click.IntRange(1, MAX_JOBS),
    metavar="N",
    help="The number of worker processes.  [default: one for each core, for a large run]",
)
exact = click.option(
    "--exact",
    is_flag=True,
    help="Meet the target exactly, even where exceeding it would give a better result.",
)


def match(name: str, text: str, port: str = "") -> Decorator[Any]:
    """Declare a return loss option and its VSWR equivalent. `port` is the prefix of both flags."""
    loss_flag, vswr_flag = f"--{port}return-loss", f"--{port}vswr"

    def either(**forms: float | None) -> float | None:
        found = [value for value in forms.values() if value is not None]
        if len(found) > 1:
            raise InputError(f"give {loss_flag} or {vswr_flag}, not both.")
        return found[0] if found else None

    keys = f"{name}_as_loss", f"{name}_as_vswr"
    return bundle(
        name,
        either,
        quantity(loss_flag, keys[0], parse=quantities.loss, metavar="DB", help=text),
        quantity(
            vswr_flag,
            keys[1],
            parse=quantities.vswr,
            metavar="VSWR",
            help=f"The same limit as {loss_flag}, given as a maximum VSWR such as 2.",
        ),
        keys=keys,
    )


class RuleOptions(TypedDict):
    """The keywords that every solving function takes."""

    msg_backoff_db: float | None
    return_loss_db: float | None
    method: Literal["closed-form", "search"]


rules = bundle(
    "rules",
    RuleOptions,
    quantity(
        "--msg-backoff",
        "msg_backoff_db",
        parse=quantities.decibels,
        metavar="DB",
        help="Where the transistor is potentially unstable, set the gain ceiling this far below "
        "the maximum stable gain (MSG). A negative value sets it above MSG.",
    ),
    match(
        "return_loss_db",
        "The minimum input return loss, with the output conjugately matched. 0dB requires only a "
        "stable input.",
    ),
    click.option(
        "--method",
        type=click.Choice(["closed-form", "search"]),
        default=defaults.METHOD,
        help="How the best source is found. The numerical search is slower, and is a cross-check "
        "on the default closed form.",
    ),
    keys=list(RuleOptions.__annotations__),
)


def _resistor(position: str, parse: Callable[[str], float], place: str) -> Decorator[Any]:
    name = f"{position.replace('-', '_')}_ohm"
    return quantity(
        f"--{position}", name, parse=parse, metavar="R", help=f"Add a resistor {place}."
    )


def _stage(
    source_inductance_h: float | None,
    input_series_ohm: float | None,
    input_shunt_ohm: float | None,
    output_series_ohm: float | None,
    output_shunt_ohm: float | None,
) -> lt.Stage:
    return lt.Stage(
        source_inductance_h, input_series_ohm, input_shunt_ohm, output_series_ohm, output_shunt_ohm
    )


stage = bundle(
    "stage",
    _stage,
    quantity(
        "--source-inductance",
        "source_inductance_h",
        parse=quantities.inductance,
        metavar="L",
        help="Add an inductance from the transistor's source or emitter to ground, such as 40pH.",
    ),
    _resistor("input-series", quantities.resistance, "in series with the input, such as 5ohm"),
    _resistor("input-shunt", quantities.shunt, "from the input to ground, such as 2kohm"),
    _resistor("output-series", quantities.resistance, "in series with the output"),
    _resistor("output-shunt", quantities.shunt, "from the output to ground"),
)
rn_ohms = click.option(
    "--rn-ohms",
    is_flag=True,
    help="Read the noise resistance Rn in a Touchstone version 1 or MDIF file as ohms, not as a "
    "normalised value.",
)
reverse_ports = click.option(
    "--reverse-ports",
    is_flag=True,
    help="Exchange ports 1 and 2, for a transistor that was measured with its output on port 1.",
)
extrapolate = click.option(
    "--extrapolate",
    is_flag=True,
    help="Extrapolate the noise data up to 10% beyond their frequency range.",
)
estimate_noise = click.option(
    "--estimate-noise",
    is_flag=True,
    help="Estimate the noise data that a file lacks, by fitting an equivalent circuit to its "
    "S-parameters and to the noise data that it has.",
)


def _by_frequency(
    _: object, __: object, given: Sequence[tuple[float, float]]
) -> dict[float, float]:
    if len(dict(given)) < len(set(given)):
        raise click.BadParameter("it gives two different noise figures at one frequency.")
    return dict(given)


nf_min: Decorator[Any] = quantity(
    "--nfmin",
    "nf_min_db",
    parse=quantities.nf_at_frequency,
    metavar="NF@FREQ",
    multiple=True,
    callback=_by_frequency,
    help="Estimate the noise data from this NFmin of the data sheet, such as 0.6dB@20GHz. "
    "Repeatable.",
)
noise = click.option(
    "--noise",
    "noise_path",
    type=PATH,
    metavar="FILE",
    help="Add a table of noise parameters, which replace the file's at the same frequency. From a "
    "table of NFmin alone, or of measured noise figures, the noise data are solved or estimated.",
)
reader = bundle(
    "reader", Reader, rn_ohms, reverse_ports, extrapolate, estimate_noise, nf_min, noise
)
device = group(stage, reader)


def output_file(text: str, **attributes: Any) -> Decorator[Any]:
    """Declare -o, and with it --force."""
    return group(
        click.option(
            "-o", "--output", "output_path", type=PATH, metavar="FILE", help=text, **attributes
        ),
        click.option(
            "--force",
            is_flag=True,
            help="Let an output replace another kind of file, or an edited board, BOM or netlist.",
        ),
    )


format_option = click.option(
    "--format",
    "output_format",
    type=click.Choice(["table", "csv", "json"], case_sensitive=False),
    help="The format of the report.  [default: table, or by the extension of -o]",
)
plot_option = click.option(
    "--plot",
    "plot_path",
    type=PATH,
    metavar="FILE",
    help="Also plot the results in a .png, .svg or .pdf file.",
)


html_option = click.option(
    "--html",
    "html_path",
    type=PATH,
    metavar="FILE",
    help="Also write an interactive page, which works offline, to this .html file.",
)
details_option = click.option(
    "--details",
    is_flag=True,
    help="Give the whole report, with the response at each frequency and the noise budget.",
)


def output(plot: bool = False, html: bool = False, details: bool = False) -> Decorator[Any]:
    declared = [format_option, output_file("Write the report to a .csv, .json or .txt file.")]
    optional = compress((plot_option, html_option, details_option), (plot, html, details))
    return bundle("output", Output.chosen, *declared, *optional)
