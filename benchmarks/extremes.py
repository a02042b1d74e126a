"""Shapes that would show a recursion or quadratic time, and memory over many calls."""

import time

import dimod
import numpy as np

import crosscut
from harness import in_new_process, peak_megabytes, seconds, solve, table, timed
from instances import Instance, lattice, make

K5 = np.argwhere(np.tri(5, k=-1))


def shapes(n):
    path, star = lattice([n], False), np.c_[np.zeros(n - 1, int), np.arange(1, n)]
    torus = lattice([round(n**0.5) | 1] * 2, True)
    rng = np.random.default_rng(0)
    for name, ends in {
        "path": path,
        "star": star,
        "wheel": np.r_[star, path[1:], [(1, n - 1)]],
        "path ending in K5": np.r_[path, K5 + n - 1],
        "star with a K5": np.r_[star, K5 + n - 1],
        "K3,n": np.c_[np.arange(3 * n) % 3, 3 + np.arange(3 * n) // 3],
        "disjoint K5s": (K5 + 5 * np.arange(n // 5)[:, None, None]).reshape(-1, 2),
    }.items():
        yield name, ends, rng.normal(size=len(ends))
    grid = lattice([round(n**0.5)] * 2, False)
    yield "grid, all weights equal", grid, np.ones(len(grid))
    yield "torus, all weights zero", torus, np.zeros(len(torus))


def growth():
    """Ten times the nodes: the time, and its ratio to that of the smaller graph."""
    times = {}
    for n in (10**5, 10**6):
        for name, ends, weights in shapes(n):
            (_, proved), took = timed(
                solve, Instance(np.zeros(ends.max() + 1), ends, weights).bqm()
            )
            assert proved, name
            times.setdefault(name, []).append(took)
    rows = [
        (name, seconds(large), f"{large / small:.0f}") for name, (small, large) in times.items()
    ]
    return table(["Shape", "A million nodes", "Times that of 100,000"], rows)


def time_limits():
    rows = []
    for name in (
        "complete:200:pm:1",
        "complete:1500:pm:1",
        "pegasus:16:pm:1",
        "cubic:40:gauss:1",
        "torus:300:gauss:1",
        "field:500:gauss:1",
        "grid:1000:gauss:1",
        "torus:1000:gauss:1",
    ):
        bqm, overruns = make(name).bqm(), []
        for limit in (0.1, 0.5, 1, 2, 4):
            start = time.perf_counter()
            crosscut.CrossingSampler().sample(bqm, time_limit=limit)
            overruns.append(time.perf_counter() - start - limit)
        rows.append((name, seconds(max(overruns))))
    return table(["Instance", "Longest overrun at limits of 0.1 to 4 s"], rows)


def _memory_over_calls():
    bqm, peaks = dimod.generators.ran_r(9, 9, seed=0), []
    for calls in (1000, 10_000):
        for call in range(calls):
            solve(bqm, method=("auto", "crossings", "elimination")[call % 3])
        peaks.append(peak_megabytes())
    return peaks[1] - peaks[0]


def report():
    grown = in_new_process(_memory_over_calls)
    return f"{growth()}\n\n{time_limits()}\n\nPeak memory grew by {grown:.1f} MB over 10,000 calls."
