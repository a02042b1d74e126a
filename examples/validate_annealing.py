"""Validate simulated annealing on a 40 x 40 torus, and on a lattice embedded in Pegasus.

    python examples/validate_annealing.py [FOLDER]

Writes torus.html and pegasus.html. Needs dwave-samplers, dwave-graphs and dwave-system.
"""

import sys
from pathlib import Path

import dimod
import dwave.embedding
import dwave.graphs
import minorminer
import networkx as nx
from dwave.samplers import SimulatedAnnealingSampler

import crosscut


def annealed_torus():
    bqm = dimod.generators.ran_r(1, nx.grid_2d_graph(40, 40, periodic=True), seed=1)
    return bqm, SimulatedAnnealingSampler().sample(bqm, num_reads=40, num_sweeps=4000, seed=1)


def annealed_on_pegasus():
    """A king's lattice, whose diagonals force chains of several qubits."""
    lattice = nx.strong_product(nx.path_graph(8), nx.path_graph(8))
    bqm, pegasus = dimod.generators.ran_r(3, lattice, seed=1), dwave.graphs.pegasus_graph(6)
    embedding = minorminer.find_embedding(lattice, pegasus, random_seed=1, chainlength_patience=2)
    physical = dwave.embedding.embed_bqm(bqm, embedding, pegasus.adj, chain_strength=4)
    samples = SimulatedAnnealingSampler().sample(physical, num_reads=500, num_sweeps=500, seed=1)
    return bqm, samples, embedding


def main(folder):
    bqm, samples = annealed_torus()
    report = crosscut.validate(bqm, samples, pos={site: site for site in bqm.variables})
    print(f"40 x 40 torus\n{report}\n")
    report.save(folder / "torus.html")

    bqm, samples, embedding = annealed_on_pegasus()
    pos = {site: site for site in bqm.variables}
    report = crosscut.validate(bqm, samples, embedding=embedding, pos=pos)
    print(f"8 x 8 king's lattice in Pegasus\n{report}")
    report.save(folder / "pegasus.html")


if __name__ == "__main__":
    main(Path(sys.argv[1] if sys.argv[1:] else "."))
