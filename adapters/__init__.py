"""Everything that speaks another library or a file format."""
