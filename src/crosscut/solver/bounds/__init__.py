"""Lower bounds that a search tree can use."""
