"""Programs with constraints, integers or higher degrees, as models that the solver takes."""
