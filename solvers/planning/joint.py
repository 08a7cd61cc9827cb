"""The states of a belief that pass a test: how likely they are, and a fair sample of them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Collection
from random import Random

from tms.models.behaviour import Local

from ..estimation.belief import Link
from ..sat.budget import Budget

# A test reads the components in turn. Given its state so far and a component with its local state,
# it gives its next state, or 0 to reject.
Test = Callable[[int, str, Local], int]
_Particle = tuple[tuple[tuple[str, Local], ...], int, dict[int, float]]
_FEW = 100  # states, of which a sample keeps all


def links_over(chains: list[list[Link]], names: Collection[str]) -> list[Link]:
    """The chains that have any of these components, as one."""
    return [link for chain in chains if any(name in names for name, _ in chain) for link in chain]


class Selection:
    def __init__(self, links: list[Link], first: int, test: Test, budget: Budget) -> None:
        self._links, self._first, self._test, self._budget = links, first, test, budget
        places, layers = {(first, 0)}, []  # each a state of the test, and a hidden state
        for name, rows in budget.over(links):
            layers.append(
                {
                    (node, left): [((test(node, name, s), right), p) for s, right, p in rows[left]]
                    for node, left in places
                }
            )
            places = {to for arcs in layers[-1].values() for to, _ in arcs if to[0]}
        # Before each link, and at the end: by place, the chance to pass from there.
        self._onward = [{place: float(place[0] > 0) for place in places}]
        for layer in budget.over(reversed(layers)):
            after = self._onward[-1]
            self._onward.append(
                {at: sum(p * after.get(to, 0.0) for to, p in arcs) for at, arcs in layer.items()}
            )
        self._onward.reverse()
        self.probability = self._onward[0][first, 0]

    def sample(self, names: Collection[str], size: int) -> list[tuple[dict[str, Local], float]]:
        """Local states of these components, with weights that add up to about `probability`.

        The test must depend on no other component, or else allow it only one way to go on. While
        the states are few, each has its own probability. Otherwise so have those with at least
        1 / `size` of the whole, and a fair draw of the rest stands for them all (Fearnhead and
        Clifford). The draw is always the same.
        """
        rng, least = Random(0), self.probability / size
        # What is chosen so far, the state of the test, and a mass for each hidden state.
        particles: list[_Particle] = [((), self._first, {0: 1.0})]
        weights = [self.probability]
        for (name, rows), onward in self._budget.over(
            zip(self._links, self._onward[1:], strict=True)
        ):
            grown: list[_Particle] = []
            for chosen, node, masses in particles:
                branches: dict[tuple[Local | None, int], dict[int, float]] = defaultdict(dict)
                for left, mass in masses.items():
                    for state, right, chance in rows[left]:
                        if onward.get((to := self._test(node, name, state), right)):
                            own = branches[state if name in names else None, to]
                            own[right] = own.get(right, 0.0) + mass * chance
                grown += [
                    ((*chosen, (name, state)) if state else chosen, to, own)
                    for (state, to), own in branches.items()
                ]
            particles, weights, room = [], [], rng.random() * least
            for chosen, node, masses in grown:
                weight = math.fsum(mass * onward[node, right] for right, mass in masses.items())
                if weight < least and len(grown) > _FEW:
                    if (room := room - weight) >= 0:
                        continue
                    masses = {right: mass * least / weight for right, mass in masses.items()}
                    weight, room = least, room + least
                particles.append((chosen, node, masses))
                weights.append(weight)
        return [(dict(each[0]), weight) for each, weight in zip(particles, weights, strict=True)]
