"""What the model says of one state, worked out locally and remembered with its reasons.

`rules` and `residue` analyse the model once, and `numbering` turns it into flat clauses. `context`
holds the state and readings in question, `prover` answers whether a literal is possible there, with
`referee` for what is hard, and `verdicts` remembers the answers.
"""
