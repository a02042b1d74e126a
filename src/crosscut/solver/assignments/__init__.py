"""Tours and other quadratic assignments."""
