"""Many devices in one file: zip archives and MDIF."""

import io
import json
import os
import random
import zipfile
from pathlib import Path

import numpy as np
import pytest

import lna_tradeoff as lt
from lna_tradeoff.formats import archive
from tests import oracle
from tests.formats.writers import mdif_lines, zipped
from tests.support import CONDITIONAL, HEMT, column, process, refusal, rows, run

RANK = ["rank", "--gain=9", "--nf=2", "--band=all"]
TEXT = Path(HEMT).read_text()
MDIF = """VAR Ic = 5 mA
BEGIN ACDATA
# AC ( GHZ S MA R 50 FC 1 0 )
%F n11x n11y n21x n21y n12x n12y n22x n22y
1 0.5 -60 4 120 0.05 40 0.4 -30
END
BEGIN NDATA
# GHZ S MA R 50
%F nfmin n11x n11y rn
1 0.8 0.6 45 0.3
END
"""
BIASES = MDIF + MDIF.replace("5 mA", "9 mA").replace(" 4 ", " 6 ")
BIASES += MDIF.replace("5 mA", '"off, cold"').replace("1 0.8 0.6 45 0.3\n", "")


@pytest.fixture
def library(tmp_path, monkeypatch):
    """An archive with every kind of member, under a name that says nothing."""
    monkeypatch.chdir(tmp_path)
    content = bytearray(
        zipped(
            {
                "locked.s2p": TEXT,
                "torn.s2p": TEXT,
                "parts/a b.s2p": TEXT,
                "parts/b.txt": Path(CONDITIONAL).read_text(),
                "../set.mdif": BIASES,
                "inner.zip": zipped({"c.s2p": TEXT}),
                "README.txt": "Not a device.",
                "sheet.pdf": "%PDF",
                "__MACOSX/parts/._a b.s2p": b"\0\5",
            },
            zipfile.ZIP_STORED,
        )
    )
    content[content.rindex(b"locked.s2p") - 38] |= 1  # the directory's flag for encryption
    content[content.index(b"torn.s2p") + 20] ^= 1
    Path("lib").write_bytes(content)
    return "lib"


def test_an_archive_is_ranked_in_place_with_a_reason_for_each_skip(library):
    found = {row["file"]: row for row in rows(*RANK, library, code=None)}
    judged = {"parts/a b.s2p", "parts/b.txt", "../set.mdif:Ic=5mA", "../set.mdif:Ic=9mA"}
    skips = {"locked.s2p": "encrypted", "torn.s2p": "damaged", "inner.zip": "inside an archive"}
    skips["../set.mdif:Ic=off_cold"] = "no noise data"
    assert set(found) == {f"lib:{name}" for name in (*judged, *skips)}
    assert all(cause in found[f"lib:{name}"]["note"] for name, cause in skips.items())
    assert os.listdir() == ["lib"]
    for name in judged:  # each name is a FILE in its turn
        (row,) = rows(*RANK, f"lib:{name}", code=None)
        assert row == found[f"lib:{name}"] | {"rank": 1}
        assert rows("frontier", f"lib:{name}")[0]["file"] == f"lib:{name}"


def test_an_archive_in_a_folder_or_a_pipe(tmp_path):
    (tmp_path / "a.zip").write_bytes(content := zipped({"a.s2p": TEXT, "b.s2p": TEXT}))
    (tmp_path / "b.mdf").write_text(MDIF)
    (tmp_path / "margins.csv").write_text(run("info", HEMT, "--format=csv").stdout)
    assert len(rows(*RANK, tmp_path)) == 3
    assert column(rows(*RANK, "-", input=content, code=None), "file") == [
        "<stdin>:a.s2p",
        "<stdin>:b.s2p",
    ]


def test_commands_take_all_members_or_ask_for_one(library):
    swept = run("min-noise", "--gain=5", "--format=json", library)
    assert len(set(column(json.loads(swept.stdout), "file"))) == 4
    assert swept.stderr.count("Warning: skipped") == 4
    assert "lib:../set.mdif:Ic=9mA" in refusal("export", library)
    assert "5 members" in run("info", library).stdout
    assert "cannot skip a member" in refusal("check", *RANK[1:], library)
    assert "no such member" in refusal("info", "lib:parts/c.s2p")
    assert "an input" in refusal("export", "lib:parts/b.txt", "-o", library)


def test_read_all_yields_the_members_and_warns_of_the_rest(library):
    with pytest.warns(UserWarning, match="skipped") as said:
        names = [data.name for data in lt.read_all(library)]
    assert (len(names), len(said)) == (5, 3)
    assert [data.s[0, 1, 0] for data in lt.read_all(io.StringIO(BIASES))] == pytest.approx(
        oracle.polar(np.array([4, 6, 4]), 120)
    )


def test_an_archives_limits(monkeypatch):
    bomb = zipped({"big.s2p": b" " * (64 * 2**20 + 1), "a.s2p": TEXT})
    assert "64 MB" in rows(*RANK, "-", input=bomb, code=None)[1]["note"]
    lying = bomb.replace((64 * 2**20 + 1).to_bytes(4, "little"), (99).to_bytes(4, "little"))
    assert "damaged" in rows(*RANK, "-", input=lying, code=None)[1]["note"]
    assert "Deflate" in refusal("info", "-", input=zipped({"a.s2p": TEXT}, zipfile.ZIP_BZIP2))
    assert "workbook" in refusal("info", "-", input=zipped({"[Content_Types].xml": "<Types/>"}))
    assert "no device files" in refusal("info", "-", input=zipped({}))
    three = zipped(dict.fromkeys(["a.s2p", "b.s2p", "c.s2p"], TEXT))
    monkeypatch.setattr(archive, "MAX_ARCHIVE_BYTES", 2 * len(TEXT))
    assert "inflates to more" in refusal("info", "-", input=three)
    monkeypatch.setattr(archive, "MAX_MEMBERS", 2)
    assert "limit of 2 members" in refusal("info", "-", input=three)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (MDIF.replace("FC 1 0", "FC 1 -0.5"), "line 3: FC 1 -0.5 converts the frequency"),
        (MDIF.replace(" -30", ""), "line 5: expected 9 numbers, found 8"),
        (MDIF.replace("n22y", "n22x"), "see n22x"),
        (MDIF.replace("n22y", "n22y n13x"), "not a two-port"),
        (MDIF.replace("END\nBEGIN", "BEGIN"), "line 6: BEGIN on line 2 has no END"),
        (MDIF.removesuffix("END\n"), "line 7: this BEGIN has no END"),
        (
            MDIF.replace("END\nBEGIN", "END\n2 0 0 1 0 0 0 0 0\nBEGIN"),
            "line 7: these numbers stand outside",
        ),
        (MDIF + MDIF, "line 13: a second ACDATA block"),
        (MDIF.replace("# AC", "! AC"), "no option line"),
        (MDIF.replace("0.05", "-26"), "DB or RI"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_faulty_mdif_file(text, cause):
    assert cause in refusal("info", "-", input=text)


def test_a_large_mdif_file_is_parsed_once_and_shared_among_workers(tmp_path, monkeypatch):
    rng, devices = random.Random(0), oracle.each(oracle.random_devices(0, 600))
    path = tmp_path / "many.mdif"
    path.write_text("\n".join(x for n, d in enumerate(devices) for x in mdif_lines(d, rng, n=n)))
    shared = process(*RANK, path, "--format=json", "--jobs=2").stdout
    opened, real = [], open
    monkeypatch.setattr("builtins.open", lambda *args: opened.append(args[0]) or real(*args))
    assert rows(*RANK, path, "--jobs=1") == json.loads(shared)
    assert (opened.count(str(path)), len(json.loads(shared))) == (1, 600)


def test_the_reported_mdif_file(reported):
    found = rows("min-noise", "--gain=14", "--freq=5", reported / "two_biases.mdif")
    assert column(found, "nf_db") == pytest.approx([1.140, 1.056], abs=5e-4)


def test_the_real_mdif_file_ranks_as_its_blocks_do(vendor, tmp_path):
    path = vendor / "infineon_bfp540.mdif"
    blocks = path.read_text("latin-1").split("VAR Vc")[1:]
    for block in blocks:
        lines = block.splitlines()
        name = f"Vc{lines[0]}+{lines[1][3:]}".replace(" ", "")
        numbers = [line for line in lines if line[:1].isdigit()]
        (tmp_path / f"{name}.s2p").write_text("\n".join(["# GHz S RI R 50", *numbers]))
    spec = ["rank", "--gain=17", "--nf=1.1", "--band=1.7-1.9"]
    ours, loose = rows(*spec, path), rows(*spec, tmp_path)
    for row in ours:
        row["file"] = str(tmp_path / f"{row['file'].rpartition(':')[2]}.s2p")
        # The loose files have no header, so only the members state their bias.
        if row["verdict"] != "skipped":
            assert f"Vc={row['bias_v']:.1f}V+Ic={row['bias_ma']:.1f}mA" in row["file"]
        row["bias_v"] = row["bias_ma"] = None
    assert ours == loose
    assert (len(ours), column(ours, "verdict").count("skipped")) == (170, 32)
    (row,) = rows("info", "--freq=1.8", f"{path}:Vc=2.0V+Ic=5.0mA")
    assert [row["nf_min_db"], row["associated_gain_db"]] == pytest.approx([0.92, 17.587], abs=5e-4)
