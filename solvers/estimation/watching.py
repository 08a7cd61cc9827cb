"""Who must look again when something changes. A table goes by its first component."""

from __future__ import annotations

from .tables.dependence import SIGNIFICANT, Probe

_SIGNIFICANT = SIGNIFICANT


class Watch:
    """For one kind of result: the modes and terms that each table's rests on."""

    stirred: set[int]  # tables whose result may be out of date
    by_mode: dict[int, set[int]]
    by_term: dict[int, set[int]]
    bases: dict[int, tuple[set[int], set[int]]]  # by table

    def __init__(self) -> None:
        self.stirred = set()
        self.by_mode, self.by_term, self.bases = {}, {}, {}

    def add(self, table: int, modes: list[int], terms: list[int]) -> None:
        if not (modes or terms):
            return
        if table not in self.bases:
            self.bases[table] = set(), set()
        own_modes, own_terms = self.bases[table]
        _register(table, modes, own_modes, self.by_mode)
        _register(table, terms, own_terms, self.by_term)

    def forget(self, table: int) -> None:
        if table in self.bases:
            modes, terms = self.bases.pop(table)
            _unregister(table, modes, self.by_mode)
            _unregister(table, terms, self.by_term)

    def stir_mode(self, mode: int) -> None:
        if mode in self.by_mode:
            self.stirred.update(self.by_mode[mode])

    def stir_term(self, term: int) -> None:
        if term in self.by_term:
            self.stirred.update(self.by_term[term])


def _register(table: int, keys: list[int], own: set[int], index: dict[int, set[int]]) -> None:
    for key in keys:
        own.add(key)
        tables = index.get(key)
        if tables is None:
            tables = index[key] = set()
        tables.add(table)


def _unregister(table: int, keys: set[int], index: dict[int, set[int]]) -> None:
    for key in keys:
        tables = index[key]
        tables.discard(table)


class Board:
    """Every table's probes, by mode, and the searches for ties that have looked at them.

    A search from rare rows alone needs only significant partners, so it is `casual`, and a change
    of a rare probe leaves it alone. Any other search is `keen`.
    """

    holders: list[tuple[Probe, ...]]  # by mode
    keen: Watch
    casual: Watch

    def __init__(self, modes: int) -> None:
        self.holders = [()] * modes
        self.keen, self.casual = Watch(), Watch()

    def publish(self, modes: list[int], probes: tuple[Probe, ...]) -> bool:
        """A table's probes, for all of its modes. Returns whether any differs."""
        differs = False
        for mode in modes:
            old, new = self.holders[mode], tuple([probe for probe in probes if mode in probe[1]])
            if old != new:
                differs = True
                self.holders[mode] = new
                self.keen.stir_mode(mode)
                if significant(old) != significant(new):
                    self.casual.stir_mode(mode)
        return differs

    def partners(self, rivals: list[int], taken: list[tuple[int, ...]], least: float) -> set[Probe]:
        """The probes that have a rival mode and weigh enough, of tables that are not taken."""
        found = set()
        for mode in rivals:
            probes = self.holders[mode]
            for probe in probes:
                weight = probe[0]
                if weight >= least and probe[2] not in taken:
                    found.add(probe)
        return found


def significant(probes: tuple[Probe, ...]) -> list[Probe]:
    return [probe for probe in probes if probe[0] >= _SIGNIFICANT]
