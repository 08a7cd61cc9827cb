"""Proofs of unsatisfiability: `proof` writes ours, and `verification` checks anyone's.

`records` reads a file, and `drat`, `lrat` and `tracecheck` each check one format. Nothing here
imports the search or the engine's propagation, so a fault in those cannot hide in its own check.
"""

from tms.compiled import load_compiled

load_compiled(__name__)
