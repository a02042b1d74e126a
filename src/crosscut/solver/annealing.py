"""How much of a search's time goes to simulated annealing."""

from crosscut.solver.incumbent import Incumbent
from crosscut.solver.run import Run

# Sweeps for each planar solve: little where a proof is near, most of the time elsewhere.
_SWEEPS_NEAR, _SWEEPS_FAR = 10, 400
_FIRST_SWEEPS, _MOST_SWEEPS = 100, 20_000


class Annealing:
    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent, self._sweeps, self._owed = incumbent, _FIRST_SWEEPS, 0

    def take_turn(self, far: bool, run: Run) -> None:
        """Spend the sweeps that one solve earns, in ever longer runs."""
        self._owed += _SWEEPS_FAR if far else _SWEEPS_NEAR
        while self._owed >= (sweeps := self._sweeps) and not run.clock.expired():
            self._owed -= sweeps
            self._sweeps = min(sweeps * 5 // 4, _MOST_SWEEPS)
            self._incumbent.anneal(sweeps, run.seed(), run.clock)
