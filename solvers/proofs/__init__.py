"""Proofs of unsatisfiability: `proof` writes ours, and `verification` checks anyone's.

Nothing here imports the search, so a fault in it cannot hide in its own check.
"""
