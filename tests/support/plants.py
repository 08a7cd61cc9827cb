"""Random small models, with their meaning worked out by brute force from the same description."""

import math
from itertools import product

from tms.models import from_dict


class RandomPlant:
    """Formulas are pairs of their text and a function of a world."""

    def __init__(self, rng, guards=True):
        self.rng = rng
        self.commands = {"c": ["idle", "go", "stop"]}
        self.observables = {"p": ["u", "v"], "q": ["u", "v", "w"], "r": ["u", "v"]}
        self.variables = {"x": ["u", "v", "w"], "y": ["u", "v"]}
        self.modes = {
            f"m{i}": ["a", "b", "f", "g"][: rng.choice((2, 3, 3, 4))]
            for i in range(rng.randint(2, 3))
        }
        self.domains = {**self.commands, **self.observables, **self.variables, **self.modes}
        plain = [*self.observables, *self.variables]
        self.behaviour = {
            (name, mode): self.formula(plain + list(self.modes) * (rng.random() < 0.2), 2)
            for name, modes in self.modes.items()
            for mode in modes
            if rng.random() < 0.85
        }
        self.constraint = self.formula(plain, 1, "or")
        self.faults = {
            name: {mode: rng.choice((0.3, 0.1, 0.01)) * rng.random() for mode in modes[-2:]}
            if len(modes) > 2
            else {"b": rng.uniform(0.01, 0.6)}
            for name, modes in self.modes.items()
        }
        self.initial = {
            name: rng.choice(({"a": 1.0}, {"a": 1.0}, {"a": 0.7, "b": 0.3})) for name in self.modes
        }
        self.transitions = {
            name: [
                (source, rng.choice(modes), order, self.formula(plain + list(self.modes), 1))
                for source in modes
                for order in ("go", "stop")
                if guards and rng.random() < 0.6
            ]
            for name, modes in self.modes.items()
        }
        self._worlds = {}

    def formula(self, names, depth, operator=None):
        rng = self.rng
        if not operator and (not depth or rng.random() < 0.4):
            left, sign = rng.choice(names), rng.random() < 0.7
            others = [name for name in names if name != left and name not in self.modes]
            compares = left not in self.modes and rng.random() < 0.4
            right = rng.choice(others if compares else self.domains[left])
            text = f"{left} {'=' if sign else '!='} {right}"
            return text, lambda w: (w[left] == (w[right] if compares else right)) == sign
        operator = operator or rng.choice(("and", "or", "->", "<->"))
        (a, f), (b, g) = self.formula(names, depth - 1), self.formula(names, depth - 1)
        combine = {"and": min, "or": max, "->": lambda p, q: p <= q, "<->": lambda p, q: p == q}
        return f"({a}) {operator} ({b})", lambda w: combine[operator](f(w), g(w))

    def model(self):
        components = {
            name: {
                "initial": self.initial[name],
                "modes": {mode: self.behaviour.get((name, mode), [None])[0] for mode in modes},
                "faults": self.faults[name],
                "transitions": [
                    {"from": source, "to": target, "when": f"c = {order} and ({guard[0]})"}
                    for source, target, order, guard in self.transitions[name]
                ],
            }
            for name, modes in self.modes.items()
        }
        sections = ("commands", "observables", "variables")
        description = {section: getattr(self, section) for section in sections}
        return from_dict(
            {**description, "components": components, "constraints": [self.constraint[0]]}
        )

    def states(self):
        return list(product(*self.modes.values()))

    def worlds(self, state, readings):
        if state not in self._worlds:
            modes = dict(zip(self.modes, state, strict=True))
            rules = [self.behaviour[key][1] for key in modes.items() if key in self.behaviour]
            free = {**self.observables, **self.variables}
            worlds = ({**modes, **dict(zip(free, v, strict=True))} for v in product(*free.values()))
            rules.append(self.constraint[1])
            self._worlds[state] = [world for world in worlds if all(rule(world) for rule in rules)]
        return [world for world in self._worlds[state] if readings.items() <= world.items()]

    def likelihood(self, state, readings, uniform):
        if not self.worlds(state, readings):
            return 0
        result, earlier = 1.0, {}
        for name in self.observables:
            if name in readings and uniform:
                result /= len({world[name] for world in self.worlds(state, earlier)})
                earlier[name] = readings[name]
        return result

    def prior(self):
        return {
            state: math.prod(
                self.initial[n].get(m, 0) for n, m in zip(self.modes, state, strict=True)
            )
            for state in self.states()
        }

    def successors(self, belief, order, old_readings, combine):
        weights = dict.fromkeys(self.states(), 0.0)
        for state, weight in belief.items():
            worlds = self.worlds(state, old_readings)
            options = []
            for name, mode in zip(self.modes, state, strict=True):
                enabled = [
                    target
                    for source, target, command, guard in self.transitions[name]
                    if (source, command) == (mode, order) and all(map(guard[1], worlds))
                ]
                chances = dict(self.faults[name])
                nominal = enabled[0] if enabled else mode
                rest = 1 - sum(chances.values())
                chances[nominal] = combine((chances.get(nominal, 0), rest))
                options.append(chances.items())
            for choice in product(*options):
                following = tuple(mode for mode, _ in choice)
                chance = weight * math.prod(p for _, p in choice)
                weights[following] = combine((weights[following], chance))
        return weights

    def posterior(self, weights, readings, uniform, k):
        scored = {s: w * self.likelihood(s, readings, uniform) for s, w in weights.items() if w}
        best = sorted((s for s in scored if scored[s]), key=scored.get, reverse=True)[:k]
        return {state: scored[state] / sum(map(scored.get, best)) for state in best}

    def readings(self):
        return {
            n: self.rng.choice(d) for n, d in self.observables.items() if self.rng.random() < 0.7
        }
