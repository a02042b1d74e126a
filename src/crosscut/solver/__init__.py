"""Exact ground states of graphs in arrays, in integer arithmetic."""
