"""Exact samples and log Z beside Ocean's TreeDecompositionSampler, and sums beyond its reach.

python benchmarks/counting.py
"""

import math

from dwave.samplers import TreeDecompositionSampler

import crosscut
from harness import rewrite_section, seconds, table, timed
from instances import make

READS = 100
NARROW = (
    "grid:12:real:1",
    "grid:16:real:1",
    "field:14:real:1",
    "chimera:4:pm:1",
    "complete:21:real:1",
)
COUNTED = ("grid:64:pm:1", "torus:48:pm:1")
SUMMED = ("grid:256:real:1", "torus:64:real:1", "scatter:64:4:real:1")


def ours(bqm):
    crosscut.BoltzmannSampler().sample(bqm, beta=1, num_reads=READS, seed=1)
    return crosscut.log_partition_function(bqm, 1)


def theirs(bqm):
    reads = TreeDecompositionSampler().sample(bqm, beta=1, num_reads=READS, marginals=False, seed=1)
    return reads.info["log_partition_function"]


def compared(name):
    bqm = make(name).bqm()
    log_z, time = timed(ours, bqm)
    try:
        peer_log_z, peer_time = timed(theirs, bqm)
    except ValueError:
        return name, seconds(time), "too wide", ""
    assert math.isclose(log_z, peer_log_z, rel_tol=1e-10)
    return name, seconds(time), seconds(peer_time), f"{peer_time / time:.3g}"


def alone():
    for name in COUNTED:
        count, time = timed(crosscut.count_ground_states, make(name).bqm())
        yield name, f"{count:.4g} ground states", seconds(time)
    for name in SUMMED:
        log_z, time = timed(crosscut.log_partition_function, make(name).bqm(), 1)
        yield name, f"log Z = {log_z:.6f}", seconds(time)
    _, time = timed(crosscut.BoltzmannSampler().sample, make("grid:64:real:1").bqm(), 1, 10)
    yield "grid:64:real:1", "10 states", seconds(time)


if __name__ == "__main__":
    ours(make("grid:3:real:1").bqm())  # so that no time has the imports in it
    columns = ["Instance", "crosscut", "TreeDecompositionSampler", "Ratio"]
    tables = table(columns, map(compared, NARROW)), table(["Instance", "Result", "Time"], alone())
    rewrite_section("counting", "\n\n".join(tables))
