"""The paper's crossing splits."""
