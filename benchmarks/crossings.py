"""The time against the number of crossings, beside the 2^k planar solves of the paper."""

import time

from matplotlib.figure import Figure

from harness import solve
from instances import make
from page import DOCS, ratio, seconds, table

SIDE, COUNTS, LIMIT = 300, (0, 1, 3, 10, 30, 100, 300, 1000, 3000, 10_000), 60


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
