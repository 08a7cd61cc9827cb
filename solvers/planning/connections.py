"""Which components feed which, for a drawing of a model."""

from __future__ import annotations

from graphlib import CycleError, TopologicalSorter

from tms.models import Model

from .structure import Structure, named_by, variables_of


def connections(model: Model) -> dict[str, list[str]]:
    """Each component, sources first, with those that feed it or its guards. Loops are cut."""
    structure, count = Structure(model), len(model.components)
    setters = {component: {component} for component in range(count)}  # by variable
    feeders: dict[int, set[int]] = {component: set() for component in range(count)}
    for rules in structure.layers():
        variables = set(variables_of(rules))
        owners = {v for v in variables if v < count}
        inputs = {each for v in variables - owners for each in setters.get(v, ())}
        for owner in owners:
            feeders[owner] |= inputs - owners
        setters.update(
            {v: owners or inputs for v in variables - setters.keys() if v >= structure.first_free}
        )
    for component, found in feeders.items():
        guards = [each for guard in structure.guards(component) for each in guard]
        found.update(
            each for guard in guards for v in named_by(guard) for each in setters.get(v, ())
        )
        found.discard(component)
    while True:
        try:
            order = list(TopologicalSorter(feeders).static_order())
        except CycleError as error:
            feeder, fed = error.args[1][:2]
            feeders[fed].remove(feeder)
        else:
            return {
                structure.names[c]: [structure.names[f] for f in sorted(feeders[c])] for c in order
            }
