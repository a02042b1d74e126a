"""Independent sets and cliques, with weights."""
