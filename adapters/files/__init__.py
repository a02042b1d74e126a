"""Files of models, samples and positions. docs/files.md gives the rules."""
