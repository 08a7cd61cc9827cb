"""The belief's tables. They know probabilities, and nothing of the model's logic.

`shapes` says how a row is packed, `rows` is the arithmetic, `routes` has how a row came about,
`dependence` decides what can be split, and `resting` ages a table that nothing touches.
"""
