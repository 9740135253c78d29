"""Each folder uses only those below it."""

import ast
import re
from collections import Counter

import pytest

from tests.support import ROOT

PACKAGE = ROOT / "lna_tradeoff"
LAYERS = [
    *("twoport", "autodiff", "noise_model", "tradeoff", "circuit", "bias", "board", "amplifier"),
    *("synthesis", "diagnosis", "formats", "api", "report", "cli"),
]
MATHEMATICS = LAYERS[: LAYERS.index("formats")]
# A result shows itself through `report`, late and lazily; the other two are the ways in.
REACH_UP = {"result.py": {"report"}, "__main__.py": {"cli"}, "__init__.py": set(LAYERS)}
SOURCES = sorted(PACKAGE.rglob("*.py"))


def imports(path):
    """Yield the dotted name of everything that a file imports, wherever it does so."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def within(*layers):
    return [path for layer in layers for path in SOURCES if PACKAGE / layer in path.parents]


def test_every_folder_is_a_layer():
    folders = {path.relative_to(PACKAGE).parts[0] for path in SOURCES if path.parent != PACKAGE}
    assert folders == set(LAYERS)
    assert all((ROOT / "tests" / layer).is_dir() for layer in LAYERS)


def test_nothing_uses_a_layer_above_its_own():
    faults = []
    for path in SOURCES:
        top = path.relative_to(PACKAGE).parts[0]
        allowed = set(LAYERS[: LAYERS.index(top) + 1] if top in LAYERS else REACH_UP.get(top, ()))
        for name in imports(path):
            package, _, rest = name.partition(".")
            layer = rest.partition(".")[0] or "api"  # the package's own names are the API
            if package == "lna_tradeoff" and layer in set(LAYERS) - allowed:
                faults.append((path.name, name))
    assert faults == []


@pytest.mark.parametrize("layer", MATHEMATICS)
def test_the_mathematics_does_no_file_work_and_no_printing(layer):
    for path in within(layer):
        used = {name.partition(".")[0] for name in imports(path)}
        assert not used & {"click", "rich", "os", "sys", "io", "pathlib", "matplotlib"}, path
        calls = (
            n.func for n in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(n, ast.Call)
        )
        assert not {getattr(call, "id", "") for call in calls} & {"open", "print"}, path


def test_only_the_design_file_asks_about_its_format():
    """`circuit` has the released names that tell it."""
    asking = {p for p in SOURCES if re.search(r"(?i)format_\d", p.read_text("utf-8"))}
    released = {PACKAGE / "circuit/design.py", PACKAGE / "circuit/pcb/rules.py"}
    assert asking - set(within("formats/design")) == released


def test_no_two_classes_have_one_name():
    trees = (ast.parse(path.read_text("utf-8")) for path in SOURCES)
    names = Counter(n.name for tree in trees for n in tree.body if isinstance(n, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_the_report_solves_nothing():
    """From the layers that compute, it takes types, constants and units, and no function."""
    computing = tuple(f"lna_tradeoff.{layer}." for layer in (*MATHEMATICS[1:], "api"))
    taken = {name for path in within("report") for name in imports(path)}
    functions = {n for n in taken if n.startswith(computing) and n.rpartition(".")[2].islower()}
    assert functions == {"lna_tradeoff.api.device_points.joined"}


def test_the_command_line_goes_through_the_public_functions():
    inner = tuple(f"lna_tradeoff.{layer}" for layer in MATHEMATICS)
    assert [
        name for path in within("cli") for name in imports(path) if name.startswith(inner)
    ] == []
