"""Measure the ground-state entropy per spin of the ±J spin glass on tori: about 0.07.

python examples/entropy.py [SAMPLES]
"""

import sys

from crosscut.physics import PlusMinus, Study

if __name__ == "__main__":
    samples = int(sys.argv[1]) if sys.argv[1:] else 300
    study = Study(
        "square",
        [5, 6, 8, 10],
        samples,
        boundary="periodic",
        couplings=PlusMinus(),
        measurements="entropy",
    )
    results = study.run(progress=True)
    for size, _, mean, error in results.averages("entropy_per_spin"):
        print(f"L = {size:2}: {mean:.4f} +- {error:.4f}")
    # A constant in the entropy, such as the flipped twin's log 2, falls off as 1 / L^2.
    fit = results.extrapolate("entropy_per_spin", powers=2)
    print(f"s = {fit.limit:.4f} +- {fit.error:.4f}")
