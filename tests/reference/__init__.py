"""The pages in docs/reference, generated from the code. To refresh: python -m tests.reference"""

import dataclasses
import inspect
import re
from pathlib import Path

import click

import lna_tradeoff as lt
from lna_tradeoff import defaults
from lna_tradeoff.circuit.conventions import FOR_ASSEMBLY
from lna_tradeoff.circuit.pcb.presets import stackup_values
from lna_tradeoff.cli.main import COMMANDS, main
from lna_tradeoff.text import with_unit
from tests import interface
from tests.circuit_oracle import tomllib
from tests.support import ROOT

FOLDER = ROOT / "docs" / "reference"
MEANINGS = tomllib.loads(Path(__file__).with_name("field_meanings.toml").read_text("utf-8"))
TITLES = {
    "min-noise": "min-noise and max-gain",
    "analyze": "analyze and design",
    "rework": "design --keep-copper",
    "parts": "A parts list",
    "bom": "A bill of materials",
}


def page(title, *pieces):
    generated = "This page is generated from the code, by `python -m tests.reference`."
    return "\n\n".join([f"# {title}", generated, *pieces]) + "\n"


def table(titles, lines):
    each = [titles, ["---"] * len(titles), *lines]
    return "\n".join("| " + " | ".join(x.replace("|", r"\|") for x in row) + " |" for row in each)


def options():
    pieces = []
    for name in COMMANDS:
        context = click.Context(command := main.get_command(click.Context(main), name))
        usage = " ".join(["lna-tradeoff", name, *command.collect_usage_pieces(context)])
        about = inspect.cleandoc(command.help).split("\b")[0].strip()
        lines = [
            (group * (not at), f"`{record[0]}`", " ".join(record[1].split()))
            for group, own in command.groups.items()
            for at, record in enumerate(filter(None, (x.get_help_record(context) for x in own)))
        ]
        pieces += [f"## {name}", f"`{usage}`", about, table(("Group", "Option", "Meaning"), lines)]
    return page("Options", *pieces)


def columns():
    """Return the fields of each kind of output, as it really gives them."""
    found = {command.split()[0]: own for command, own in interface.fields().items()}
    return {TITLES.get(name, name): own for name, own in found.items() if name != "max-gain"}


def meaning(output, field):
    """A field that an output does not explain means what it does for `min-noise`."""
    return MEANINGS.get(output, {}).get(field) or MEANINGS["min-noise and max-gain"][field]


def fields():
    pieces = ["The fields are in column order. [Commands](../commands.md#output) has their forms."]
    for output, own in columns().items():
        lines = [(str(at), f"`{x}`", meaning(output, x)) for at, x in enumerate(own, 1)]
        pieces += [f"## {output}", table(("Column", "Field", "Meaning"), lines)]
    return page("Fields", *pieces)


def signature(name, value):
    bare = [x.replace(annotation=x.empty) for x in inspect.signature(value).parameters.values()]
    return re.sub(r"Stage\([^)]*\)", "Stage()", f"{name}{inspect.Signature(bare)}")


def python():
    public = {name: getattr(lt, name) for name in lt.__all__}
    pieces = ["## Functions"]
    for name, value in public.items():
        if not inspect.isclass(value):
            text = f"```text\n{inspect.getdoc(value)}\n```"
            pieces += [f"### {name}", f"`{signature(name, value)}`", text]
    pieces.append("## Classes")
    for name, value in public.items():
        if inspect.isclass(value):
            pieces += [f"### {name}", inspect.getdoc(value)]
            if name != "InputError":
                pieces.append(table(("Attribute", "Meaning"), members(value)))
    return page("Python names", *pieces)


def members(kind):
    """Yield each attribute, with the comment above its field or the start of its docstring."""
    ours = (each for each in kind.__mro__ if each.__module__.startswith("lna_tradeoff"))
    source = "".join(map(inspect.getsource, ours))
    comments = {name: x for x, name in re.findall(r"((?:    #: .*\n)+)    (\w+):", source)}
    own = {x.name for x in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    own |= set(getattr(kind, "_fields", ()))
    for name in interface.attributes(kind):
        if name in own:
            yield f"`{name}`", " ".join(comments.get(name, "").replace("#:", "").split())
        elif not hasattr(tuple, name):
            text = inspect.getdoc(getattr(kind, name)) or ""
            yield f"`{name}`", " ".join(text.split("\n\n")[0].split())


def presets():
    def mm(metres):
        return f"{metres * 1e3:g} mm"

    def stackup(name, own):
        copper_m = stackup_values(name, FOR_ASSEMBLY)["copper_m"]
        return (
            f"`{name}`",
            f"{mm(own.height_m)} ±{own.height_tolerance * 100:g}%",
            f"{own.permittivity:g} ±{own.permittivity_tolerance * 100:g}%",
            f"{own.loss_tangent:g}",
            f"{copper_m * 1e6:g} µm",
            "4" if own.core_m else "2",
        )

    def package(name, own):
        return (
            f"{own.inductor_q:g} from {with_unit(own.inductor_q_from_hz, 'Hz')} up",
            *(with_unit(x, "F") for x in (own.inductor_capacitance_f, own.resistor_capacitance_f)),
            with_unit(own.lead_inductance_h, "H"),
            f"{own.capacitor_esr_ohm:g} Ω up to {with_unit(defaults.ESR_UP_TO_HZ, 'Hz')}",
            " to ".join(with_unit(x, "H") for x in own.inductors_h),
            " to ".join(with_unit(x, "F") for x in own.capacitors_f),
            with_unit(defaults.RESISTOR_WATTS[name], "W"),
            *map(mm, defaults.PACKAGES[name][:4]),
        )

    keys = "inductor_q inductor_capacitance resistor_capacitance lead_inductance capacitor_esr"
    titles = [
        *(f"`{key}`" for key in keys.split()),
        *("Inductors that are sold", "Capacitors that are sold", "A resistor's rating"),
        *(f"`{key}`" for key in ("pad_width", "pad_length", "pad_gap", "transistor_pad")),
    ]
    packages = [package(*each) for each in defaults.GENERIC_PARTS.items()]
    return page(
        "Stack-ups and packages",
        "## Stack-ups",
        table(
            ("Name", "Top dielectric", "Permittivity", "Loss tangent", "Finished copper", "Layers"),
            [stackup(*each) for each in defaults.STACKUPS.items()],
        ),
        "## Chip packages",
        table(("", *defaults.GENERIC_PARTS), zip(titles, *packages, strict=True)),
    )


PAGES = {"options.md": options, "fields.md": fields, "python.md": python, "presets.md": presets}
