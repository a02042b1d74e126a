"""Sums over the states of a model in arrays: counts, partition functions and exact samples."""
