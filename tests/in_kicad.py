"""Run by the Python that has KiCad's `pcbnew`: prints, as JSON, what KiCad finds in each board."""

import json
import re
import sys
import tempfile
from pathlib import Path

import pcbnew


def in_mm(point):
    return [point.x / 1e6, point.y / 1e6]


def described(part):
    """A footprint's package and rotation, its pads in its own frame, and its paste on the board."""
    boxes = (pad.GetBoundingBox() for pad in part.Pads() if pad.IsOnLayer(pcbnew.F_Paste))
    return {
        "package": part.GetFPID().GetUniStringLibItemName(),
        "at": in_mm(part.GetPosition()),
        "degrees": part.GetOrientationDegrees() % 360,
        "pads": {pad.GetNumber(): in_mm(pad.GetPos0()) for pad in part.Pads()},
        "paste": [[*in_mm(box.GetOrigin()), *in_mm(box.GetEnd())] for box in boxes],
        "courtyard": any(item.GetLayer() == pcbnew.F_CrtYd for item in part.GraphicalItems()),
    }


def checked(board):
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.txt")
        pcbnew.WriteDRCReport(board, str(report), pcbnew.EDA_UNITS_MILLIMETRES, True)
        return report.read_text()


def found_in(path):
    board = pcbnew.LoadBoard(path)
    text = checked(board)  # as it opens, and again with its zones refilled
    pcbnew.ZONE_FILLER(board).Fill(board.Zones())
    text += checked(board)
    copper = pcbnew.SHAPE_POLY_SET()
    board.ConvertBrdLayerToPolygonalContours(pcbnew.F_Cu, copper)
    copper.Simplify(pcbnew.SHAPE_POLY_SET.PM_FAST)
    return {
        "errors": [item for item in re.split(r"\n(?=\[)", text) if "Severity: error" in item],
        "warnings": [item for item in re.split(r"\n(?=\[)", text) if "Severity: warning" in item],
        "layers": board.GetCopperLayerCount(),
        "parts": {part.GetReference(): described(part) for part in board.GetFootprints()},
        "vias": [
            [*in_mm(via.GetPosition()), via.GetDrillValue() / 1e6] for via in board.GetTracks()
        ],
        "unconnected": max(map(int, re.findall(r"Found (\d+) unconnected", text))),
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
