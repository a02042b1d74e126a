"""A clock that runs out at its Nth look, for every N."""

import math

import numpy as np

from crosscut.clock import Clock
from crosscut.solver.solve import solve
from support.searches import seeded

EVERY_LOOK_UP_TO = 20  # later looks get ever sparser


def interrupted_runs(**options):
    """Ever later ones, until one has finished in time."""
    look = 0
    while True:
        run = seeded(clock=Clock(math.inf), **options)
        run.clock.stop(look)
        yield look, run
        if run.clock.remaining():
            return
        look += 1 + (look > EVERY_LOOK_UP_TO) * look // 6


def sweep(task, truth, **options):
    """``truth`` holds the lowest energies. Returns the runs that ended with other ones."""
    short = []
    for look, run in interrupted_runs(**options):
        found = solve(task, run, len(truth))
        energies = found.energies.tolist()
        assert energies == [task.graph.energy(spins) for spins in found.spins] == sorted(energies)
        assert len(np.unique(found.spins * found.spins[:, :1], axis=0)) == len(truth)
        assert found.bound <= truth[0], look
        if energies != truth:
            assert not found.proved, look
            short.append((run, found))
    assert found.proved
    return short
