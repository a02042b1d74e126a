"""Provably optimal QUBO, Ising and Max-Cut on planar and nearly planar graphs."""

from typing import TYPE_CHECKING

from crosscut import lazy

# A public name stands here, and below for type checkers.
_HOMES = {
    "BoltzmannSampler": ".adapters.ocean.boltzmann",
    "Comparison": ".validation.comparison.result",
    "CertificateError": ".errors",
    "CrosscutError": ".errors",
    "CrossingSampler": ".adapters.ocean.sampler",
    "Drawing": ".adapters.drawing.drawing",
    "DrawingError": ".errors",
    "FormatError": ".errors",
    "InfeasibleError": ".errors",
    "MaxCut": ".adapters.maxcut",
    "MilpSampler": ".adapters.milp",
    "OutOfReachError": ".errors",
    "Progress": ".adapters.watching",
    "PulpSolver": ".adapters.programs.pulp_solver",
    "Report": ".validation.report",
    "compare": ".validation.comparison.compare",
    "correlations": ".adapters.counting",
    "count_ground_states": ".adapters.counting",
    "Verified": ".adapters.certificates",
    "find_drawing": ".adapters.drawing.finding",
    "find_planar_subgraph": ".adapters.drawing.finding",
    "log_partition_function": ".adapters.counting",
    "max_cut": ".adapters.maxcut",
    "read": ".adapters.files.models",
    "read_cqm": ".adapters.files.models",
    "thermodynamics": ".adapters.counting",
    "validate": ".validation.validate",
    "verify": ".adapters.certificates",
    "write": ".adapters.files.models",
}

if TYPE_CHECKING:
    from crosscut import adapters as adapters
    from crosscut import physics as physics
    from crosscut.adapters.certificates import Verified as Verified
    from crosscut.adapters.certificates import verify as verify
    from crosscut.adapters.counting import correlations as correlations
    from crosscut.adapters.counting import count_ground_states as count_ground_states
    from crosscut.adapters.counting import log_partition_function as log_partition_function
    from crosscut.adapters.counting import thermodynamics as thermodynamics
    from crosscut.adapters.drawing.drawing import Drawing as Drawing
    from crosscut.adapters.drawing.finding import find_drawing as find_drawing
    from crosscut.adapters.drawing.finding import find_planar_subgraph as find_planar_subgraph
    from crosscut.adapters.files.models import read as read
    from crosscut.adapters.files.models import read_cqm as read_cqm
    from crosscut.adapters.files.models import write as write
    from crosscut.adapters.maxcut import MaxCut as MaxCut
    from crosscut.adapters.maxcut import max_cut as max_cut
    from crosscut.adapters.milp import MilpSampler as MilpSampler
    from crosscut.adapters.ocean.boltzmann import BoltzmannSampler as BoltzmannSampler
    from crosscut.adapters.ocean.sampler import CrossingSampler as CrossingSampler
    from crosscut.adapters.programs.pulp_solver import PulpSolver as PulpSolver
    from crosscut.adapters.watching import Progress as Progress
    from crosscut.errors import CertificateError as CertificateError
    from crosscut.errors import CrosscutError as CrosscutError
    from crosscut.errors import DrawingError as DrawingError
    from crosscut.errors import FormatError as FormatError
    from crosscut.errors import InfeasibleError as InfeasibleError
    from crosscut.errors import OutOfReachError as OutOfReachError
    from crosscut.validation.comparison.compare import compare as compare
    from crosscut.validation.comparison.result import Comparison as Comparison
    from crosscut.validation.report import Report as Report
    from crosscut.validation.validate import validate as validate

    __version__: str
else:
    __all__ = sorted([*_HOMES, "adapters", "physics"])

    def __getattr__(name: str) -> object:
        if name == "__version__":
            from importlib.metadata import version

            return globals().setdefault(name, version("crosscut"))
        return lazy.resolve(__name__, _HOMES, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__, "__version__"})
