"""Random plants with timers and free readings, and their plans by search over sets of states."""

from collections import Counter
from functools import cache
from heapq import heappop, heappush
from itertools import count, product
from random import Random

from plants import RandomPlant
from tms.models import from_dict

ALWAYS = "true", bool
LONGEST = 3  # timer


class TimedPlant:
    """A state has a mode and an age for each component. None stands for an impossible step."""

    formula = RandomPlant.formula

    def __init__(self, seed):
        self.rng = rng = Random(seed)
        self.commands = {"c": ["idle", "go", "stop"], "d": ["idle", "go"]}
        self.observables = {"p": ["u", "v"], "q": ["u", "v", "w"]}
        self.free = {**self.observables, "x": ["u", "v"]}
        self.modes = {
            f"m{i}": ["a", "b", "e", "f"][: rng.randint(3, 4)] for i in range(rng.randint(2, 3))
        }
        self.domains = {**self.commands, **self.free, **self.modes}
        self.rules = {
            (name, mode): self._rule()
            for name, modes in self.modes.items()
            for mode in modes
            if rng.random() < 0.3
        }
        self.moves = {
            name: [
                self._move(a, rng.choice(modes)) for a in modes for _ in range(rng.randint(1, 2))
            ]
            for name, modes in self.modes.items()
        }
        self.initial = {n: rng.choice([{"a": 1}, {"a": 0.8, "b": 0.2}]) for n in self.modes}
        self.rate = {name: rng.choice([0.01, 0.1]) for name in self.modes}
        pairs = product(*self.commands.values())
        self.orders = [
            tuple(p for p in zip("cd", pair, strict=True) if p[1] != "idle") for pair in pairs
        ]
        for name in ("worlds", "step", "readings", "entails", "outcomes"):
            setattr(self, name, cache(getattr(self, name)))

    def _rule(self):
        text, holds = self.formula([*self.free], 1)
        if self.rng.random() < 0.8:
            return text, holds
        return f"(c = go) <-> ({text})", lambda w: (w["c"] == "go") == holds(w)

    def _move(self, source, target):
        rng, extra = self.rng, self.formula([*self.free, *self.modes], self.rng.randint(0, 1))
        if rng.random() < 0.3:
            return source, target, rng.choice([ALWAYS, ALWAYS, extra]), rng.randint(1, LONGEST)
        if rng.random() < 0.15:
            return source, target, extra, 0
        name, value = rng.choice([("c", "go"), ("c", "stop"), ("d", "go")])
        text, holds = rng.choice([ALWAYS, ALWAYS, extra])
        return (
            source,
            target,
            (f"{name} = {value} and ({text})", lambda w: w[name] == value and holds(w)),
            0,
        )

    def model(self):
        parts = {
            name: {
                "initial": self.initial[name],
                "modes": {mode: self.rules.get((name, mode), [None])[0] for mode in modes},
                "faults": {modes[-1]: self.rate[name]},
                "transitions": [
                    {"from": a, "to": b, "when": guard[0], **({"after": wait} if wait else {})}
                    for a, b, guard, wait in self.moves[name]
                ],
            }
            for name, modes in self.modes.items()
        }
        names = {"commands": self.commands, "observables": self.observables}
        return from_dict({**names, "variables": {"x": self.free["x"]}, "components": parts})

    def named(self, state):
        return {name: mode for name, (mode, _) in zip(self.modes, state, strict=True)}

    def worlds(self, state, commands=(), readings=()):
        modes = self.named(state)
        rules = [self.rules[key][1] for key in modes.items() if key in self.rules]
        given = {"c": "idle", "d": "idle", **dict(commands), **modes}
        if readings:
            return [w for w in self.worlds(state, commands) if set(readings) <= w.items()]
        worlds = (
            given | dict(zip(self.free, v, strict=True)) for v in product(*self.free.values())
        )
        return [w for w in worlds if all(r(w) for r in rules)]

    def entails(self, state, formula):
        return (
            state is not None
            and bool(self.worlds(state))
            and all(map(formula[1], self.worlds(state)))
        )

    def readings(self, state, may_miss=False):
        """With their chances."""
        found = {(): 1.0}
        for name, values in self.observables.items():
            before, found = found, dict(found) if may_miss else {}
            for read, chance in before.items():
                fitting = [
                    (*read, (name, v)) for v in values if self.worlds(state, (), (*read, (name, v)))
                ]
                found.update({each: chance / len(fitting) for each in fitting})
        return found

    def step(self, state, commands, readings):
        kept = ()
        for each in readings:
            kept += (each,) * bool(self.worlds(state, commands, (*kept, each)))
        if not (worlds := self.worlds(state, commands, kept)):
            return None
        following = []
        for name, (mode, age) in zip(self.modes, state, strict=True):
            enabled = [
                (b, wait)
                for a, b, guard, wait in self.moves[name]
                if a == mode and wait <= age + 1 and all(map(guard[1], worlds))
            ]
            plain = {b for b, wait in enabled if not wait}
            if len(plain) > 1:
                return None
            targets = [*plain, *(b for b, _ in enabled)]
            following.append((targets[0], 0) if targets else (mode, min(age + 1, LONGEST)))
        return tuple(following)

    def outcomes(self, state, commands, known):
        readings = self.readings(state, True) if known is None else [known]
        return {self.step(state, commands, read) for read in readings}

    def chance(self, state, present, steps, goal, keep):
        weights = {state: 1.0}
        for number, commands in enumerate(steps):
            before, weights = weights, Counter()
            for now, weight in before.items():
                readings = (
                    {present: 1.0} if not number and present is not None else self.readings(now)
                )
                for read, chance in readings.items():
                    if self.entails(then := self.step(now, tuple(commands.items()), read), keep):
                        weights[then] += weight * chance
        return sum(weight for now, weight in weights.items() if self.entails(now, goal))

    def cheapest(self, starts, present, goal, keep, horizon, costs):
        """The least cost, and then steps, of what works from all starts whatever is read."""
        order = count()
        agenda, seen = [(0, 0, 0, frozenset(starts))], {}
        while agenda:
            cost, length, _, states = heappop(agenda)
            if all(self.entails(state, goal) for state in states):
                return cost, length
            is_new = seen.get(states, horizon) > length
            for commands in self.orders if is_new else ():
                known = None if length else present
                following = frozenset().union(*(self.outcomes(s, commands, known) for s in states))
                if all(self.entails(state, keep) for state in following):
                    price = sum(costs[name] for name, _ in commands)
                    heappush(agenda, (cost + price, length + 1, next(order), following))
            seen[states] = min(length, seen.get(states, horizon))
        return None

    def prior(self):
        """The belief at the start."""
        choices = product(*[each.items() for each in self.initial.values()])
        return self._weighed([[((m, 0), p) for m, p in choice] for choice in choices], None)

    def filtered(self, belief, commands, old, new):
        """The belief after one step, or None if the step may be impossible."""
        choices = []
        for state, weight in belief.items():
            if (nominal := self.step(state, commands, old)) is None:
                return None
            options = []
            for (name, modes), now, then in zip(self.modes.items(), state, nominal, strict=True):
                failed = (modes[-1], min(now[1] + 1, LONGEST) if now[0] == modes[-1] else 0)
                options.append([(then, 1 - self.rate[name]), (failed, self.rate[name])])
            choices += [[*choice, (None, weight)] for choice in product(*options)]
        return self._weighed(choices, new)

    def _weighed(self, choices, readings):
        weights = Counter()
        for choice in choices:
            state, weight = tuple(local for local, _ in choice if local), 1.0
            for _, factor in choice:
                weight *= factor
            if self.worlds(state):
                weights[state] += weight * (
                    1 if readings is None else self.readings(state).get(readings, 0)
                )
        return {state: weight / weights.total() for state, weight in weights.items() if weight}
