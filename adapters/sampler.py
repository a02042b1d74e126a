"""Stored pickles look for the sampler here."""

from crosscut.adapters.ocean.sampler import CrossingSampler

__all__ = ["CrossingSampler"]
