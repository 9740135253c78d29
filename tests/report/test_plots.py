"""What the pictures draw."""

import random
import re
import shutil
import subprocess
import sys
from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.path import Path
from matplotlib.text import Text
from numpy.testing import assert_allclose

import lna_tradeoff as lt
from lna_tradeoff.report.pictures import canvas
from lna_tradeoff.tradeoff import loci
from tests import circuit_oracle, nodal_oracle, oracle
from tests.support import (
    CONDITIONAL,
    HEMT,
    ROOT,
    SHORT_NOISE,
    STORED,
    STORED_2,
    column,
    refusal,
    rows,
    run,
)


@pytest.fixture
def drawn(monkeypatch, tmp_path):
    """Run a command, and return its panels."""
    figures = []
    monkeypatch.setattr(canvas, "save", lambda figure, path: figures.append(figure))

    def draw(*args, **keywords):
        run(*args, "-o" if args[0] == "smith" else "--plot", tmp_path / "a.png", **keywords)
        return figures.pop().axes

    return draw


def curve(axes, label):
    (line,) = (line for line in axes.lines if line.get_label().startswith(label))
    return line.get_xydata().T


def values(records, *fields):
    return np.array([column(records, field) for field in fields], dtype=float)


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_formats_and_an_awkward_file_name(tmp_path, name, start):
    source = shutil.copy(HEMT, tmp_path / "$\\bad{$ 噪.s2p")
    result = run("min-noise", "--gain=9", source, "--plot", tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)
    assert "Worst case" in result.stdout


def test_the_papers_two_figures(drawn):
    (axes,) = drawn("min-noise", "--gain=8dB,9dB", HEMT)
    found = rows("min-noise", "--gain=9", HEMT)
    assert_allclose(curve(axes, "Ga ≥ 9 dB"), values(found, "freq_ghz", "nf_db"))
    assert_allclose(curve(axes, "NFmin"), values(found, "freq_ghz", "nf_min_db"))
    assert np.isnan(curve(axes, "Ga ≥ 9 dB")[1, -1])
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Frequency (GHz)", "Noise figure (dB)")

    _, axes = drawn("max-gain", "--nf=1", HEMT, CONDITIONAL)
    found = rows("max-gain", "--nf=1", CONDITIONAL)
    assert_allclose(curve(axes, "NF ≤ 1 dB"), values(found, "freq_ghz", "gain_db"))
    assert_allclose(curve(axes, "MSG")[1], oracle.ceiling_db(lt.read(CONDITIONAL).at(), 0))


def test_a_lone_point_has_a_marker(drawn):
    d = oracle.device(0, np.where(np.arange(200) == 101, 4, 2), 0, 0)
    (axes,) = drawn("min-noise", "--gain=9", "--band=all", "-", input=oracle.touchstone(d))
    line = axes.lines[0]
    assert np.flatnonzero(np.isfinite(line.get_ydata())).tolist() == [101]
    assert line.get_markevery()[101]
    assert line.get_marker() != "None"


def test_check_shades_what_was_not_seen_to_pass(drawn):
    for axes in drawn("check", "--gain=9", "--nf=1.5", HEMT, code=1):
        (shade,) = axes.patches
        assert (shade.get_x(), shade.get_width()) == (20, 6)
    assert not drawn("check", "--gain=9", "--nf=1.5", CONDITIONAL)[0].patches


def test_frontier_and_cascade(drawn):
    (axes,) = drawn("frontier", "--freq=20", "--freq=24", HEMT)
    found = rows("frontier", "--freq=24", HEMT)
    assert_allclose(curve(axes, "24 GHz"), values(found, "gain_db", "nf_db"))
    (axes,) = drawn("cascade", "--next-nf=4", HEMT)
    found = rows("cascade", "--next-nf=4", HEMT)
    assert_allclose(curve(axes, "Best"), values(found, "freq_ghz", "system_nf_db"))
    assert_allclose(
        curve(axes, "Noise match"), values(found, "freq_ghz", "noise_match_system_nf_db")
    )


@pytest.mark.parametrize(
    ("command", "target", "path"),
    [("min-noise", "--gain=10", HEMT), ("max-gain", "--nf=0.8", CONDITIONAL)],
)
def test_the_circles_touch_at_the_reported_source(drawn, command, target, path):
    (axes,) = drawn("smith", "--freq=20", target, path)
    (row,) = rows(command, "--freq=20", target, path)
    d, source = lt.read(path).at(20e9), oracle.polar(row["gamma_s_mag"], row["gamma_s_deg"])
    gain, noise, best, marker, optimum = (
        [1, 1j] @ curve(axes, label) for label in ("Gain", "Noise", "Best", "Γs", "Γopt")
    )
    assert row["status"] == "tradeoff"
    assert_allclose([marker[0], optimum[0], best[0]], [source, d.gamma_opt[0], d.gamma_opt[0]])
    inside = abs(gain) < 0.999
    assert_allclose(oracle.gain_db(d, gain[inside]), row["gain_db"])
    assert_allclose(oracle.nf_db(d, noise), row["nf_db"])
    assert max(abs(line - source).min() for line in (gain, noise, best)) < 0.005
    assert oracle.gain_db(d, noise).max() <= row["gain_db"] + 1e-9  # they do not cross
    labels = axes.get_legend_handles_labels()[1]
    assert ("Unstable sources" in labels) == (path == CONDITIONAL)
    if path == HEMT:
        match = [1, 1j] @ curve(axes, "Conjugate")
        assert_allclose(oracle.gamma_in(d, match).conj(), match)


def test_the_shaded_region_is_where_the_output_is_unstable():
    probes = oracle.CHART[: 100 * 360 : 53, 0]
    for d in oracle.each(oracle.random_devices(13, 150, wild=True)):
        outline = loci.unstable_sources(d)
        shaded = np.zeros(probes.size, dtype=bool)
        if outline.size:
            shaded = Path(np.c_[outline.real, outline.imag]).contains_points(
                np.c_[probes.real, probes.imag]
            )
        size = abs(oracle.gamma_out(d, probes))
        assert (shaded == (size > 1))[abs(size - 1) > 1e-3].all()


def test_the_plot_of_an_amplifier(drawn):
    gain, noise, match, k, wide = drawn("analyze", STORED, CONDITIONAL, code=None)
    text, data = (ROOT / STORED).read_text(), lt.read(CONDITIONAL)
    for axes, label, name in (
        (gain, "Transducer", "gain_db"),
        (noise, "Amplifier", "nf_db"),
        (match, "Input", "input_db"),
        (match, "Output", "output_db"),
        (wide, "Transducer", "gain_db"),
    ):
        ghz, shown = curve(axes, label)
        assert_allclose(
            shown, getattr(circuit_oracle.evaluate(text, data, ghz * 1e9), name), atol=1e-6
        )
    assert (curve(noise, "NFmin")[1] <= curve(noise, "Bound")[1] + 1e-9).all()
    assert [x.lines[0].get_xdata()[[0, -1]].tolist() for x in (k, wide)] == [[2, 30]] * 2


@pytest.mark.parametrize("seed", range(13))
def test_no_label_of_a_schematic_touches_anything(seed, monkeypatch, tmp_path):
    figures = []
    monkeypatch.setattr(canvas, "save", lambda figure, path: figures.append(figure))
    drawn = circuit_oracle.random_design if seed < 6 else nodal_oracle.random_design
    design = lt.parse_design(drawn(random.Random(seed))) if seed < 12 else lt.read_design(STORED_2)
    lt.write(design, tmp_path / "a.png")
    (figure,), (axes,) = figures, figures[0].axes
    FigureCanvasAgg(figure).draw()
    boxes = [
        label.get_window_extent()
        for label in axes.texts
        if not re.fullmatch(r"Q\d", label.get_text())
    ]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    strokes = [x.get_transform().transform_path(x.get_path()) for x in (*axes.lines, *axes.patches)]
    assert len(strokes) > 5
    assert not any(path.intersects_bbox(box, filled=False) for path in strokes for box in boxes)


def test_a_smith_chart_gives_the_greatest_uncertainty_of_its_targets(drawn):
    args = "--freq=18", "--nf=170K,450K", SHORT_NOISE, "--estimate-noise"
    found = rows("max-gain", *args)
    nf_db, uncertainty_db = (np.array(column(found, key)) for key in ("nf_db", "nf_uncertainty_db"))
    each_k = 290 * 10 ** (nf_db / 10) * (10 ** (uncertainty_db / 10) - 1)
    assert f"{each_k.min():.1f}" > f"{each_k.max():.1f}"  # as text, they sort the wrong way
    (axes,) = drawn("smith", *args)
    title = " ".join(text.get_text() for text in axes.figure.findobj(Text))
    assert float(re.search(r"up to ±([\d.]+) K", title)[1]) == pytest.approx(each_k.max(), abs=0.1)


def test_refusals(tmp_path):
    smith = ["smith", "--freq=20", HEMT, "-o", tmp_path / "a.png"]
    assert "unreachable: Ga is at most" in refusal(*smith, "--gain=30")
    assert "either --gain or --nf" in refusal(*smith)
    assert ".png, .svg or .pdf" in refusal("cascade", HEMT, "--plot", tmp_path / "a.bmp")
    assert "48 curves" in refusal("min-noise", "--gain=0:9:0.1", HEMT, "--plot", tmp_path / "a.png")
    assert not list(tmp_path.iterdir())


def test_without_matplotlib(tmp_path):
    code = (
        "import sys; sys.modules['matplotlib'] = None; import lna_tradeoff.cli.main as m; m.main()"
    )
    command = [sys.executable, "-c", code, "cascade", HEMT]
    assert subprocess.run(command, capture_output=True).returncode == 0
    done = subprocess.run([*command, "--plot", tmp_path / "a.png"], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "")
    assert "pip install matplotlib" in done.stderr
