"""Judges samples against the proven optimum."""
