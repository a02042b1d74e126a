"""The graphs of annealers and of Rydberg arrays, and what their certificates cost."""

import tempfile
import time
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, milp

import crosscut
from harness import seconds, solve, table, timed
from instances import make

PEER_LIMIT = 10


def _largest_independent_set(instance):
    """By HiGHS on the edge constraints. Returns the energy, and whether it is proved."""
    n, (m, _) = len(instance.fields), instance.ends.shape
    rows = sp.csr_array((np.ones(2 * m), (np.arange(m).repeat(2), instance.ends.ravel())), (m, n))
    options = {"time_limit": PEER_LIMIT, "mip_rel_gap": 0}
    found = milp(
        -np.ones(n),
        constraints=LinearConstraint(rows, ub=1),
        integrality=1,
        bounds=Bounds(0, 1),
        options=options,
    )
    spins = 2 * np.rint(found.x) - 1
    energy = instance.fields @ spins + instance.couplings @ spins[instance.ends].prod(axis=1)
    return energy, found.status == 0


def independent_sets():
    rows = []
    for name in (
        "rydberg:20:100:unit:1",
        *(f"rydberg:35:80:unit:{seed}" for seed in (1, 2, 3)),
        *(f"disk:1000:10:unit:{seed}" for seed in (1, 2)),
    ):
        instance = make(name)
        (ours, proved), took = timed(solve, instance.bqm())
        (theirs, finished), peer = timed(_largest_independent_set, instance)
        assert proved, name
        assert ours == theirs if finished else ours <= theirs, name
        more = "" if finished else "> "
        rows.append((name, seconds(took), more + seconds(peer), f"{more}{peer / took:.1f}"))
    return table(["Instance", "crosscut", "HiGHS", "Ratio"], rows)


def certificates():
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "proof.gz")
        for name in (
            "torus:100:pm:1",
            "torus:100:gauss:1",
            "field:60:gauss:1",
            "rydberg:35:80:unit:1",
            "league:40:pm:1",
            "complete:40:pm:1",
        ):
            bqm = make(name).bqm()
            (energy, _), plain = timed(solve, bqm)
            certified = timed(solve, bqm, certificate=path)[1]
            start = time.perf_counter()
            assert crosscut.verify(bqm, path) == crosscut.Verified(energy, energy, 0, True), name
            times = plain, certified, time.perf_counter() - start
            rows.append((name, *map(seconds, times), f"{path.stat().st_size / 1000:.0f} kB"))
    return table(["Instance", "Solving", "With a certificate", "Checking", "Size"], rows)
