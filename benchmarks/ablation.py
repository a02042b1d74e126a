"""What each method earns: a model that uses it, solved with it and without."""

import crosscut
from harness import solve, timed
from page import ratio, seconds, table
from programs import bqm_of

NEEDED_BY = {
    "planar": "grid:100:gauss",
    "surface": "torus:200:gauss",
    "presolve": "scatter:100:512:gauss",
    "penalties": "disk:1000:10:unit",
    "elimination": "league:40:pm",
    "persistence": "ferro:200:gauss",
    "cliques": "stable:200:50:unit",
    "tables": "chimera:8:pm",
    "sweep": "chimera:8:pm",
    "crossings": "pinned:100:30:gauss",
    "cycles": "cubic:6:gauss",
    "semidefinite": "complete:60:pm",
    "remainders": "king:50:gauss",
    "restarts": "king:70:gauss",
    "windows": "king:50:pm",
    "rows": "knapsack:200",
    "linear": "partition:50:400",
    "cuts": "colouring:100:4",
    "chains": "gridhalves:14",
    "assignment": "layout:12",
}
PATIENCE = 10  # times the time with the method


def ablation():
    assert set(NEEDED_BY) <= set(crosscut.CrossingSampler().properties["engines"])
    rows = []
    for method, name in NEEDED_BY.items():
        bqm = bqm_of(name)
        answer, took = timed(solve, bqm)
        other, without = timed(solve, bqm, disable=[method], time_limit=PATIENCE * took)
        assert other.bound <= answer.energy <= other.energy, name
        factor = ratio(without / took) if other.optimal else f"over {PATIENCE}"
        rows.append((f"`{method}`", name, seconds(took), factor))
    return table(["Method", "Instance", "With it", "Times as long without"], rows)
