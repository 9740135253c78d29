"""The `console` blocks of the docs. To refresh their output: python -m tests.transcripts"""

import os
import re
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path

from lna_tradeoff.autodiff import kernel
from tests.support import ROOT, SAMPLES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
_BLOCK = re.compile(r"(?<=^```console\n).*?(?=^```$)", re.M | re.S)
_COMMAND = re.compile(r"^\$ ((?:.*[\\|]\n)*.*)\n", re.M)


def replayed(page, folder):
    """Return the page with the output that its commands give now, when run in `folder`."""
    kernel.compiled()  # so that no page shows the note of its first use
    shutil.copytree(SAMPLES, folder / "sample_data")
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    env = os.environ | {"PATH": path, "PYTHONIOENCODING": "utf-8"}

    def shown(command):
        done = subprocess.run(
            ["bash", "-c", command],
            cwd=folder,
            env=env,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            timeout=120,
        )
        return f"$ {command}\n{done.stdout}" + f"[exit {done.returncode}]\n" * bool(done.returncode)

    text = page.read_text("utf-8")
    return _BLOCK.sub(lambda block: "".join(map(shown, _COMMAND.findall(block[0]))), text)


if __name__ == "__main__":
    for each in PAGES:
        with tempfile.TemporaryDirectory() as scratch:
            each.write_text(replayed(each, Path(scratch)), "utf-8")
