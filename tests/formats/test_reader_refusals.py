"""A broken or ambiguous file gets one message, with the file, the line and the cause."""

import os
import pickle

import pytest

from tests.formats.test_reader_forms import CLEAN, DATA, NOISE_ROWS, OPTIONS, S_ROWS, version_2
from tests.support import process, refusal

FIRST, SECOND = S_ROWS.splitlines(keepends=True)
PAIR = " 0.1 0"
REFUSED = {
    "no noise": (OPTIONS + S_ROWS, None, "five numbers a row"),
    "noise in a comment": ("!\n! Fmin = 1 dB\n" + OPTIONS + S_ROWS, None, "comment on line 2"),
    "one port": (OPTIONS + "1 0.5 0\n2 0.5 0\n3 0.5 0\n", 2, "1-port"),
    "three ports": (f"{OPTIONS}1{PAIR * 3}\n{PAIR * 3}\n{PAIR * 3}\n", 2, "3-port"),
    "four ports": (OPTIONS + "1" + f"{PAIR * 4}\n" * 4, 2, "4-port"),
    "six ports": (OPTIONS + "1" + f"{PAIR * 4}\n{PAIR * 2}\n" * 6, 2, "not a two-port"),
    "declared ports": (version_2().replace("Ports] 2", "Ports] 4"), 3, "not a two-port"),
    "mixed mode": (version_2("[Mixed-Mode Order] D1,2 C1,2"), 4, "mixed-mode"),
    "noise below S": (OPTIONS + S_ROWS + "0.5 1 0.5 0 0.2\n", 4, "do not meet"),
    "noise above S": (OPTIONS + S_ROWS + "3 1 0.5 0 0.2\n4 1 0.5 0 0.2\n", 4, "do not meet"),
    "one noise row above S": (OPTIONS + S_ROWS + "3 1 0.5 0 0.2\n", 4, "do not meet"),
    "a short row": (CLEAN.replace(" 0.4 -30", ""), 2, "expected 9 numbers, found 7"),
    "a long row": (CLEAN.replace("-30", "-30 1"), 2, "expected 9 numbers, found 10"),
    "cut to four": (CLEAN.replace(" 90 0.08 30 0.3 -50", ""), 3, "expected 9 numbers, found 4"),
    "cut to five": (CLEAN.replace(" 0.08 30 0.3 -50", ""), 3, "expected 9 numbers, found 5"),
    "a short noise row": (CLEAN.replace("-90 0.2", "-90"), 5, "expected 5 numbers in a noise row"),
    "a short first noise row": (CLEAN.replace("45 0.3", "45"), 4, "found 4"),
    "a letter": (CLEAN.replace("0.08", "O.08"), 3, "'O.08' is not a number"),
    "two points": (CLEAN.replace("0.08", "0.0.8"), 3, "'0.0.8' is not a number"),
    "an underscore": (CLEAN.replace("120", "1_20"), 2, "'1_20' is not a number"),
    "a loose sign": (CLEAN.replace("-30", "- 30"), 2, "'-' is not a number"),
    "an escape": (CLEAN.replace("120", "\x1b[2J"), 2, r"'\x1b[2J' is not a number"),
    "out of order": (OPTIONS + SECOND + FIRST + NOISE_ROWS, 3, "1 GHz follows 2.5 GHz"),
    "noise out of order": (CLEAN + "2 1 0.5 0 0.2\n", 6, "out of order"),
    "repeated": (CLEAN.replace("2.5 0.4", "1 0.4"), 3, "repeated with other values"),
    "a NaN frequency": (CLEAN.replace("2.5 1.2", "nan 1.2"), 5, "not finite"),
    "count": (version_2("[Number of Frequencies] 3"), 4, "declares '3', but the data have 2 rows"),
    "noise count": (version_2("[Number of Noise Frequencies] 1"), 4, "declares '1'"),
    "two files in one": (CLEAN + CLEAN, 7, "several data sets"),
    "two S blocks": (OPTIONS + S_ROWS + DATA, 4, "several data sets"),
    "two version 2 files": (version_2() * 2, 11, "several data sets"),
    "after [End]": (version_2() + FIRST, 10, "after [End]"),
    "units that change": (OPTIONS + S_ROWS + "# MHz\n" + NOISE_ROWS, 4, "second option line"),
    "data above the options": (FIRST + OPTIONS + SECOND + NOISE_ROWS, 1, "above the option line"),
    "an unknown option": (CLEAN.replace("MA", "MAG"), 1, "'mag' does not belong"),
    "two formats": (CLEAN.replace("MA", "MA DB"), 1, "more than one format"),
    "R 0": (CLEAN.replace("R 50", "R 0"), 1, "positive resistance"),
    "R alone": (CLEAN.replace("R 50", "R"), 1, "positive resistance"),
    "version 3": (version_2(version="3.0"), 1, "[Version] is '3.0'"),
    "no version": (version_2().replace("[Version] 2.0", ""), 3, "no '[Version] 2.0'"),
    "an unknown keyword": (version_2("[Units] mm"), 4, "unknown keyword"),
    "open information": (version_2("[Begin Information]"), 4, "no [End Information]"),
    "dB called MA": (CLEAN.replace("0.08", "-22"), 3, "DB or RI"),
    "thousands": (CLEAN.replace("2.5", "2,500"), 3, "'2,500' is ambiguous"),
    "points and commas": (CLEAN.replace("1.2 0.5 -90 0.2", "1,2 0,5 -90,0 0,2"), 5, "ambiguous"),
    "empty": ("", None, "empty"),
    "only comments": ("! nothing\n" + OPTIONS, None, "no data rows"),
    "binary": (bytes(range(256)), None, "binary"),
    "an archive": (b"PK\x03\x04", None, "archive"),
    "a web page": (f"\n<!DOCTYPE html>\n<pre>\n{CLEAN}</pre>", None, "web page"),
}


@pytest.mark.parametrize("fault", REFUSED)
def test_refused(tmp_path, fault):
    content, line, cause = REFUSED[fault]
    path = tmp_path / "dev.s2p"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    message = refusal("min-noise", "--gain", "9", path)
    assert message.startswith(f"Error: {path}{f', line {line}' if line else ''}: ")
    assert cause in message
    assert message.count("\n") == 1


def test_missing_and_unreadable_files(tmp_path):
    (tmp_path / "loop").symlink_to("loop")
    assert "no such file" in refusal("info", tmp_path / "absent.s2p")
    assert "directory" in refusal("info", tmp_path)
    assert "cannot be read" in refusal("info", tmp_path / "loop")


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_a_pickle_is_never_loaded(tmp_path, protocol):
    class MakesFolder:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "loaded"),)

    (tmp_path / "dev.s2p").write_bytes(pickle.dumps(MakesFolder(), protocol))
    assert "pickle" in refusal("info", tmp_path / "dev.s2p").split("dev.s2p")[1]
    assert not (tmp_path / "loaded").exists()


def test_a_file_past_the_limit(tmp_path):
    with open(tmp_path / "big.s2p", "wb") as stream:
        stream.truncate(64 * 2**20 + 1)
    assert "64 MB" in refusal("info", tmp_path / "big.s2p")


def test_an_endless_standard_input():
    with open("/dev/zero", "rb") as endless:
        done = process("info", "-", stdin=endless)
    assert (done.returncode, b"64 MB" in done.stderr) == (2, True)
