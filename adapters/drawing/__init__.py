"""Drawings of a user's graph, in the user's labels."""

from crosscut.adapters.drawing.drawing import Copy, Drawing

__all__ = ["Copy", "Drawing"]  # stored pickles look for them here
