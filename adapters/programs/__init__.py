"""0/1 programs with constraints, from any library or file, as models that the solver takes."""
