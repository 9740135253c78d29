"""Seeded designs for boards, their geometry in shapely's terms, and KiCad's view of them."""

import json
import random
import re
import shutil
import subprocess
from functools import cache
from pathlib import Path

import pytest
import shapely

import lna_tradeoff as lt
from tests import circuit_oracle
from tests.support import STORED_2

#: Where Debian's kicad-footprints puts the small transistors.
LIBRARY = Path("/usr/share/kicad/footprints/Package_TO_SOT_SMD.pretty")
#: A made-up package of four leads, with the input and the output at opposite corners.
FOOTPRINT = STORED_2.with_name("four.kicad_mod").read_text().rstrip()
FORMS = [
    "shunt X | X | X",
    "shunt line S",
    "shunt line 0.2mm 0.05mm",
    "shunt open 2.5mm 14mm",
    "shunt (X | supply)",
    "shunt supply",
    "shunt X + (X | X + (open S | X + (line S | X + supply)))",
    "shunt (X + X | X) + line S + (line S | open S)",
    "series X | X | X",
    "series line 3mm 0.1mm",
]
COMMONS = ["X | X", "X", "line S", "line S + (X | X + supply)"]
FEEDBACKS = ["X + X", "X + (X | X) + X + X", "X + line S + (X | X + line S)"]


def random_board(seed, footprint=None, pins="1,3"):
    """Return a design with every kind of branch, and rules that are not all the usual ones."""
    rng = random.Random(seed)

    def filled(form):
        def value(match):
            if match[0] == "S":
                return f"{rng.uniform(0.15, 1.2):.3g}mm {rng.uniform(0.1, 4):.3g}mm"
            low, high, unit = rng.choice([(2, 400, "ohm"), (0.1, 3, "pF"), (0.3, 2, "nH")])
            return f"{rng.uniform(low, high):.3g}{unit}"

        return re.sub("[XS]", value, form)

    def ladder():
        entries = circuit_oracle.random_ladder(rng, ideal=False)
        entries += map(filled, rng.choices(FORMS, k=rng.randrange(3)))
        return rng.sample(entries, len(entries))

    design = lt.parse_design('band = "18-26GHz"\nparts.lead_inductance = "0.15nH"')
    for stage in range(1, rng.choice([2, 2, 3])):
        design = lt.edit_design(
            design,
            stage=stage,
            input=ladder(),
            output=ladder(),
            source_inductance=f"{rng.choice([0, 15, 40, 120, 300])}pH",
            common=filled(rng.choice(["", "", rng.choice(COMMONS)])),
            feedback=filled(rng.choice(["", "", rng.choice(FEEDBACKS)])),
        )
    rules = {
        "package": rng.choice(["0201", "0201", "0402", "0603", "0805"]),
        "height": rng.choice(["0.254mm", "0.254mm", "0.127mm", "0.508mm", "1.6mm"]),
        "via": rng.choice(["0.3mm", "0.2mm", "0.4mm", "13mil"]),
        "gap": rng.choice(["0.15mm", "0.1mm", "0.2mm", "6mil"]),
    }
    return lt.edit_design(
        design, **rules, **{"footprint": footprint, "pins": pins} if footprint else {}
    )


def polygon(patch):
    """In millimetres, on a grid of 10 nm."""
    corners = ((at.real, at.imag) for at in patch.corners)
    return shapely.Polygon([[round(x * 1e3 + 1.7e-7, 5) for x in at] for at in corners])


@cache
def kicads_python():
    for python in filter(None, map(shutil.which, ("/usr/bin/python3", "python3"))):
        if not subprocess.run([python, "-c", "import pcbnew"], capture_output=True).returncode:
            return python
    return pytest.skip("KiCad's pcbnew module is not installed")


def in_kicad(*paths):
    script = Path(__file__).with_name("in_kicad.py")
    return json.loads(subprocess.check_output([kicads_python(), script, *paths]))
