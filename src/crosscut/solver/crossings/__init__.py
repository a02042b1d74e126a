"""The paper's crossing splits, and the planar core that they end in."""
