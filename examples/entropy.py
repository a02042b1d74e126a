"""Measure the ground-state entropy per spin of the ±J spin glass on tori: about 0.07.

python examples/entropy.py [SAMPLES]
"""

import sys

import numpy as np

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
    means = study.run(progress=True).averages("entropy_per_spin")
    for size, _, mean, error in means:
        print(f"L = {size:2}: {mean:.4f} +- {error:.4f}")
    # A constant in the entropy, such as the flipped twin's log 2, falls off as 1 / L^2.
    line, covariance = np.polyfit(
        1 / means["size"] ** 2, means["mean"], 1, w=1 / means["stderr"], cov="unscaled"
    )
    print(f"s = {line[1]:.4f} +- {np.sqrt(covariance[1, 1]):.4f}")
