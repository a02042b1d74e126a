"""Between graphs and rows: finding the rows in their squares, and squaring those that are told."""
