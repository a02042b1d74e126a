"""The C++ inner loops. A graph is a node count and an (m, 2) array of ends.

Edge e is the darts 2e and 2e + 1, and dart d leaves node ``ends.flat[d]``. A rotation gives, for
each dart, the next one around its node. An object serves one thread at a time, except a Clock.
"""

import enum

import numpy as np
from numpy.typing import NDArray

_Indices = NDArray[np.int32]
_Weights = NDArray[np.int64]
_Signs = NDArray[np.int8]
_Floats = NDArray[np.float64]

class Clock:
    """A deadline. Kernels that watch it also raise a pending KeyboardInterrupt."""

    def __init__(self, seconds: float, /) -> None: ...
    def expired(self) -> bool: ...
    def remaining(self) -> float: ...
    def stop(self) -> None: ...

def spin_classes(n: int, ends: _Indices, states: _Signs, /) -> tuple[_Indices, _Signs, int]:
    """Tie spins by the edges in order, skipping those that close a cycle.

    Returns each node's root, its spin relative to the root, and the first edge that contradicts
    the earlier ones, or -1.
    """

def breadth_first_order(n: int, ends: _Indices, /) -> _Indices: ...
def embed(n: int, ends: _Indices, /) -> _Indices | None:
    """A planar rotation, or None if the graph is not planar."""

class Status(enum.Enum):
    OPTIMAL = 0
    INFEASIBLE = 1
    STOPPED = 2

class PlanarIsing:
    """Minimises ``weight @ states`` on a plane graph, going on from its last solution.

    ``fixed`` is the state that an edge must take, or 0.
    """

    def __init__(self, n: int, ends: _Indices, rotation: _Indices, /) -> None: ...
    def set(self, edge: int, weight: int, fixed: int, /) -> None: ...
    def set_all(self, weight: _Weights, fixed: _Signs, /) -> None: ...
    def solve(self, clock: Clock, /) -> Status: ...
    def states(self) -> _Signs: ...
    def bound(self) -> int:
        """The dual solution's value: a lower bound at any time, and the optimum once solved."""

    def certificate(self) -> tuple[_Indices, _Indices, _Weights]:
        """The dual solution: each edge's two faces, and each blossom's parent and width.

        A blossom is a set of faces, and blossom f is the smallest that holds face f. The edges
        that leave a blossom of positive width form a frustrated even subgraph. The widths on a
        free edge sum to at most twice its magnitude.
        """

    @property
    def scanned(self) -> int:
        """How many faces all solves have visited: a measure of work."""
