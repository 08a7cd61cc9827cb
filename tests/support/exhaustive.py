"""Steps without readings, by brute force."""

from itertools import product
from random import Random

from plants import RandomPlant
from tms.models import from_dict
from tms.solvers import Belief, State


class Exhaustive:
    """A random plant with two commands, of which each component hears one."""

    def __init__(self, seed):
        self.plant = plant = RandomPlant(Random(seed))
        self.hears = {name: plant.rng.choice("cd") for name in plant.modes}
        plant.transitions = {
            name: [
                (a, b, order, g if plant.rng.random() < 0.5 else ("true", bool))
                for a, b, order, g in moves
            ]
            for name, moves in plant.transitions.items()
        }
        parts = {
            name: {
                "modes": {mode: plant.behaviour.get((name, mode), [None])[0] for mode in modes},
                "faults": plant.faults[name],
                "transitions": [
                    {"from": a, "to": b, "when": f"{self.hears[name]} = {order} and ({guard[0]})"}
                    for a, b, order, guard in plant.transitions[name]
                ],
            }
            for name, modes in plant.modes.items()
        }
        commands = dict.fromkeys("cd", plant.commands["c"])
        names = {
            "commands": commands,
            "observables": plant.observables,
            "variables": plant.variables,
        }
        self.model = from_dict({**names, "components": parts, "constraints": plant.constraint[0]})
        self.states = [state for state in plant.states() if plant.worlds(state, {})]
        pairs = product(plant.commands["c"], repeat=2)
        self.orders = [
            {n: v for n, v in zip("cd", pair, strict=True) if v != "idle"} for pair in pairs
        ]

    def entails(self, states, formula):
        return all(formula[1](world) for state in states for world in self.plant.worlds(state, {}))

    def step(self, states, commands):
        following = []
        for state in states:
            modes = dict(zip(self.plant.modes, state, strict=True))
            for name, mode in list(modes.items()):
                for a, b, order, guard in self.plant.transitions[name]:
                    if (a, order) == (mode, commands.get(self.hears[name])) and self.entails(
                        [state], guard
                    ):
                        modes[name] = b
            following.append(tuple(modes.values()))
        return tuple(following) if set(following) <= set(self.states) else None

    def belief(self, states, weights):
        modes = [dict(zip(self.plant.modes, state, strict=True)) for state in states]
        return Belief(
            State(each, w / sum(weights), []) for each, w in zip(modes, weights, strict=True)
        )
