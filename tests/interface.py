"""All that a program can rely on, as data. To pin a release: python -m tests.interface"""

import dataclasses
import inspect
import json
import tempfile
from pathlib import Path

import click

import lna_tradeoff as lt
from lna_tradeoff.cli.main import COMMANDS, main
from tests.support import CONDITIONAL, HEMT, PHEMT, SAMPLES, rows

FOLDER = Path(__file__).with_name("released")
TABLES = (
    *("min-noise --gain=9", "max-gain --nf=2", "check --gain=9 --nf=2", "rank --gain=9 --nf=2"),
    *("frontier", "cascade", "info", "stabilize", "model"),
)


def flags(name):
    params = main.get_command(click.Context(main), name).params
    options = (param for param in params if isinstance(param, click.Option))
    return sorted(flag for option in options for flag in (*option.opts, *option.secondary_opts))


def fields():
    found = {command: list(rows(*command.split(), CONDITIONAL)[0]) for command in TABLES}
    found["analyze"] = list(rows("analyze", SAMPLES / "k_band.toml", CONDITIONAL)[0])
    board = SAMPLES / "wifi_board.toml"
    with tempfile.TemporaryDirectory() as scratch:
        lt.write(lt.analyze(board), measured := Path(scratch, "modelled.s2p"))
        diagnosis = lt.diagnose(board, measured=measured)
    results = {"parts": lt.parts(SAMPLES / "k_band.toml"), "bom": lt.bom(board)}
    results |= {"diagnose": diagnosis, "rework": lt.rework(board)}
    return found | {name: list(result.to_dataframe()) for name, result in results.items()}


def signature(value):
    """Each parameter's name, whether it is only a keyword, and its default if it has one."""
    return [
        [p.name, p.kind >= p.KEYWORD_ONLY, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(value).parameters.values()
    ]


def attributes(value):
    own = (
        [field.name for field in dataclasses.fields(value)]
        if dataclasses.is_dataclass(value)
        else []
    )
    return sorted({name for name in (*own, *dir(value)) if not name.startswith("_")})


def reached():
    """Values that the manual leads to, though their classes have no public name."""
    board = lt.edit_design(lt.read_design(SAMPLES / "wifi.toml"), layout=True)
    analysis, ranking = lt.analyze(board, PHEMT, trials=2), lt.rank(HEMT, 9, 2)
    return {
        "Analysis.stability": analysis.stability,
        "Analysis.trials": analysis.trials,
        "Analysis.budget": analysis.budget[0],
        "Check.would_pass": lt.check(HEMT, 9, 2).would_pass[0],
        "Design.board": board.board,
        "Design.parasitics": board.parasitics,
        "Design.parts": board.parts[0],
        "Design.stages": board.stages[0],
        "DeviceData.origin": lt.read(HEMT).origin,
        "PartsList.items": lt.parts(board).items[0],
        "Ranking.entries": ranking.entries[0],
        "Stabilization.remedies": lt.stabilize(HEMT).remedies[0],
    }


def interface():
    public = {name: getattr(lt, name) for name in lt.__all__ if name != "InputError"}
    classes = {name: value for name, value in public.items() if inspect.isclass(value)}
    return {
        "flags": {name: flags(name) for name in COMMANDS},
        "fields": fields(),
        "signatures": {name: signature(value) for name, value in public.items()},
        "attributes": {name: attributes(value) for name, value in (classes | reached()).items()},
    }


if __name__ == "__main__":
    sections = (
        f'"{title}": {{\n'
        + ",\n".join(f"  {json.dumps(name)}: {json.dumps(x)}" for name, x in section.items())
        + "\n}"
        for title, section in interface().items()
    )
    FOLDER.mkdir(exist_ok=True)
    with open(FOLDER / f"{lt.__version__}.json", "x") as stream:  # a release's pins never change
        stream.write("{\n" + ",\n".join(sections) + "\n}\n")
