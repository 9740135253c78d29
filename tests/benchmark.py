"""Speed, as ratios measured side by side: python -m tests.benchmark [NAME...]

The names are solvers, trials, gradients, kit, board, startup, estimate, rank, members, csv and
reader. The default is all.
It exits with 1 if a target is missed. docs/performance.md holds the current figures.
"""

import compileall
import dataclasses
import os
import re
import subprocess
import sys
import tempfile
import time
import zipfile
from functools import partial
from pathlib import Path

import numpy as np
import skrf

import lna_tradeoff as lt
from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.network import evaluator
from lna_tradeoff.amplifier.tolerance import tolerances as tolerance
from lna_tradeoff.autodiff.tape import Recorder
from lna_tradeoff.twoport.chain import squared
from sample_data import generate
from tests import modelled, oracle
from tests.support import COMMAND, CONDITIONAL, HEMT, SAMPLES

IMPORTS = [sys.executable, "-c", "import skrf, click, rich.table"]
PEAK_MEMORY = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:]);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)
TURN_SECONDS = 0.04
TEN_PARTS = """band = "18-26GHz"
source_inductance = "40pH"
input = ["series 1pF", "shunt 2nH", "series 0.3nH", "shunt 0.1pF", "shunt 900ohm"]
output = ["series 9ohm", "shunt 1nH", "series 0.4nH", "shunt 300ohm", "series 2pF"]
"""
TWO_STAGES = """band = "18-26GHz"
[[stage]]
input = ["series 1pF", "shunt 2nH + 47ohm + supply", "series line 0.4mm 1mm", "shunt 0.1pF"]
source_inductance = "40pH"
output = ["series 9ohm | 1nH", "shunt line 0.2mm 2mm + 22ohm + supply", "series 2pF"]
[[stage]]
input = ["shunt 900ohm + supply", "series 0.3nH", "shunt 0.1pF"]
source_inductance = "30pH"
common = "10ohm | 5pF"
feedback = "680ohm + 2pF"
output = ["shunt 1nH + 33ohm + supply", "series 0.4nH", "series 2pF"]
"""
MDIF = """VAR n = {}
BEGIN ACDATA
# GHz S MA R 50
%F n11x n11y n21x n21y n12x n12y n22x n22y
{}END
BEGIN NDATA
# GHz S MA R 50
%F nfmin n11x n11y rn
{}END
"""
misses = []


def race(*work, repeats):
    """Return the median time of each piece of work, taking turns so that drift hits all alike.

    Every turn lasts at least TURN_SECONDS, so quick work is called several times in one.
    """
    seconds = np.empty((repeats, len(work)))
    for turn in range(repeats):
        for index, function in enumerate(work):
            start, calls = time.perf_counter(), 0
            while (spent := time.perf_counter() - start) < TURN_SECONDS:
                function()
                calls += 1
            seconds[turn, index] = spent / calls
    return np.median(seconds, axis=0)


def report(what, value, *, at_most=np.inf, at_least=0.0, detail=""):
    met = at_least <= value <= at_most
    target = f"<= {at_most:g}" if at_most < np.inf else f">= {at_least:g}"
    print(f"{what:<46}{value:8.2f}  {target:<8}{'ok' if met else 'MISSED':<7}{detail}", flush=True)
    if not met:
        misses.append(what)


def compare(what, seconds, beside, **target):
    report(what, seconds / beside, detail=f"{seconds * 1e3:.4g} / {beside * 1e3:.4g} ms", **target)


def process(*command, codes=(0,)):
    def run():
        done = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        assert done.returncode in codes, done.stderr

    return run


def measured(*commands, repeats=3):
    """Return the median seconds and peak MB of commands that print nothing, run in turn."""

    def once(command):
        start = time.perf_counter()
        peak = int(subprocess.check_output([sys.executable, "-c", PEAK_MEMORY, *command]))
        return time.perf_counter() - start, peak / (2**20 if sys.platform == "darwin" else 2**10)

    return np.median([list(map(once, commands)) for _ in range(repeats)], axis=0)


def available_gain(d, gamma):
    """Equation (6)."""
    delta = d.s11 * d.s22 - d.s12 * d.s21
    size = abs(gamma) ** 2
    c1 = d.s11 - delta * d.s22.conj()
    below = 1 - abs(d.s22) ** 2 + size * (abs(d.s11) ** 2 - abs(delta) ** 2) - 2 * (c1 * gamma).real
    return abs(d.s21) ** 2 * (1 - size) / below


def solvers():
    device = lt.read(HEMT).at(np.linspace(18e9, 26e9, 10_001))
    conditional = lt.read(CONDITIONAL).at(device.freq_hz)
    frequency = skrf.Frequency.from_f(device.freq_hz, unit="Hz")
    s = oracle.s_matrices(device)
    network = skrf.Network(frequency=frequency, s=s, z0=50)
    network.set_noise_a(frequency, device.nf_min_db, device.gamma_opt, device.rn * 50)
    gamma, nf_db = device.gamma_opt * 0.9, 2.0

    def equations():
        excess = abs(gamma - device.gamma_opt) ** 2 / (1 - abs(gamma) ** 2)
        slope = 4 * device.rn / abs(1 + device.gamma_opt) ** 2
        return 10 ** (device.nf_min_db / 10) + slope * excess, available_gain(device, gamma)

    def circles():
        return 10 * np.log10(available_gain(device, network.nf_circle(nf_db, 181)).max(axis=0))

    # A copy has none of the device's cached terms, so each call does all the work.
    def whole_answer(solver, target_db, subject=conditional):
        found = solver(dataclasses.replace(subject), target_db)
        return found.gain_db, found.nf_db, found.gamma_s

    def most_gain():
        return whole_answer(lt.max_gain, nf_db, device)[0]

    drawn, ours = race(circles, most_gain, repeats=100)
    compare("nf_circle at 181 points / max_gain", drawn, ours, at_least=100)
    # The reference is the search, on every tenth frequency, and shares no algebra with either.
    truth = lt.max_gain(device.take(slice(None, None, 10)), nf_db, method="search").gain_db
    errors = [abs(found[::10] - truth).max() for found in (circles(), most_gain())]
    print(f"  worst error: nf_circle {errors[0]:.1e} dB, max_gain {errors[1]:.1e} dB")
    # The conditionally stable sample takes the solvers' longer path, through the ceiling.
    noise, gain, bare = race(
        lambda: whole_answer(lt.min_noise, 11),
        lambda: whole_answer(lt.max_gain, 1.2),
        equations,
        repeats=60,
    )
    compare("min_noise / equations (1) and (6)", noise, bare, at_most=8)
    compare("max_gain / equations (1) and (6)", gain, bare, at_most=8)


def trials():
    """Our answer for each trial is its S-parameters and its noise figure; theirs has no noise."""
    design, count = lt.parse_design(TEN_PARTS), 1000
    device = (data := lt.read(CONDITIONAL)).at(np.linspace(18e9, 26e9, 100))
    values = tolerance.trial_values(design, lt.Tolerances(), count, 0)
    real, frequency = design.parasitics, skrf.Frequency.from_f(device.freq_hz, unit="Hz")
    media, jw = skrf.media.DefinedGammaZ0(frequency, z0=50), 2j * np.pi * device.freq_hz
    bare = skrf.Network(frequency=frequency, s=oracle.s_matrices(device), z0=50).z
    lead = jw * real.lead_inductance_h
    loss = 2 * np.pi * np.sqrt(device.freq_hz * real.inductor_q_at_hz) / real.inductor_q
    ohms = {
        "resistor": lambda r: r + lead,
        "capacitor": lambda c: 1 / (jw * c) + real.capacitor_esr_ohm + lead,
        "inductor": lambda h: 1 / (1 / (h * (jw + loss)) + jw * real.inductor_capacitance_f),
    }

    def cascaded(row):
        parts = [
            (media.shunt_resistor if entry.shunt else media.resistor)(
                ohms[entry.branch.kind](value)
            )
            for entry, value in zip(design.input + design.output, row[1:], strict=True)
        ]
        core = skrf.Network(frequency=frequency, z=bare + (jw * row[0])[:, None, None], z0=50)
        return skrf.network.cascade_list([*parts[:5], core, *parts[5:]]).s

    def figures(amplifier):
        names = "s11", "s12", "s21", "s22", "noise_factor"
        return [getattr(amplifier.nominal, name)() for name in names]

    def ours():
        return evaluator.measure_trials(Lineup(design, data), device.freq_hz, figures, values)

    np.testing.assert_allclose(ours()[2][-1], cascaded(values[-1])[:, 1, 0], rtol=1e-6)
    theirs, batch = race(lambda: list(map(cascaded, values)), ours, repeats=5)
    compare("1,000 trials in scikit-rf / all at once", theirs, batch, at_least=300)


def gradients():
    """What the search asks for: one figure at each point with its gradient, beside values alone."""
    design = lt.parse_design(TWO_STAGES)
    recorder, values = Recorder(design.values.size), design.values[None]
    assert values.size == 25
    lineup, freq_hz = Lineup(design, lt.read(CONDITIONAL)), np.linspace(18e9, 26e9, 100)
    conditions = evaluator.Conditions.of(lineup, freq_hz, np.array([0.15e-3, 1e-3]))
    a = evaluator.assembled(design, conditions, recorder.variables)
    tape = recorder.tape([a.gain(), a.noise_factor(), squared(a.s11()), squared(a.s22()), a.k()])
    for count in (30, 100):  # the search looks at about 30 at a time
        columns = np.arange(count)
        with_gradients = partial(tape.with_gradients, values, 0 * columns, columns, columns % 5)
        seconds = race(with_gradients, partial(tape.over, values, columns), repeats=41)
        compare(f"25 gradients / one evaluation, {count} frequencies", *seconds, at_most=5)


def kit():
    freq_hz = np.geomspace(5e7, 2e10, 401)
    with tempfile.TemporaryDirectory() as folder:
        for tenths in range(10, 210):
            s = modelled.in_series(modelled.coil_ohm(tenths * 1e-10, freq_hz), freq_hz)
            modelled.write_s(Path(folder, f"{tenths / 10}nH.s2p"), s, freq_hz)
        design = lt.parse_design(TEN_PARTS)
        loaded, ranked = race(
            lambda: lt.edit_design(design, inductors=folder),
            lambda: lt.rank(folder, 9, 2),
            repeats=9,
        )
    compare("a kit of 200 files / rank of them", loaded, ranked, at_most=1.5)


def board():
    analyze = [*COMMAND, "analyze", SAMPLES / "k_band.toml", CONDITIONAL]
    with tempfile.TemporaryDirectory() as folder:
        written = ["--board", Path(folder, "amp.kicad_pcb")]
        laid_out, plain = race(
            process(*analyze, *written, codes=(0, 1)), process(*analyze), repeats=15
        )
    compare("analyze, with a KiCad board / without a layout", laid_out, plain, at_most=2)


def startup():
    compileall.compile_dir(Path(lt.__file__).parent, quiet=1)  # as pip does when it installs
    readme, helps, version, imports = race(
        process(*COMMAND, "min-noise", "--gain", "9dB", HEMT),
        process(*COMMAND, "--help"),
        process(*COMMAND, "--version"),
        process(*IMPORTS),
        repeats=60,
    )
    compare("the README's command / imports", readme, imports, at_most=1.15)
    compare("--help / imports", helps, imports, at_most=0.5)
    compare("--version / imports", version, imports, at_most=0.5)


def estimate():
    """The sample, and a file with the 241 frequencies and the package of a real part."""
    packaged = dataclasses.replace(
        generate.HEMT, l_g=500e-12, l_d=450e-12, s_ghz=np.linspace(2, 26, 241), noise_ghz=()
    )
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "bare.s2p")).write_text(generate.touchstone(packaged))
        sweep = *COMMAND, "min-noise", "--gain", "9dB"
        short, bare, imports = race(
            process(*sweep, "--estimate-noise", SAMPLES / "hemt_short_noise.s2p"),
            process(*sweep, "--nfmin", "1.4dB@20GHz", path),
            process(*IMPORTS),
            repeats=20,
        )
    compare("a sweep with --estimate-noise / imports", short, imports, at_most=5)
    compare("a sweep with --nfmin / imports", bare, imports, at_most=5)


def modelled_file(points, **changes):
    grid = np.linspace(2, 30, points)
    return generate.touchstone(
        dataclasses.replace(generate.HEMT, s_ghz=grid, noise_ghz=grid, **changes)
    )


def rank():
    texts = [modelled_file(200, gm=gm) for gm in np.linspace(0.03, 0.06, 40)]
    load = "import glob, sys, skrf\nfor p in glob.glob(sys.argv[1] + '/*'): skrf.Network(p)"
    with tempfile.TemporaryDirectory() as folder:
        for index in range(4000):
            Path(folder, f"{index}.s2p").write_text(texts[index % len(texts)])
        ours, theirs = race(
            process(*COMMAND, "rank", "--gain", "8dB", "--nf", "2dB", folder),
            process(sys.executable, "-c", load, folder),
            repeats=3,
        )
    compare("rank of 4,000 files / skrf.Network loop", ours, theirs, at_most=1)


def members():
    """One file of many devices, beside the same numbers as loose files."""
    texts = [modelled_file(80, gm=gm) for gm in np.linspace(0.03, 0.06, 40)] * 50
    with tempfile.TemporaryDirectory() as folder:
        loose, mdif, archive = (Path(folder, name) for name in ("loose", "all.mdif", "all.zip"))
        loose.mkdir()
        with (
            open(mdif, "w") as blocks,
            zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as zipped,
        ):
            for index, text in enumerate(texts):
                (loose / f"{index}.s2p").write_text(text)
                zipped.writestr(f"{index}.s2p", text)
                s_rows, noise_rows = re.split(r"! GHz .*\n", text)[1:]
                blocks.write(MDIF.format(index, s_rows, noise_rows))
        ranks = (process(*COMMAND, "rank", "--gain=8", "--nf=2", x) for x in (mdif, archive, loose))
        from_mdif, from_zip, from_loose = race(*ranks, repeats=9)
    compare("rank of 2,000 in one MDIF file / loose files", from_mdif, from_loose, at_most=1)
    compare("rank of 2,000 in one zip / loose files", from_zip, from_loose, at_most=1.1)


def csv():
    sweep = [*COMMAND, "min-noise", "--gain", "8dB", HEMT, "--format", "csv", "-o", os.devnull]
    (small, _), (large, peak) = measured(*([*sweep, "--points", str(n)] for n in (10**5, 10**6)))
    compare("CSV of 1,000,000 rows / 100,000 rows", large, small, at_most=11)
    report("  peak memory, MB", peak, at_most=500)


def reader():
    with tempfile.TemporaryDirectory() as folder:
        commands = []
        for points in (10_000, 100_000):
            path = Path(folder, f"{points}.s2p")
            path.write_text(modelled_file(points))
            sweep = ["min-noise", "--gain", "8dB", "--band", "all", "--format", "csv"]
            commands.append([*COMMAND, *sweep, "-o", os.devnull, path])
        (small, small_peak), (large, peak) = measured(*commands)
    compare("a file of 100,000 frequencies / 10,000", large, small, at_most=11)
    report(
        "  peak memory", peak / small_peak, at_most=11, detail=f"{peak:.0f} / {small_peak:.0f} MB"
    )


if __name__ == "__main__":
    benchmarks = {
        function.__name__: function
        for function in (
            solvers,
            trials,
            gradients,
            kit,
            board,
            startup,
            estimate,
            rank,
            members,
            csv,
            reader,
        )
    }
    for name in sys.argv[1:] or benchmarks:
        benchmarks[name]()
    sys.exit(1 if misses else 0)
