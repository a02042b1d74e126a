"""The k lowest states, exactly. A state and its flipped twin count once here."""
