"""The HTML pages, as a browser shows them."""

import cmath
import io
import math
import shutil
import subprocess
import sys

import numpy as np
import pytest

import lna_tradeoff as lt
from lna_tradeoff.api.pages.review import SeenSource
from tests.browser import chromium, glyphs, opened
from tests.support import CONDITIONAL, HEMT, PHEMT, SAMPLES, SHORT_NOISE, csv_rows, refusal, run

WIFI_BOARD = SAMPLES / "wifi_board.toml"
MOST_BYTES = 4_000_000


@pytest.fixture(scope="module")
def browser():
    with chromium() as found:
        yield found


@pytest.fixture
def show(browser, tmp_path):
    def written(*command, code=0):
        run(*command, "--html", tmp_path / "page.html", code=code)
        assert (tmp_path / "page.html").stat().st_size < MOST_BYTES
        return opened(browser, tmp_path / "page.html")

    return written


def press(page, slider, key, times=1):
    for _ in range(times):
        page.press(f"#{slider}", key)
    return page.inner_text(f"#{slider}-text").replace(" ", "")


def table(page):
    return [row.locator("td").all_inner_texts() for row in page.locator("#answers tbody tr").all()]


def gamma_of(row):
    return cmath.rect(float(row["gamma_s_mag"]), math.radians(float(row["gamma_s_deg"])))


def circle(page, name):
    drawn = glyphs(page, "smith", name)
    return complex(drawn["x"][0], drawn["y"][0]), drawn["radius"][0]


def textbook(path, freq_hz, gamma_s):
    """Return NF and Ga in dB and |Γout|, by the formulas in any textbook."""
    at = lt.read(path).sample(np.array([freq_hz]))
    s11, s12, s21, s22, opt = (x[0] for x in (at.s11, at.s12, at.s21, at.s22, at.gamma_opt))
    out, spare = abs(s22 + s12 * s21 * gamma_s / (1 - s11 * gamma_s)), 1 - abs(gamma_s) ** 2
    factor = 10 ** (at.nf_min_db[0] / 10)
    factor += 4 * at.rn[0] * abs(gamma_s - opt) ** 2 / (spare * abs(1 + opt) ** 2)
    gain = abs(s21) ** 2 * spare / (abs(1 - s11 * gamma_s) ** 2 * (1 - out**2))
    return 10 * math.log10(factor), 10 * math.log10(abs(gain)), out


@pytest.mark.parametrize(
    ("command", "flag", "target"),
    [("min-noise", "--gain", "8.73dB"), ("max-gain", "--nf", "1.9dB")],
)
def test_the_sliders_give_the_numbers_of_the_csv(show, command, flag, target):
    with show(command, flag, target, HEMT, CONDITIONAL) as page:
        assert press(page, "target", "ArrowRight", 0) == target
        for keys in (("ArrowLeft", "ArrowRight"), ("Home", "ArrowLeft"), ("PageUp", "ArrowRight")):
            freq, moved = press(page, "frequency", keys[0]), press(page, "target", keys[1], 2)
            expected = csv_rows(command, flag, moved, "--freq", freq, HEMT, CONDITIONAL)
            for cells, row in zip(table(page), expected, strict=True):
                nf, _, gain, gamma, _, k, status, _ = cells
                assert (nf, gain, k, status) == (
                    *(
                        f"{float(row[x]):.{n}f}"
                        for x, n in (("nf_db", 3), ("gain_db", 2), ("k", 2))
                    ),
                    row["status"],
                )
                assert gamma == f"{abs(gamma_of(row)):.3f}∠{float(row['gamma_s_deg']):.1f}°"
            touches = glyphs(page, "smith", "touch")
            drawn = np.array(touches["x"]) + 1j * np.array(touches["y"])
            assert drawn == pytest.approx(list(map(gamma_of, expected)), abs=2e-4)


def test_the_circles_are_those_of_the_answer_and_they_touch(show):
    with show("min-noise", "--gain", "12dB", "--band", "18-22GHz", CONDITIONAL) as page:
        assert press(page, "frequency", "End") == "22.0GHz"
        nf_db, gain_db = (float(table(page)[0][at]) for at in (0, 2))
        (gain, gain_r), (noise, noise_r), (stable, stable_r) = (
            circle(page, name) for name in ("gainCircle", "noiseCircle", "unstable")
        )
        assert abs(gain - noise) == pytest.approx(gain_r + noise_r, abs=1e-3)
        for turn in (0.9 + 0.1j, 1, 0.9 - 0.1j):
            inward = -gain / abs(gain) * turn / abs(turn)
            on_each = noise + noise_r * inward, gain + gain_r * inward, stable + stable_r * inward
            found = [textbook(CONDITIONAL, 22e9, x)[at] for at, x in enumerate(on_each)]
            assert found == pytest.approx([nf_db, gain_db, 1], abs=0.005)
        assert textbook(CONDITIONAL, 22e9, stable + 0.9 * stable_r * inward)[2] > 1
        assert glyphs(page, "smith", "unstable")["inner"] == [0]


def test_the_chart_zooms_and_the_pointer_reads_off_a_source(show):
    with show("min-noise", "--gain", "9dB", "--freq", "22GHz", HEMT) as page:
        box = page.locator("#smith").bounding_box()
        middle = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        page.mouse.move(*middle)
        nf_db, gain_db, _ = textbook(HEMT, 22e9, 0)
        assert page.inner_text("#readout").split("\n") == [
            *("Γ = 0.000∠0.0°", "Z = 50.0 + j0.0 Ω"),
            f"NF = {nf_db:.2f} dB, Ga = {gain_db:.2f} dB",
        ]
        for _ in range(3):
            page.get_by_text("Zoom in").press("Enter")
        page.wait_for_timeout(300)
        page.mouse.move(middle[0] + 1, middle[1])
        size, degrees = page.inner_text("#readout").split("°")[0][4:].split("∠")
        (row,) = csv_rows("min-noise", "--gain", "9dB", "--freq", "22GHz", HEMT)
        assert abs(cmath.rect(float(size), math.radians(float(degrees))) - gamma_of(row)) < 0.02


def test_an_estimate_shows_its_uncertainty(show):
    command = "max-gain", "--nf", "170K", "--estimate-noise", SHORT_NOISE
    with show(*command) as page:
        assert press(page, "frequency", "Home") == "18.0GHz"
        (cells,), row = table(page), csv_rows(*command)[0]
        assert float(cells[0]) == pytest.approx(float(row["noise_temp_k"]), abs=0.005)
        assert (cells[1][0], cells[-1]) == ("±", "≈")
        assert all(glyphs(page, name, f"{name}Spread")["x"] for name in ("sweep", "curve"))
        assert press(page, "target", "ArrowRight").endswith("K")


def test_a_file_that_lacks_a_frequency_has_no_numbers_there(show):
    with show("min-noise", "--gain", "5dB", "--band", "all", PHEMT, CONDITIONAL) as page:
        press(page, "frequency", "End")
        assert [any(map(str.isdigit, "".join(row))) for row in table(page)] == [False, True]
        page.locator("#answers input").last.uncheck()
        assert glyphs(page, "smith", "touch")["x"] == []


def test_a_large_sweep_is_thinned_and_says_so(show):
    files = sorted(SAMPLES.glob("hemt_2V*.s2p"))
    many = "--gain", "6:10:0.1", "--points", "401", "--estimate-noise", "--format", "csv"
    with show("min-noise", *many, *files, *files, SHORT_NOISE) as page:
        text = " ".join(page.inner_text("main").split())
        assert all(x in text for x in ("8 of the 9 files", "of the 401 freq", "of the 41 targets"))


def test_a_thinned_sweep_keeps_its_worst_case_and_every_curve(show):
    command = "min-noise", "--gain", "9dB", "--points", "1001", HEMT
    worst = max(csv_rows(*command), key=lambda row: float(row["nf_db"] or 0))
    with show(*command, "--format", "csv") as page:
        drawn = glyphs(page, "sweep", "sweep")["y"][0]
        assert np.nanmax(drawn) == pytest.approx(float(worst["nf_db"]), abs=1e-3)
        assert press(page, "frequency", "End") == "26.000GHz"
        assert max(glyphs(page, "curve", "curve")["x"][0]) == pytest.approx(
            float(csv_rows(*command)[-1]["gain_limit_db"]), abs=1e-3
        )


def test_a_files_name_stays_text(show, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = "</script><b>$$x$$<!--&amp;/{{7}}.s2p"
    (tmp_path / name).parent.mkdir(parents=True)
    for each in (name, "{{7}}.s2p"):
        shutil.copy(PHEMT, each)
    commands = (
        ("min-noise", "--gain", "9dB", "--band", "2-3GHz"),
        ("analyze", SAMPLES / "wifi.toml"),
    )
    for command in commands:
        with show(*command, name, "{{7}}.s2p") as page:
            assert name in page.inner_text("main")
            assert page.locator("b").count() == 0


def test_a_boards_page_has_the_whole_review(show):
    command = "analyze", WIFI_BOARD, "--gain", "15.1dB", "--stopband", "5-6GHz:3dB", "--trials", 200
    with show(*command) as page:
        row, text = csv_rows(*command)[0], " ".join(page.inner_text("main").split())
        assert page.inner_text("#verdict").startswith("PASS")
        assert 0.5 < float(row["passing_share"]) < 1
        assert f"{100 * float(row['passing_share']):g}% of the trials meet 15.1 dB" in text
        assert {"Noise beside its bound", "The source that Q1 sees", "Stopband 5–6 GHz"} < {
            *page.locator("h3").all_inner_texts()
        }
        assert page.evaluate("[...document.images].map(x => x.naturalWidth > 0)") == [True, True]
        listed = {x.split("\t")[0] for x in page.locator("#bom tbody tr").all_inner_texts()}
        assert listed == {", ".join(names) for names in lt.bom(WIFI_BOARD).lines.values()}


def test_a_diagnosis_has_its_measurement_and_its_causes(show, tmp_path):
    wrong = lt.parse_design(WIFI_BOARD.read_text().replace("series 2.4pF", "series 1pF"))
    lt.write(lt.analyze(wrong, PHEMT), tmp_path / "modelled.s2p")
    with show("diagnose", WIFI_BOARD, "--measured", tmp_path / "modelled.s2p") as page:
        assert page.inner_text("#verdict").startswith("EXPLAINED")
        assert "C5" in page.inner_text("#verdict table")
        legend = page.locator(".legend").first.inner_text()
        assert all(each in legend for each in ("Gain, measured", "Gain, before the fit"))


def test_a_design_and_a_file_without_noise_have_pages(show, tmp_path):
    with show(
        "design", "--gain", "12dB", "--band", "2.4-2.5GHz", "--effort", 0.05, "--no-layout", PHEMT
    ) as page:
        assert page.inner_text("#verdict").startswith("FOUND")
        assert "Board" not in page.locator("h2").all_inner_texts()
    with show("analyze", SAMPLES / "k_band.toml", SHORT_NOISE, code=None) as page:
        assert "noise data do not cover the band" in page.inner_text("main")


def test_the_source_that_the_transistor_sees():
    text = """format = 1
        band = "2.4-2.5GHz"
        input = ["shunt 100ohm", "series 75ohm"]
        output = []
        parts = {lead_inductance = "1nH"}"""
    seen = SeenSource.of(lt.analyze(lt.parse_design(text), PHEMT))
    lead = 2j * np.pi * seen.freq_hz * 1e-9
    ohms = 75 + lead + 1 / (1 / 50 + 1 / (100 + lead))
    assert seen.gamma_s == pytest.approx((ohms - 50) / (ohms + 50))
    assert seen.gamma_opt == pytest.approx(lt.read(PHEMT).sample(seen.freq_hz).gamma_opt)


def test_only_a_page_of_ours_is_replaced(tmp_path):
    command, path = ("min-noise", "--gain", "9dB", HEMT, "--html"), tmp_path / "index.html"
    path.write_text("<!DOCTYPE html><p>Mine")
    assert "--force" in refusal(*command, path)
    assert path.read_text().endswith("Mine")
    run(*command, path, "--force")
    run(*command, path)
    assert "must end in .html" in refusal(*command, tmp_path / "page.png")


def test_python_writes_a_page():
    lt.write(
        [lt.sweep(x, gain_db=9) for x in (HEMT, CONDITIONAL)], out := io.StringIO(), form="html"
    )
    assert out.getvalue().count("hemt_conditional.s2p") > 1
    for wrong, cause in (
        (lt.info(HEMT), "no HTML page"),
        ([lt.sweep(HEMT, gain_db=9), lt.sweep(HEMT, nf_db=2)], "must differ only"),
        ([], "one or more"),
    ):
        with pytest.raises(lt.InputError, match=cause):
            lt.write(wrong, out, form="html")


def test_the_main_job_loads_none_of_it():
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "lna_tradeoff",
        "min-noise",
        "--gain=9",
        HEMT,
    ]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert not [name for name in ("bokeh", "jinja2", ".web", ".pages") if name in imports]
