"""Runs crosscut beside its peers, checks that the answers agree, and writes docs/benchmarks.md.

    python benchmarks/run.py [SECTION ...]

All sections take about twenty-five minutes and 6 GB.
"""

import argparse
import math
import statistics
import time

import networkx as nx
import numpy as np

import annealers
import crosscut
import dense
import extremes
import peers
from crosscut._kernels import Clock, PlanarIsing, embed
from harness import (
    DOCS,
    in_new_process,
    peak_megabytes,
    rewrite_section,
    seconds,
    solve,
    table,
    timed,
)
from instances import make

PEER_LIMIT = 10


def _planar_row(side):
    bqm, calls = make(f"grid:{side}:gauss:1").bqm(), 0
    start = time.perf_counter()
    while (took := time.perf_counter() - start) < 4:
        (energy, proved), calls = solve(bqm), calls + 1
        assert proved
    return energy, took / calls, peak_megabytes()


def planar():
    rows, curves = [], {"crosscut, whole call": [], "PyMatching, build and decode": []}
    sides, before = (30, 95, 300, 1000, 3000), None
    rounds = [[in_new_process(_planar_row, side) for side in sides] for _ in range(3)]
    for side, (energy, took, memory) in zip(sides, np.median(rounds, axis=0), strict=True):
        now = np.array([took, memory]) / side**2
        growth = "" if before is None else "{:.1f}, {:.1f}".format(*(10 * now / before))
        before = now
        curves["crosscut, whole call"].append((side**2, took))
        peer_cells = ["not run", ""]
        if side <= 1000:
            instance = make(f"grid:{side}:gauss:1")
            (other, _), peer = timed(peers.sparse_blossom, instance, peers.grid_dual(instance))
            assert other == energy, side
            curves["PyMatching, build and decode"].append((side**2, peer))
            peer_cells = [seconds(peer), f"{peer / took:.1f}"]
        rows.append((f"grid:{side}", seconds(took), f"{memory:.0f} MB", growth, *peer_cells))
    _plot(curves)
    return table(["Instance", "crosscut", "Peak memory", "Growth", "PyMatching", "Ratio"], rows)


def _plot(curves):
    from matplotlib.figure import Figure

    ax = Figure((6, 3.8), layout="constrained").subplots()
    for label, points in curves.items():
        ax.loglog(*zip(*points, strict=True), "o-", label=label)
    ax.set(xlabel="spins", ylabel="seconds", title="Planar Gaussian spin glass")
    ax.legend(frameon=False)
    ax.figure.savefig(DOCS / "scaling.png", dpi=110)


def planar_peer():
    rows = []
    for name in ("grid:10:gauss:1", "grid:15:gauss:1", "grid:20:gauss:1"):
        instance = make(name)
        ours, took = timed(solve, instance.bqm())
        theirs, peer = timed(peers.planar_graph_solver, instance)
        assert ours == theirs, name
        rows.append((name, seconds(took), seconds(peer), f"{peer / took:.0f}"))
    return table(["Instance", "crosscut", "PlanarGraphSolver", "Ratio"], rows)


def warm_start():
    instance, rng, clock = make("grid:100:gauss:1"), np.random.default_rng(0), Clock(math.inf)
    n, ends = len(instance.fields), instance.ends.astype(np.int32)
    weight = instance.couplings.astype(np.int64)
    rotation, cold, warm = embed(n, ends), [], []
    for _ in range(9):
        core, start = PlanarIsing(n, ends, rotation), time.perf_counter()
        core.set_all(weight, np.zeros(len(ends), np.int8))
        core.solve(clock), core.states()
        cold.append(time.perf_counter() - start)
    for edge, new in zip(
        rng.integers(len(ends), size=1000).tolist(), rng.choice(weight, 1000).tolist(), strict=True
    ):
        start = time.perf_counter()
        core.set(edge, new, 0)
        core.solve(clock), core.states()
        warm.append(time.perf_counter() - start)
    base = np.median(cold)
    figures = {
        "median": np.median(warm),
        "mean": np.mean(warm),
        "90th percentile": np.quantile(warm, 0.9),
    }
    rows = [
        ("cold solve", seconds(base), ""),
        *((f"re-solve, {k}", seconds(t), f"{base / t:.0f}") for k, t in figures.items()),
    ]
    return table(["grid:100", "Time", "Ratio"], rows)


NEARLY_PLANAR = [
    "scatter:30:16:gauss",
    "scatter:50:32:gauss",
    "scatter:50:32:pm",
    "scatter:100:512:gauss",
    "patch:50:5:gauss",
    "long:50:8:6:gauss",
    "long:100:20:60:gauss",
    "pinned:50:4:gauss",
    "pinned:100:30:gauss",
    "torus:20:gauss",
    "torus:50:gauss",
    "torus:100:gauss",
    "torus:100:pm",
    "king:20:gauss",
    "king:20:pm",
    "king:30:gauss",
    "field:16:gauss",
    "field:30:gauss",
    "field:100:gauss",
    "cubic:4:gauss",
    "cubic:6:gauss",
    "chimera:4:pm",
]


def exact_peers():
    rows = []
    for name in NEARLY_PLANAR:
        bqm = make(f"{name}:1").bqm()
        (energy, proved), took = timed(solve, bqm)
        assert proved, name
        cells = []
        tries = [timed(peers.short_cycle_milp, bqm, PEER_LIMIT)]
        if len(bqm) <= 400:
            tries.append(timed(peers.tree_decomposition, bqm))
        for (other, done), peer in tries:
            assert other is None or (other == energy if done else other >= energy), name
            more = "" if done else "> "
            cells.append(
                "too wide" if other is None else f"{more}{seconds(peer)} ({more}{peer / took:.0f})"
            )
        cells += ["not run"] * (2 - len(cells))
        excess = 1 - peers.annealing(bqm)[0] / energy
        assert excess >= 0, name
        rows.append((name, seconds(took), *cells, f"{excess:.1%}"))
    return table(
        [
            "Instance",
            "crosscut",
            "HiGHS (ratio)",
            "Tree decomposition (ratio)",
            "Annealing's excess",
        ],
        rows,
    )


def large():
    rows = []
    for name in (
        "torus:300:gauss:1",
        "torus:300:gauss:2",
        "torus:300:pm:1",
        "scatter:300:2000:gauss:1",
        "field:300:gauss:1",
    ):
        bqm = make(name).bqm()
        runs = [timed(solve, bqm, time_limit=300, num_threads=threads) for threads in (1, 2)]
        assert all(result == (runs[0][0][0], True) for result, _ in runs), name
        rows.append((name, *(seconds(took) for _, took in runs)))
    return table(["Instance", "One thread", "Two threads"], rows)


def tails():
    rows = []
    for name in ("torus:50:gauss", "torus:50:pm", "torus:50:real", "scatter:50:128:pm"):
        times = []
        for seed in range(1000, 1100):
            bqm, start = make(f"{name}:{seed}").bqm(), time.perf_counter()
            assert solve(bqm, time_limit=60)[1], (name, seed)
            times.append(time.perf_counter() - start)
        median = statistics.median(times)
        rows.append((name, seconds(median), seconds(max(times)), f"{max(times) / median:.1f}"))
    return table(["100 seeds, all proved", "Median", "Slowest", "Ratio"], rows)


def small():
    rows = []
    for n in (10, 12, 16, 20, 24):
        bqm = make(f"complete:{n}:gauss:1").bqm()
        (ours, took), (theirs, peer) = timed(solve, bqm), timed(peers.exact_solver, bqm)
        assert ours == theirs, n
        rows.append((f"complete:{n}", seconds(took), seconds(peer), f"{peer / took:.0f}"))
    lowest = [
        (
            f"{name}, {count} states",
            seconds(timed(solve, make(f"{name}:gauss:1").bqm(), num_reads=count)[1]),
        )
        for name in ("grid:30", "torus:20")
        for count in (10, 1000)
    ]
    return (
        table(["Instance", "crosscut", "ExactSolver", "Ratio"], rows)
        + "\n\n"
        + table(["num_reads", "crosscut"], lowest)
    )


def out_of_reach():
    rows = []
    for name in ("chimera:16:pm:1", "pegasus:8:pm:1", "complete:200:gauss:1", "cubic:12:pm:1"):
        bqm = make(name).bqm()
        found = crosscut.CrossingSampler().sample(bqm, time_limit=5, num_threads=1, seed=0)
        annealed = peers.annealing_for(bqm, 5)
        rows.append(
            (
                name,
                f"{found.first.energy:.0f}",
                f"{found.info['lower_bound']:.0f}",
                f"{annealed:.0f}",
            )
        )
    return table(["5 s each", "crosscut's energy", "Its bound", "Annealing's energy"], rows)


def drawings():
    unit = timed(nx.check_planarity, nx.Graph(list(make("grid:100:pm:1").bqm().quadratic)))[1]
    rows = []
    for name in (
        "complete:10",
        "torus:10",
        "torus:20",
        "chimera:2",
        "scatter:100:512",
        "patch:100:12",
        "pinned:50:100",
    ):
        bqm = make(f"{name}:gauss:1").bqm()
        for split in (False, True) if name.startswith("pinned") else (False,):
            drawing, took = timed(crosscut.find_drawing, bqm, split, seed=0)
            rows.append(
                (
                    name + ", nodes split" * split,
                    f"{drawing.num_crossings} crossings",
                    f"{took / unit:.2f}",
                )
            )
    for name in ("torus:100", "torus:300", "long:100:200:60"):
        bqm = make(f"{name}:gauss:1").bqm()
        part, took = timed(crosscut.find_planar_subgraph, bqm, seed=0)
        rows.append(
            (
                name,
                f"{bqm.num_interactions - part.number_of_edges()} edges left out",
                f"{took / unit:.2f}",
            )
        )
    return table(
        ["Instance", "Found", f"Time, in networkx planarity tests of grid:100 ({seconds(unit)})"],
        rows,
    )


SECTIONS = {
    f.__name__: f
    for f in (
        planar,
        planar_peer,
        warm_start,
        exact_peers,
        large,
        tails,
        small,
        out_of_reach,
        drawings,
    )
}
SECTIONS["independent_sets"] = annealers.independent_sets
SECTIONS["certificates"] = annealers.certificates
SECTIONS["dense"] = dense.report
SECTIONS["extremes"] = extremes.report


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=", ".join(SECTIONS))
    for name in parser.parse_args().sections or SECTIONS:
        rewrite_section(name, SECTIONS[name]())


if __name__ == "__main__":
    main()
