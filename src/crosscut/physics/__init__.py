"""Spin glasses on lattices.

Everything here has the physicists' sign, ``H = -sum(J s s) - sum(h s)``, so a positive J is
ferromagnetic. dimod's sign is the opposite, and `Sample.bqm` converts.
"""

from crosscut.physics.disorder import Constant, Diluted, Gaussian, PlusMinus
from crosscut.physics.extrapolation import Extrapolation
from crosscut.physics.lattices import Lattice
from crosscut.physics.measurements import (
    Excitation,
    bond_flip,
    chaos,
    domain_wall,
    droplet,
    frustrated_plaquettes,
    overlap,
)
from crosscut.physics.results import PowerLaw, Results
from crosscut.physics.sample import Sample, State
from crosscut.physics.staircase import MagnetisationCurve, magnetisation_curve
from crosscut.physics.study import Study
from crosscut.physics.thermodynamics import draw_states, entropy, free_energy

__all__ = [
    "Constant",
    "Diluted",
    "Excitation",
    "Extrapolation",
    "Gaussian",
    "Lattice",
    "MagnetisationCurve",
    "PlusMinus",
    "PowerLaw",
    "Results",
    "Sample",
    "State",
    "Study",
    "bond_flip",
    "chaos",
    "domain_wall",
    "draw_states",
    "droplet",
    "entropy",
    "free_energy",
    "frustrated_plaquettes",
    "magnetisation_curve",
    "overlap",
]
