"""Planar subgraphs and crossing configurations of graphs in arrays."""
