"""Compare simulated annealing with tabu search on +-1 spin glasses, on tori of four sizes.

    python examples/compare_samplers.py [INSTANCES]

Writes comparison.html. Needs dwave-samplers.
"""

import sys
import time
from functools import partial

import dimod
import networkx as nx
from dwave.samplers import SimulatedAnnealingSampler, TabuSampler

import crosscut

SIDES, READS = (6, 8, 10, 12), 20
# The effort of a read is fixed, so the scaling is that of these settings, not of the best ones.
SAMPLERS = {
    "annealing": partial(SimulatedAnnealingSampler().sample, num_sweeps=300),
    "tabu search": partial(TabuSampler().sample, timeout=2),
}


def main(instances):
    models, sizes = {}, {}
    for side in SIDES:
        torus = nx.grid_2d_graph(side, side, periodic=True)
        for seed in range(instances):
            name = f"{side}x{side}-{seed}"
            models[name], sizes[name] = dimod.generators.ran_r(1, torus, seed=seed), side

    samples, times = {name: [] for name in SAMPLERS}, {name: [] for name in SAMPLERS}
    for name, sample in SAMPLERS.items():
        for bqm in models.values():
            started = time.perf_counter()
            samples[name].append(sample(bqm, num_reads=READS, seed=1))
            times[name].append((time.perf_counter() - started) / READS)

    comparison = crosscut.compare(models, samples, sizes=sizes, time_per_read=times)
    print(comparison)
    comparison.save("comparison.html")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 20)
