"""Searches whose bounds put prices on frustrated cycles."""
