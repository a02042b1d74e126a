"""Graphs that lie on a surface with handles."""
