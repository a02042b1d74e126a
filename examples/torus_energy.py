"""Measure the ground-state energy per spin of the Gaussian spin glass on tori: about -1.315.

python examples/torus_energy.py [SAMPLES]
"""

import sys

from crosscut.physics import Study

if __name__ == "__main__":
    samples = int(sys.argv[1]) if sys.argv[1:] else 400
    results = Study("square", [8, 16, 32, 64], samples, boundary="periodic").run(progress=True)
    print(results)
    for size, _, mean, error in results.averages("energy_per_spin"):
        print(f"L = {size:2}: {mean:.4f} +- {error:.4f}")
