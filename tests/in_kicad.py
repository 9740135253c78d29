"""Run by the Python that has KiCad's `pcbnew`: prints, as JSON, what KiCad finds in each board."""

import json
import re
import sys
import tempfile
from pathlib import Path

import pcbnew


def found_in(path):
    board = pcbnew.LoadBoard(path)
    pcbnew.ZONE_FILLER(board).Fill(board.Zones())
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.txt")
        pcbnew.WriteDRCReport(board, str(report), pcbnew.EDA_UNITS_MILLIMETRES, True)
        text = report.read_text()
    copper = pcbnew.SHAPE_POLY_SET()
    board.ConvertBrdLayerToPolygonalContours(pcbnew.F_Cu, copper)
    copper.Simplify(pcbnew.SHAPE_POLY_SET.PM_FAST)
    return {
        "errors": [item for item in re.split(r"\n(?=\[)", text) if "Severity: error" in item],
        "unconnected": int(re.search(r"Found (\d+) unconnected", text)[1]),
        "copper_mm2": copper.Area() / 1e12,
        "holes": len(board.GetTracks()) + sum(pad.GetDrillSize().x > 0 for pad in board.GetPads()),
        "values": {part.GetReference(): part.GetValue() for part in board.GetFootprints()},
        "nets": {
            f"{pad.GetParent().GetReference()}.{pad.GetNumber()}": pad.GetNetname()
            for pad in board.GetPads()
        },
    }


if __name__ == "__main__":
    json.dump([found_in(path) for path in sys.argv[1:]], sys.stdout)
