"""Whole boards beside a field solver: the table in docs/performance.md, and the README's claim.

`solved_boards/` has each board's input and output networks as two-ports. They are simulated, not
measured: the exported KiCad file was solved by finite elements with EMerge, with an ESL of 0.15 nH
for each part and an ESR of 0.25 Ω for each capacitor, or from format 3 on with the file's own
figures. A design that is not there is a sample. If a design or the way it is laid out changes, its
two-ports must be solved again.
"""

import math
import re
from pathlib import Path

import pytest
import skrf

import lna_tradeoff as lt
from tests.support import CONDITIONAL, ROOT, SAMPLES

SOLVED = Path(__file__).with_name("solved_boards")
CE3520K3 = "cel_CE3520K3v02n_2-26G_2V_10mA.txt"
#: Each design's title in the table, and the maker's file of its transistor if it is not a sample.
BOARDS = {
    SOLVED / "vmmk1218.toml": ("VMMK-1218", "avago_VMMK1218_2V20mA.s2p"),
    SOLVED / "mgf4941al.toml": ("MGF4941AL", "mitsubishi_MGF4941AL_2V_10mA.s2p"),
    SOLVED / "ce3520k3.toml": ("CE3520K3", CE3520K3),
    SAMPLES / "k_band_board.toml": ("Modelled HEMT, `k_band_board.toml`", None),
    SAMPLES / "k_band.toml": ("Modelled HEMT, `k_band.toml`, off tune", None),
    SOLVED / "mgf4941al_format_3.toml": (
        "MGF4941AL, rough copper",
        "mitsubishi_MGF4941AL_2V_10mA.s2p",
    ),
    SOLVED / "ce3520k3_format_3.toml": ("CE3520K3, rough copper, with a radial stub", CE3520K3),
    SOLVED / "hemt_format_3.toml": ("Modelled HEMT, rough copper, with a radial stub", None),
    SOLVED / "ce3520k3_19ghz.toml": ("CE3520K3 for 12 dB", CE3520K3),
    SOLVED / "ce3520k3_24ghz.toml": ("CE3520K3 for 14 dB", CE3520K3),
    SOLVED / "tgf2018_25ghz.toml": (
        "TGF2018 for 7 dB",
        "qorvo_TGF2018_Noise_parameters_Vds2V_Ids28mA.s2p",
    ),
    SOLVED / "hemt_21ghz.toml": ("Modelled HEMT for 9 dB", None),
    SOLVED / "hemt_22ghz.toml": ("Modelled HEMT for 7.5 dB", None),
}


def documented():
    """Return the table's cells by board: the band, the points, gain, noise figure and K."""
    section = (
        (ROOT / "docs/performance.md").read_text("utf-8").split("# Comparison with a field solver")
    )
    table = re.search(r"(?:^\|.*\n)+", section[1], re.M)[0].replace("−", "-")
    rows = ([cell.strip() for cell in row.split("|")[1:-1]] for row in table.splitlines()[2:])
    return {title: cells for title, *cells in rows}


def span(differences):
    ends = differences.min(), differences.max()
    least, most = (f"{end:+.2f}" if round(end, 2) else "0.00" for end in ends)
    return least if least == most else f"{least} to {most}"


@pytest.mark.parametrize("path", BOARDS, ids=lambda path: path.stem)
def test_each_row_is_the_field_solvers_figures_less_ours(path, request):
    title, makers = BOARDS[path]
    transistor = request.getfixturevalue("vendor") / "files" / makers if makers else CONDITIONAL
    files = {side: SOLVED / f"{path.stem}_{side}.s2p" for side in ("input", "output")}
    freq_hz = skrf.Network(str(files["input"])).f
    board = lt.edit_design(lt.read_design(path), layout=True)
    solved = lt.edit_design(
        board, layout=False, **{side: [f'series file "{file}"'] for side, file in files.items()}
    )
    ours, field = (
        lt.analyze(each, transistor, band=lt.Selection(freq_hz=freq_hz)).judged
        for each in (board, solved)
    )
    assert field.k.min() >= 1 or not board.is_format_3
    assert ours.freq_hz == pytest.approx(freq_hz)
    assert documented()[title] == [
        f"{freq_hz[0] / 1e9:g}–{freq_hz[-1] / 1e9:g}",
        str(freq_hz.size),
        span(field.figures.gain_db - ours.figures.gain_db),
        span(field.figures.nf_db - ours.figures.nf_db),
        span(field.k - ours.k),
    ]


def test_every_row_of_the_table_is_computed():
    assert list(documented()) == [title for title, _ in BOARDS.values()]


@pytest.mark.parametrize(
    ("column", "claim"),
    [(2, "gain is within {:g} dB of a field solver's"), (3, "noise within {:g} dB")],
    ids=["gain", "noise"],
)
def test_the_readme_gives_the_tables_worst_case(column, claim):
    """It reads the table, which the tests above hold, so that it needs no maker's file."""
    ends = [end for cells in documented().values() for end in cells[column].split(" to ")]
    hundredths = max(abs(round(100 * float(end))) for end in ends)
    readme = " ".join((ROOT / "README.md").read_text("utf-8").split())
    assert claim.format(math.ceil(hundredths / 5) / 20) in readme
