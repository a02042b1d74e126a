"""Nearly planar lattices: the usual time, large sizes, the slowest seeds and many states."""

import statistics
import time

from annealing import anneal
from harness import attempt, prove, timed
from instances import make
from page import ratio, seconds, table
from programs import bqm_of

NEARLY_PLANAR = (
    "torus:100:pm",
    "scatter:100:512:gauss",
    "patch:100:12:gauss",
    "long:100:20:60:gauss",
    "pinned:100:30:gauss",
    "field:100:gauss",
    "king:30:gauss",
)
LARGE = "torus:300:gauss", "torus:300:pm", "scatter:300:2000:gauss", "field:300:gauss"
LARGE_LIMIT = 20  # seconds
SEEDS = range(1000, 1050)


def nearly_planar():
    rows = []
    for name in NEARLY_PLANAR:
        bqm = make(name).bqm()
        energy, took = timed(prove, bqm)
        excess = 1 - anneal(bqm) / energy
        assert excess >= 0, name
        rows.append((name, seconds(took), f"{excess:.1%}"))
    return table(["Instance", "crosscut", "Annealing's excess"], rows)


def large():
    rows = []
    for name in LARGE:
        bqm = make(name).bqm()
        (one, first), (two, second) = (attempt(bqm, LARGE_LIMIT, num_threads=n) for n in (1, 2))
        assert max(one.bound, two.bound) <= min(one.energy, two.energy), name
        rows.append((name, first, second))
    return table(["Instance", "One thread", "Two threads"], rows)


def tails():
    rows = []
    for name in ("torus:50:real", "torus:50:pm", "scatter:50:128:pm"):
        times = []
        for seed in SEEDS:
            bqm, start = make(f"{name}:{seed}").bqm(), time.perf_counter()
            prove(bqm)
            times.append(time.perf_counter() - start)
        median = statistics.median(times)
        rows.append((name, seconds(median), seconds(max(times)), ratio(max(times) / median)))
    return table([f"{len(SEEDS)} seeds, all proved", "Median", "Slowest", "Ratio"], rows)


def lowest_states():
    names = "grid:30:gauss", "torus:20:gauss", "cubic:6:gauss", "complete:50:pm", "knapsack:40"
    rows = [
        (name, *(seconds(timed(prove, bqm_of(name), num_reads=k)[1]) for k in (1, 10, 100)))
        for name in names
    ]
    return table(["Instance", "The lowest state", "The 10 lowest", "The 100 lowest"], rows)
