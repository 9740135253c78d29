"""The docs say what the program does."""

import doctest
import inspect
import re
import shutil

import pytest
from click.testing import CliRunner

import lna_tradeoff as lt
from lna_tradeoff.cli.main import COMMANDS, main
from lna_tradeoff.formats.design import keys
from tests import reference
from tests.support import HEMT, PHEMT, ROOT, STORED, options_of, run
from tests.transcripts import PAGES, replayed

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
each_command = pytest.mark.parametrize("name", COMMANDS)


def doc(name):
    return (ROOT / name).read_text("utf-8")


@each_page
def test_shown_output_has_not_drifted(page, tmp_path):
    assert replayed(page, tmp_path) == doc(page)


@pytest.mark.parametrize(
    "page",
    [*PAGES, ROOT / "CHANGELOG.md", *sorted(reference.FOLDER.glob("*.md"))],
    ids=lambda x: x.name,
)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", doc(page)):
        target = page.parent / name if name else page
        assert target.exists(), name
        headings = re.findall(r"(?m)^#+ (.*)", doc(target)) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings]
    assert page.name == "README.md" or f"({page.relative_to(ROOT)})" in doc("README.md")


def test_the_python_page(monkeypatch):
    monkeypatch.chdir(ROOT)
    text = doc("docs/python.md")
    examples = doctest.DocTestParser().get_doctest(
        text.replace("```", ""), {}, "python.md", None, 0
    )
    result = doctest.DocTestRunner().run(examples)
    assert (result.failed, result.attempted > 5) == (0, True)


@each_command
def test_every_option_is_documented(name):
    options = options_of(name)
    section = doc("docs/reference/options.md").split(f"## {name}\n")[1].split("\n## ")[0]
    documented = set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", section))
    assert {flag for option in options for flag in option.opts} <= documented
    assert all(option.help for option in options)


@each_command
def test_the_example_in_each_help_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(HEMT, "dev.s2p")
    (tmp_path / "library").mkdir()
    (tmp_path / "library" / "a.s2p").write_text(
        "#\n5 0 0 9 0 0 0 0 0\n6 0 0 9 0 0 0 0 0\n5 1 0 0 1\n6 1 0 0 1"
    )
    shutil.copy(STORED, "amp.toml")
    lt.write(lt.analyze(STORED, HEMT), "vna.s2p")
    (example,) = re.findall(r"Example:\n +lna-tradeoff (.*)", run(name, "--help").stdout)
    assert example.startswith(name)
    run(
        *example.split(),
        *["--effort=0.02", "--jobs=1"] * (name == "design"),
        code=None if name in ("analyze", "design") else 0,
    )


@pytest.mark.parametrize("name", reference.PAGES)
def test_the_reference_is_current(name):
    assert reference.PAGES[name]() == doc(reference.FOLDER / name), "run python -m tests.reference"


def test_no_meaning_is_left_over_from_a_field_that_has_gone():
    columns = reference.columns()
    assert [(x, own.keys() - {*columns[x]}) for x, own in reference.MEANINGS.items()] == [
        (x, set()) for x in reference.MEANINGS
    ]


@pytest.mark.parametrize("name", [x for x in lt.__all__ if not inspect.isclass(getattr(lt, x))])
def test_a_public_function_describes_each_parameter(name):
    function = getattr(lt, name)
    section = inspect.getdoc(function).split("----------")[1].split("Returns\n")[0]
    headings = re.findall(r"(?m)^\**(\w[\w, ]*?)(?: :|$)", section)
    assert sorted(", ".join(headings).split(", ")) == sorted(inspect.signature(function).parameters)


def test_the_design_file_that_is_shown_is_read():
    texts = re.findall(r"```toml\n(.*?)```", doc("docs/design-file.md"), re.S)
    assert [lt.analyze(lt.parse_design(text), PHEMT).notes for text in texts] == [[]]


def test_every_key_of_a_design_file_is_documented():
    pages = doc("docs/design-file.md") + doc("docs/board.md")
    assert [key for key in keys.KEYS.keys() - keys.LAYOUT if f"`{key}`" not in pages] == []


def test_ci_runs_the_readmes_commands():
    commands = re.findall(r"^python3 -m venv .*", doc("README.md"), re.M)
    assert len(commands) == 2
    assert all(command in doc(".ci/run") for command in commands)


def test_shell_completion():
    (variable,) = set(re.findall(r"(\w+_COMPLETE)=", doc("docs/commands.md")))
    env = {variable: "bash_complete", "COMP_WORDS": "lna-tradeoff check --ret", "COMP_CWORD": "2"}
    assert CliRunner().invoke(main, env=env).stdout.strip() == "plain,--return-loss"
