"""Exact ways from a graph to smaller ones."""
