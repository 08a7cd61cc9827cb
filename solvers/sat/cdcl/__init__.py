"""Clause learning above the engine's labels, on the engine's own clauses. All of it is private.

`learning` is the search loop and `analysis` derives lemmas; `lemmas` stores them, `bases` holds
the sets of groups that they rest on, and `trace` their derivations. `model_repair` reuses the last
model, `listing` finds all of them, `refutation` exports a proof, and `state` is what these share.
"""

from tms.compiled import load_compiled

load_compiled(__name__)
