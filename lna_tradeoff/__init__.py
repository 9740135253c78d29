"""The gain and noise trade-off of a transistor, in closed form. See docs/python.md.

Names are imported on first use, so that the command line can start without NumPy.
"""

from typing import TYPE_CHECKING

from lna_tradeoff.lazy import lazy_names

__version__ = "0.5.0"

if TYPE_CHECKING:
    from lna_tradeoff.amplifier.performance import Stopband as Stopband
    from lna_tradeoff.amplifier.tolerance.tolerances import Tolerance as Tolerance
    from lna_tradeoff.amplifier.tolerance.tolerances import Tolerances as Tolerances
    from lna_tradeoff.api.analysis import Analysis as Analysis
    from lna_tradeoff.api.analyze import analyze as analyze
    from lna_tradeoff.api.bom import Bom as Bom
    from lna_tradeoff.api.bom import bom as bom
    from lna_tradeoff.api.cascade import Cascade as Cascade
    from lna_tradeoff.api.cascade import cascade as cascade
    from lna_tradeoff.api.check import Check as Check
    from lna_tradeoff.api.check import check as check
    from lna_tradeoff.api.design.choices import Architecture as Architecture
    from lna_tradeoff.api.design.choices import BoardRules as BoardRules
    from lna_tradeoff.api.design.choices import Surroundings as Surroundings
    from lna_tradeoff.api.design.result import Synthesis as Synthesis
    from lna_tradeoff.api.design.search import design as design
    from lna_tradeoff.api.devices import doubts as doubts
    from lna_tradeoff.api.devices import embed as embed
    from lna_tradeoff.api.diagnose import Diagnosis as Diagnosis
    from lna_tradeoff.api.diagnose import diagnose as diagnose
    from lna_tradeoff.api.export import Export as Export
    from lna_tradeoff.api.export import export as export
    from lna_tradeoff.api.frontier import Frontier as Frontier
    from lna_tradeoff.api.frontier import frontier as frontier
    from lna_tradeoff.api.info import Info as Info
    from lna_tradeoff.api.info import info as info
    from lna_tradeoff.api.measurement import read_measurement as read_measurement
    from lna_tradeoff.api.model import NoiseModel as NoiseModel
    from lna_tradeoff.api.model import model as model
    from lna_tradeoff.api.parts import PartsList as PartsList
    from lna_tradeoff.api.parts import parts as parts
    from lna_tradeoff.api.rank.ranking import Ranking as Ranking
    from lna_tradeoff.api.rank.ranking import rank as rank
    from lna_tradeoff.api.rework import Rework as Rework
    from lna_tradeoff.api.rework import rework as rework
    from lna_tradeoff.api.selection import Selection as Selection
    from lna_tradeoff.api.smith import Smith as Smith
    from lna_tradeoff.api.smith import smith as smith
    from lna_tradeoff.api.solvers import max_gain as max_gain
    from lna_tradeoff.api.solvers import min_noise as min_noise
    from lna_tradeoff.api.stabilize import Stabilization as Stabilization
    from lna_tradeoff.api.stabilize import stabilize as stabilize
    from lna_tradeoff.api.sweep import Sweep as Sweep
    from lna_tradeoff.api.sweep import sweep as sweep
    from lna_tradeoff.api.write import design_text as design_text
    from lna_tradeoff.api.write import write as write
    from lna_tradeoff.board.redrawing import redrawing_warnings as redrawing_warnings
    from lna_tradeoff.circuit.design import Design as Design
    from lna_tradeoff.circuit.design import Substrate as Substrate
    from lna_tradeoff.circuit.power import Bias as Bias
    from lna_tradeoff.diagnosis.measurement import Measurement as Measurement
    from lna_tradeoff.errors import InputError as InputError
    from lna_tradeoff.formats.design.edit import edit_design as edit_design
    from lna_tradeoff.formats.design.reader import parse_design as parse_design
    from lna_tradeoff.formats.design.reader import read_design as read_design
    from lna_tradeoff.formats.reading import read as read
    from lna_tradeoff.formats.reading import read_all as read_all
    from lna_tradeoff.formats.touchstone.convert import from_network as from_network
    from lna_tradeoff.quantities import kelvin as kelvin
    from lna_tradeoff.tradeoff.solution import Solution as Solution
    from lna_tradeoff.twoport.data import DeviceData as DeviceData
    from lna_tradeoff.twoport.device import Device as Device
    from lna_tradeoff.twoport.stage import Stage as Stage
else:
    _HOMES = {
        "circuit.design": "Design Substrate",
        "amplifier.tolerance.tolerances": "Tolerance Tolerances",
        "amplifier.performance": "Stopband",
        "api.analysis": "Analysis",
        "api.analyze": "analyze",
        "api.measurement": "read_measurement",
        "diagnosis.measurement": "Measurement",
        "api.diagnose": "Diagnosis diagnose",
        "api.rework": "Rework rework",
        "api.parts": "PartsList parts",
        "formats.design.edit": "edit_design",
        "formats.design.reader": "parse_design read_design",
        "api.bom": "Bom bom",
        "api.cascade": "Cascade cascade",
        "api.check": "Check check",
        "api.design.choices": "Architecture BoardRules Surroundings",
        "api.design.result": "Synthesis",
        "api.design.search": "design",
        "circuit.power": "Bias",
        "api.devices": "doubts embed",
        "api.export": "Export export",
        "api.frontier": "Frontier frontier",
        "api.info": "Info info",
        "board.redrawing": "redrawing_warnings",
        "api.model": "NoiseModel model",
        "api.rank.ranking": "Ranking rank",
        "api.selection": "Selection",
        "api.smith": "Smith smith",
        "api.solvers": "max_gain min_noise",
        "api.stabilize": "Stabilization stabilize",
        "api.sweep": "Sweep sweep",
        "api.write": "design_text write",
        "quantities": "kelvin",
        "errors": "InputError",
        "formats.reading": "read read_all",
        "formats.touchstone.convert": "from_network",
        "tradeoff.solution": "Solution",
        "twoport.data": "DeviceData",
        "twoport.device": "Device",
        "twoport.stage": "Stage",
    }
    __all__ = sorted(" ".join(_HOMES.values()).split())
    __getattr__ = lazy_names(__name__, _HOMES)

    def __dir__():
        return sorted({*globals(), *__all__})
