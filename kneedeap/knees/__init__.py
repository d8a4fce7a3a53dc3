"""Knee geometry on plain arrays: one row a solution, one column a minimised objective."""
