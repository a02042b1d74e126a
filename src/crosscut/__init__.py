"""Provably optimal QUBO, Ising and Max-Cut on planar and nearly planar graphs."""

from importlib.metadata import version

from crosscut import adapters, physics
from crosscut.adapters.drawing.drawing import Drawing
from crosscut.adapters.drawing.finding import find_drawing, find_planar_subgraph
from crosscut.adapters.files.models import read, write
from crosscut.adapters.maxcut import MaxCut, max_cut
from crosscut.adapters.milp import MilpSampler
from crosscut.adapters.ocean.sampler import CrossingSampler
from crosscut.errors import CrosscutError, DrawingError, FormatError, InfeasibleError
from crosscut.validation.report import Report
from crosscut.validation.validate import validate

__version__ = version("crosscut")
__all__ = [
    "CrosscutError",
    "CrossingSampler",
    "Drawing",
    "DrawingError",
    "FormatError",
    "InfeasibleError",
    "MaxCut",
    "MilpSampler",
    "Report",
    "adapters",
    "find_drawing",
    "find_planar_subgraph",
    "max_cut",
    "physics",
    "read",
    "validate",
    "write",
]
