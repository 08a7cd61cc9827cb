"""The judge of the estimator: plants whose exact belief is known. It shares no code with it.

`families` are blocks on one supply, which `exact` filters. `redundancy` has votes, lines and
standby units, which `counting` filters, and a cascade. `random_plants` favours no kind, and
`brute_force` filters those.
"""
