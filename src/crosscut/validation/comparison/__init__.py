"""Several samplers over several instances."""
