"""Best-first search over weighted choices: `astar` on bit masks, and `choices` by name."""
