"""The time that simulated annealing needs to come within 1% of the best energy known on Pegasus.

    python examples/time_to_target.py [INSTANCES]

Writes time_to_target.html. Needs dwave-samplers and dwave-graphs.
"""

import sys

import dimod
import dwave.graphs
from dwave.samplers import SimulatedAnnealingSampler

import crosscut

SIZES, SWEEPS, READS = (2, 3, 4, 5), (4, 16, 64, 256), 100
SECONDS = 0.3  # for each instance; where that gives no proof, the best known energy stands in


def main(instances):
    models = [
        dimod.generators.ran_r(1, dwave.graphs.pegasus_graph(size), seed=seed)
        for size in SIZES
        for seed in range(instances)
    ]
    anneal = SimulatedAnnealingSampler().sample
    samples = {
        f"{sweeps} sweeps": [
            anneal(bqm, num_reads=READS, num_sweeps=sweeps, beta_range=(0.1, 3), seed=seed)
            for seed, bqm in enumerate(models)
        ]
        for sweeps in SWEEPS
    }
    comparison = crosscut.compare(
        models,
        samples,
        target="1%",
        num_reads=READS,
        settings={"annealing": list(samples)},
        time_limit=SECONDS,
    )
    print(comparison)
    comparison.save("time_to_target.html")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10)
