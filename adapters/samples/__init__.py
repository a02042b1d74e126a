"""Other tools' samples, from objects and files, as one table with its counts and energies."""
