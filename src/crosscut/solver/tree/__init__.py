"""Branch and bound, on any bound."""
