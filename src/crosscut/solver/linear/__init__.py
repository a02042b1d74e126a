"""Branch and bound on a linear program. HiGHS chooses the prices, and integers prove."""
