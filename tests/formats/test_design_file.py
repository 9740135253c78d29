"""The design file: what is stored, what is typed, and what is refused."""

import io
import random
from pathlib import Path

import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose

import lna_tradeoff as lt
from lna_tradeoff.circuit.design import Parasitics
from lna_tradeoff.cli.main import main
from tests import circuit_oracle
from tests.formats.test_reader_properties import damage
from tests.support import CONDITIONAL, HEMT, STORED, refusal

TYPED = """band = "2.4-2.5GHz"
input = ["series 1.8pF", "shunt 4.3nH + (10pF | 51ohm + supply)"]
output = ["series 1.1kohm | 1.5nH", "shunt open 0.5mm 2mm", "series line 50ohm 43deg"]
"""


def read(content):
    return lt.read_design(io.BytesIO(content.encode() if isinstance(content, str) else content))


def text_of(design):
    stream = io.StringIO()
    lt.write(design, stream)
    return stream.getvalue()


def test_format_1_opens_whole():
    text, data = Path(STORED).read_text(), lt.read(CONDITIONAL)
    found = lt.analyze(STORED, data).to_dataframe()
    meant = circuit_oracle.evaluate(text, data, found.freq_ghz.to_numpy() * 1e9)
    assert_allclose([found.gain_db, found.nf_db], [meant.gain_db, meant.nf_db], atol=1e-6)
    assert text_of(lt.read_design(STORED)) == text.split("\n", 1)[1].replace(
        "= 3.0", "= 3"
    ).replace("0.1nH", "100pH").replace("0.3nH", "300pH")


def test_the_defaults_of_format_1():
    design = read(TYPED)
    assert design.source_inductance_h == 0
    assert design.parasitics == Parasitics(2.45e9, 50, 0.08e-12, 0.25, 0.3e-9, 10e-9)
    assert design.substrate == lt.Substrate(3.66, 0.254e-3, 17e-6, 0.0037)
    assert design.values.tolist() == [
        0,
        1.8e-12,
        4.3e-9,
        10e-12,
        51,
        1100,
        1.5e-9,
        5e-4,
        2e-3,
        50,
        43,
    ]


@pytest.mark.parametrize("seed", range(30))
def test_a_written_design_reads_back_the_same(seed):
    design = read(circuit_oracle.random_design(random.Random(seed)))
    assert read(text_of(design)) == design


@pytest.mark.parametrize(
    "typed",
    [
        TYPED.upper(),
        TYPED.replace("ohm", " Ω").replace("pF", " pf").replace("deg", "°"),
        TYPED.replace("ohm", "\u2126").replace("0.5mm", "500 µm").replace("4.3nH", "0.0043μH"),
        TYPED.replace(" + ", "+")
        .replace(" | ", "|")
        .replace("1.1kohm", "1.1k")
        .replace("51ohm", "51R"),
        TYPED.replace("2.4-2.5GHz", "2400 – 2500 MHz").replace(
            '"series 1.8pF"', "“series\t(1.8pF)”"
        ),
        TYPED.replace("\n", "\r\n").encode("utf-8-sig"),
        TYPED.encode("utf-16"),
        TYPED.replace("0.5mm", "500µm").encode("cp1252"),
    ],
)
def test_as_people_type_it(typed):
    assert read(typed) == read(TYPED)


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("1.8pF", "start with 'series' or 'shunt'"),
        ("series", "it ends where"),
        ("series 1.8", "needs a part's unit"),
        ("series 1,8pF", "decimal point"),
        ("series 1.8xF", "wrong unit"),
        ("series -1pF", "negative"),
        ("series 0pF", "more than zero"),
        ("series 1pF 2nH", "expected '+' or '|'"),
        ("series (1pF", "has no ')'"),
        ("series 1pF)", "has no '('"),
        ("series 1pF + supply", "cannot be in series"),
        ("series 1pF + line 1mm 1mm", "entry of its own"),
        ("shunt supply + 1pF", "nothing can follow"),
        ("shunt (open 1mm 1mm | 1nH) + 1pF", "nothing can follow"),
        ("shunt (line 1mm 1mm | 1nH) + 1pF", "ends the branch"),
        ("shunt line 1mm", "write a line as"),
        ("shunt line 50ohm 2mm", "wrong unit"),
        ("shunt line 50ohm 1e9deg", "at most 3600deg"),
        ("shunt diode", "'diode' is not a part"),
        ("shunt " + "(" * 9 + "1pF" + ")" * 9, "limit of 8"),
    ],
)
def test_a_bad_entry_is_named(entry, cause):
    message = refusal(
        "analyze", "-", HEMT, input=f'band = "20GHz"\noutput = ["series 1pF", "{entry}"]'
    )
    assert f"output entry 2, '{entry}'" in message
    assert cause in message


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("format = 5\nnew_key = 1", "format 5, and this release reads up to format 4"),
        ('format = "one"', "whole number"),
        ('input = ["series 1pF"]', "no band"),
        ('band = "all"', "above zero"),
        (TYPED + "ouput = []", "Did you mean output?"),
        (TYPED + "bypass = 1", "under [parts]"),
        ('band = "1"\n[parts]\ninput = []', "above the first"),
        (TYPED + "[parts]\ninductor_q = 0", "inductor_q: 0 is outside"),
        (TYPED + "[substrate]\nheight = 0.254", "height: '0.254' needs a unit"),
        (TYPED + "[substrate]\npermittivity = nan", "permittivity"),
        (TYPED + "source_inductance = 0.5nH", "in quotes"),
        (TYPED + "source_inductance = false", "in quotes"),
        ('band = "1"\ninput = "series 1pF"', "must be a list"),
        ('band = "1"\ninput = [' + '"series 1pF",\n' * 101 + "]", "limit of 100"),
        ("input = " + "[\n" * 9000, "nest too deeply"),
        ("#" * 70_000, "64 KB"),
        (Path(HEMT).read_text(), "design file comes first"),
    ],
    ids=lambda value: value[-24:],
)
def test_a_bad_file_is_refused(content, cause):
    assert cause in refusal("analyze", "-", HEMT, input=content)


@pytest.mark.parametrize("seed", range(4))
def test_a_damaged_design_gets_an_answer_or_a_clean_refusal(seed):
    rng, codes = random.Random(seed), set()
    for _ in range(60):
        content = damage(Path(STORED).read_bytes(), rng)
        result = CliRunner().invoke(main, ["analyze", "-", HEMT], content)
        codes.add(result.exit_code)
        assert result.stderr.count("Error: ") == (result.exit_code == 2), result.stderr
    assert 2 in codes <= {0, 1, 2}
