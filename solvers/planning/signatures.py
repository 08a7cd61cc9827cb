"""Compares fault signatures: the readings that two states of one cone allow."""

from __future__ import annotations

from tms import LimitError

from .cones import Cone

Modes = tuple[int, ...]  # by the cone's `keys`
_MOST_REPAIRS = 10_000  # for one comparison
_MOST_REMEMBERED = 20_000  # states


class Signatures:
    def __init__(self, part: Cone) -> None:
        self.part = part
        self.loose: set[int] = set()  # open variables that a comparison has depended on
        self._labels: dict[Modes, dict[int, int]] = {}
        self._steps: dict[Modes, list[Modes | None]] = {}
        self._compared: dict[object, bool] = {}

    def _values(self, state: Modes) -> dict[int, int]:
        return dict(zip(self.part.keys, state, strict=True))

    def following(self, state: Modes) -> list[Modes | None]:
        """After each of the cone's `orders`."""
        if state not in self._steps:
            steps = [self.part.step(self._values(state), each) for each in self.part.orders()]
            self._steps[state] = [None if each is None else tuple(each.values()) for each in steps]
        return self._steps[state]

    def labels(self, state: Modes) -> dict[int, int]:
        if state not in self._labels:
            if len(self._labels) == _MOST_REMEMBERED:
                self._labels.clear()
            self._labels[state] = self.part.labels(self._values(state))
        return self._labels[state]

    def values_of(self, sensor: int, state: Modes, readings: dict[int, int]) -> list[int]:
        """Those that fit a state, together with readings that do."""
        if sensor in (labels := self.labels(state)):
            return [labels[sensor]]
        values, modes = range(len(self.part.structure.values[sensor])), self._values(state)
        return [value for value in values if self.part.fits(modes, {**readings, sensor: value})]

    def sensors_between(self, states: list[Modes]) -> list[int]:
        """Those whose readings can depend on which of the states it is."""
        first, *others = map(self.labels, states)
        reached = {
            v for other in others for v in self.part.reach(self.part.components, first, other)[0]
        }
        return sorted(filter(self.part.structure.is_observable, reached))

    def is_within(self, first: Modes, second: Modes) -> bool:
        """Whether the second allows all the readings that the first does."""
        one, other = self.labels(first), self.labels(second)
        if self._shows_at_once(first, one, other):
            return False
        reached, border = self.part.reach(self.part.components, one, other)
        self.loose |= {v for v in reached if v not in one or v not in other}
        sensors = {v for v in reached if self.part.structure.is_observable(v)}
        key = frozenset((v, one.get(v), other.get(v)) for v in reached | border)
        if key not in self._compared:
            self._compared[key] = not sensors or self._can_imitate(first, second, reached, sensors)
        return self._compared[key]

    def _shows_at_once(self, first: Modes, one: dict[int, int], other: dict[int, int]) -> bool:
        """Whether the first allows a single reading that the second's labels rule out."""
        structure = self.part.structure
        return any(
            sensor in one or self.part.fits(self._values(first), {sensor: value})
            for sensor in range(structure.first_free, len(structure.names))
            if sensor in other and one.get(sensor) != other[sensor]
            for value in range(len(structure.values[sensor]))
            if value != other[sensor]
        )

    def _can_imitate(
        self, first: Modes, second: Modes, reached: set[int], sensors: set[int]
    ) -> bool:
        """Each world of the first is repaired into one of the second, with the same readings.

        A repair changes few variables, and serves every world that is alike around them.
        """
        part, source, target = self.part, self._values(first), self._values(second)
        free = sorted(v for v in reached if v >= part.structure.first_free)
        with part.excluding() as (unmended, exclude):
            for _ in range(_MOST_REPAIRS):
                if not isinstance(world := part.world(source, {}, unmended), dict):
                    return True
                kept = {v: world[v] for v in free}
                while not isinstance(repaired := part.world(target, kept), dict):
                    if repaired <= sensors:
                        return False
                    kept = {v: value for v, value in kept.items() if v not in repaired - sensors}
                changed = {v: repaired[v] for v in reached if repaired[v] != world[v]}
                needs: dict[int, int] = {}
                for rule in [rule for v in changed for rule in part.mentions[v]]:
                    if not any(rule[v] >> changed[v] & 1 for v in rule if v in changed):
                        helper = min(
                            v for v in rule if v not in changed and rule[v] >> world[v] & 1
                        )
                        needs[helper] = needs.get(helper, -1) & rule[helper]
                exclude(needs)
        raise LimitError(f"two faults could not be compared in {_MOST_REPAIRS:,} tries")
