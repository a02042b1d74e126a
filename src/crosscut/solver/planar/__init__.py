"""Planar graphs, and the planar subgraphs of others."""
