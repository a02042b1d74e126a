"""Dense models: the semidefinite search beside the cycle bound alone."""

import time

import crosscut
from harness import seconds, table
from instances import make

NAMES = ("complete:40:pm:1", "complete:60:pm:1", "complete:80:pm:1")
LIMIT = 30  # seconds


def attempt(bqm, **options):
    start = time.process_time()
    found = crosscut.CrossingSampler().sample(bqm, num_threads=1, seed=0, **options)
    energy = found.first.energy
    return time.process_time() - start, (energy - found.info["lower_bound"]) / abs(energy), found


def report():
    rows = []
    attempt(make(NAMES[0]).bqm())  # loads the modules
    for name in NAMES:
        bqm = make(name).bqm()
        took, gap, found = attempt(bqm, time_limit=LIMIT)
        _, other_gap, other = attempt(bqm, time_limit=1, method="crossings")
        assert found.info["lower_bound"] <= other.first.energy
        result = f"{gap:.1%} open" if gap else seconds(took)
        rows.append((name, result, found.info["nodes"], f"{other_gap:.0%}"))
    return table(["Instance", "CPU time", "Nodes", "The cycle bound's gap after 1 s"], rows)
