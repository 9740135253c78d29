"""Write a device in the forms other than Touchstone, with a random choice of their spellings."""

import io
import zipfile

import numpy as np

from tests import oracle

UNITS = [("Hz", 1), ("kHz", 1e3), ("MHz", 1e6), ("GHz", 1e9)]


def zipped(members, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return stream.getvalue()


def pair(value, form):
    size = 20 * np.log10(abs(value)) if form == "DB" else abs(value)
    return (value.real, value.imag) if form == "RI" else (size, np.angle(value, True))


def encoded(lines, rng):
    text = rng.choice(["\n", "\r\n", "\r"]).join(lines)
    return text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))


def mdif_lines(d, rng, **variables):
    case, gap, point = (
        rng.choice([str, str.lower, str.upper]),
        rng.choice(" \t;"),
        rng.choice("..,"),
    )
    lines = [case("VAR") + f" {name} = {value}" for name, value in variables.items()]

    def block(kind, reals, values, r=50):
        (unit, hz), form = rng.choice(UNITS), rng.choice(["MA", "DB", "RI"])
        columns = {"F": d.freq_hz / hz} | reals
        for name, value in values.items():
            columns[f"{name}x"], columns[f"{name}y"] = pair(value, form)
        order = rng.sample(list(columns), len(columns))
        options = rng.choice(["# AC ( {} FC 1 0 )", "#AC({})", "# {}"]).format(
            f"{unit} S {form} R {r}"
        )
        head = rng.sample([case(options), case("%" + " ".join(order))], 2)
        rows = [
            gap.join(f"{columns[key][row]:.14e}".replace(".", point) for key in order)
            for row in range(d.freq_hz.size)
        ]
        return [case(f"BEGIN {kind}"), *head, "! a comment", *rows, case("END")]

    r, z_opt = rng.choice([50, 75]), 50 * (1 + d.gamma_opt) / (1 - d.gamma_opt)
    lines += block("ACDATA", {}, {"n11": d.s11, "n12": d.s12, "n21": d.s21, "n22": d.s22})
    return lines + block(
        "NDATA", {"nfmin": d.nf_min_db, "rn": d.rn * 50 / r}, {"n11": (z_opt - r) / (z_opt + r)}, r
    )


def random_mdif(d, rng):
    return encoded(["REM modelled", *mdif_lines(d, rng, Vc="2 V")], rng)


def random_table(d, rng, with_s=True):
    gap, point = rng.choice(
        [(",", "."), (";", ","), ("\t", "."), ("\t", ","), ("  ", "."), (" | ", ".")]
    )
    bracket, (unit, hz) = rng.choice(["{} ({})", "{}[{}]", "{}/{}"]), rng.choice(UNITS)
    style = rng.choice(["MA", "DB", "RI", "polar", "python", "engineer"])

    def cells(form, *columns):
        return [form.format(*row).replace(".", point) for row in zip(*columns, strict=True)]

    def real(heading, values):
        return {heading: cells("{:.14g}", values)}

    def complex_(name, value):
        if style == "polar":
            return {
                f"{name} (mag/deg)": cells(
                    rng.choice(["{:.14g} / {:.14g}", "{:.14g}∠{:.14g}"]), *pair(value, "MA")
                )
            }
        if style == "python":
            return {name: cells("{:.14g}{:+.14g}j", value.real, value.imag)}
        if style == "engineer":
            return {
                name: cells(
                    "{:.14e} {} j{:.14e}",
                    value.real,
                    np.where(value.imag < 0, "-", "+"),
                    abs(value.imag),
                )
            }
        first, second = {
            "MA": rng.choice(
                [(f"{name} mag", f"{name} deg"), (f"|{name}|", f"phase({name})[deg]")]
            ),
            "DB": rng.choice([(f"dB({name})", f"{name}_deg"), (f"{name} (dB)", f"{name} (°)")]),
            "RI": rng.choice([(f"Re({name})", f"Im({name})"), (f"{name}_re", f"{name}_im")]),
        }[style]
        return real(first, pair(value, style)[0]) | real(second, pair(value, style)[1])

    factor = 10 ** (d.nf_min_db / 10)
    least = [
        ("NFmin", "dB", d.nf_min_db),
        ("Fmin", "dB", d.nf_min_db),
        ("Fmin", "linear", factor),
        ("Tmin", "K", 290 * (factor - 1)),
    ]
    name, noise_unit, values = rng.choice(least)
    groups = [
        real(bracket.format(rng.choice(["f", "Freq", "FREQUENCY"]), unit), d.freq_hz / hz),
        real(bracket.format(name, noise_unit), values),
        complex_(rng.choice(["Γopt", "Sopt", "Gopt", "Gamma_opt"]), d.gamma_opt),
        rng.choice(
            [real("Rn/50", d.rn), real(bracket.format("Rn", rng.choice(["Ω", "ohm"])), d.rn * 50)]
        ),
        rng.choice([{}, real("Ga (dB)", oracle.db(abs(d.s21))), {"Lot": ["A7"] * d.freq_hz.size}]),
    ]
    spelling = rng.choice(["S{}{}", "s{}{}", "S({},{})"])
    groups += [
        complex_(spelling.format(i, j), getattr(d, f"s{i}{j}"))
        for i in "12"
        for j in "12"
        if with_s
    ]
    columns = {
        key: column for group in rng.sample(groups, len(groups)) for key, column in group.items()
    }
    rows = [gap.join(row) for row in (columns, *zip(*columns.values(), strict=True))]
    return encoded([*rng.choice([[], ["Typical data, 2 V, 10 mA", ""]]), *rows], rng)
