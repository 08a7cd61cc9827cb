"""The judge of the estimator: plants whose exact belief is known at any size.

`exact` is a brute-force filter that shares no code with the product.
`families` makes the plants.
"""
