"""Variable elimination for narrow graphs."""
