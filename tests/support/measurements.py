"""Measurements that worker processes can import."""

import os
import time


def deadly(sample):
    """Kills its process on about one sample in six."""
    if sample.couplings[0] > 1:
        os._exit(1)
    return 0


def slow(sample):
    time.sleep(0.02)
    return 0
