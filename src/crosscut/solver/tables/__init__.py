"""A bound from small overlapping tables, and the sweep that it prunes."""
