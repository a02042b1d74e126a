"""Models and independent checkers for the tests. Nothing here calls the solver."""
