"""A bound from narrow parts of a lattice, each minimised exactly."""
