"""Optimisation on top of SAT: core-guided MaxSAT, hitting sets, and best-first search."""
