"""Heuristics that find good states, and prove nothing."""
