"""One module for each format of models: its signature, its reader, and any writer."""
