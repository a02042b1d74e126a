"""Draw the exact magnetisation curve of one Gaussian spin glass, and print its largest avalanche.

python examples/magnetisation_curve.py [SIZE]
"""

import sys

from crosscut.physics import Lattice, Sample, magnetisation_curve
from crosscut.plotting import plot_magnetisation_curve

size = int(sys.argv[1]) if sys.argv[1:] else 30
curve = magnetisation_curve(Sample.random(Lattice("square", size), seed=1), progress=True)
print(f"{len(curve.fields)} jumps, {'proved' if curve.proved else 'not proved'}")
print(f"saturated at h = {curve.fields[-1]:.4f}")
largest = curve.flipped.argmax()
print(f"{curve.flipped[largest]} spins flip at h = {curve.fields[largest]:.4f}")
plot_magnetisation_curve(curve).figure.savefig("magnetisation.png", dpi=150)
