"""The time against the number of crossings, beside the 2^k planar solves of the paper."""

import math
import statistics
import time

from matplotlib.figure import Figure

from harness import in_new_process, peak_megabytes, solve
from instances import make
from page import DOCS, ratio, seconds, table

SIDE, COUNTS, LIMIT = 300, (0, 1, 3, 10, 30, 100, 300, 1000, 3000, 10_000), 60
MILLION = "grid:1000", "scatter:1000:1", "scatter:1000:1000", "torus:1000"
SEEDS, MILLION_LIMIT = (1, 2, 3), 120


def _one_call(name):
    bqm, start = make(name).bqm(), time.perf_counter()
    is_proved = solve(bqm, time_limit=MILLION_LIMIT).optimal
    return time.perf_counter() - start if is_proved else math.inf, peak_megabytes()


def million():
    rows, planar = [], None
    for name in MILLION:
        calls = [in_new_process(_one_call, f"{name}:gauss:{seed}") for seed in SEEDS]
        times, peaks = zip(*calls, strict=True)
        planar = planar or statistics.median(times)
        cells = [
            f"{seconds(took)} ({ratio(took / planar)})"
            if took < math.inf
            else f"> {MILLION_LIMIT} s"
            for took in times
        ]
        rows.append((f"{name}:gauss", *cells, f"{max(peaks):,.0f} MB"))
    return table(["Instance", *(f"Seed {seed}" for seed in SEEDS), "Peak memory"], rows)


def crossings():
    rows, points, planar = [], [], None
    for count in COUNTS:
        bqm, start = make(f"scatter:{SIDE}:{count}:gauss").bqm(), time.perf_counter()
        is_proved, took = solve(bqm, time_limit=LIMIT).optimal, time.perf_counter() - start
        planar = planar or took
        points += [(count, took / planar)] * is_proved
        cells = (seconds(took), ratio(took / planar)) if is_proved else (f"> {LIMIT} s", "")
        rows.append((f"{count:,}", *cells))
    ax = Figure((6, 3.8), layout="constrained").subplots()
    ax.plot(*zip(*points, strict=True), "o-", label="crosscut, whole call")
    ax.plot(range(11), [2**k for k in range(11)], "--", label="$2^k$")
    ax.set_xscale("symlog", linthresh=1)
    ax.set(yscale="log", xlabel="crossings k", ylabel="times the planar case", xlim=(0, None))
    ax.set_title(f"Gaussian spin glass of {SIDE} x {SIDE} spins")
    ax.legend(frameon=False)
    ax.figure.savefig(DOCS / "crossings.png", dpi=110)
    return table(["Crossings", "crosscut", "Times the planar case"], rows)
