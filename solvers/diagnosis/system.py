"""A model as diagnosis sees it: each component is healthy, in any nominal mode, or in one fault."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from tms import TMS, Literal, any_of, negate
from tms.models import Model
from tms.models.model import (
    Equals,
    ReadingError,
    Term,
    observable_terms,
    proposition,
    require_usable,
)
from tms.models.observations import unlabelled
from tms.models.theory import Theory
from tms.models.values import as_mapping, as_rows, checked_values, is_row, spellings

Observation = Mapping[str, object]
Observations = Observation | Iterable[Observation]
WHOLE = "all"  # the one group of an engine that is not to explain
_NEXT_TO_NEVER = 1e-300


class System:
    def __init__(self, model: Model) -> None:
        require_usable(model)
        self.model = model
        self.theory = Theory(model)
        self._groups = self.theory.groups()
        self.healthy: dict[str, Literal] = {}
        self.options: list[list[Literal]] = []  # by component; see tester.py
        self.faults: list[tuple[str, str]] = []  # by option; a healthy one has the mode ""
        self.log_odds: list[float] = []  # by option, over the healthy one
        self.log_healthy = 0.0  # the log of the prior of no faults
        for name, part in model.components.items():
            modes = self.theory.modes[name]
            faults = {mode: chance for mode, chance in part.faults.items() if chance}
            self.healthy[name] = self._health(name, [m for m in modes if m not in part.faults])
            if not part.reliability:
                self._groups[name].append((negate(self.healthy[name]),))
            self.options.append([self.healthy[name], *(modes[mode] for mode in faults)])
            self.faults += [(name, mode) for mode in ["", *faults]]
            log_rest = math.log(part.reliability or _NEXT_TO_NEVER)
            self.log_odds += [0.0, *(math.log(chance) - log_rest for chance in faults.values())]
            self.log_healthy += log_rest
        self.owners = [i for i, each in enumerate(self.options) for _ in each]  # by option
        self.clauses = [clause for group in self._groups.values() for clause in group]
        known = {domain: spellings(domain) for domain in set(model.domains.values())}
        self._spellings = {name: known[domain] for name, domain in model.domains.items()}
        self._terms = observable_terms(model)
        self._idle = self.theory.idle

    def _health(self, name: str, nominal: list[str]) -> Literal:
        if len(nominal) == 1:
            return self.theory.modes[name][nominal[0]]
        literal = f"({name} is healthy)"
        formula = any_of(*(proposition(Equals(Term(name, True), mode)) for mode in nominal))
        self._groups[name] += self.theory.define(literal, formula)
        return literal

    def engine(self, explains: bool) -> TMS:
        """Unless it is to explain, it has one group, so that lemmas have nothing to track."""
        engine = TMS()
        engine.switch(add=self._groups if explains else {WHOLE: self.clauses})
        return engine

    def readings(self, observations: Any) -> list[dict[str, str]]:
        """One or several observations, checked, and with idle commands filled in."""
        if type(observations) is dict or is_row(observations):
            return [self._checked(observations)]
        return list(map(self._checked, as_rows(observations, "observation"))) or [self._idle]

    def _checked(self, observation: Any) -> dict[str, str]:
        known = self._spellings
        if type(observation) is dict:
            with suppress(LookupError, TypeError):  # else the slow way says what is wrong
                values = {name: known[name][value] for name, value in observation.items()}
                return self._idle | values
        if observation is None:
            raise ReadingError("expected a mapping from variables to values, not None")
        row = unlabelled(as_mapping(observation, "variable"), self._terms)
        values = checked_values(row, self._terms, "variable")
        for name in values.keys() - known.keys():
            if values[name] in self.model.components[name].faults:
                cause = f"{values[name]} is a fault of {name}"
                raise ReadingError(f"{cause}: give the mode that it is in unless it is faulty")
        return self._idle | values

    def literals(self, observation: Mapping[str, str]) -> list[Literal]:
        """A component's mode holds unless it is faulty, so it only rules out its healthy others."""
        variables, modes = self.theory.values, self.theory.modes
        found: list[Literal] = [variables[n][v] for n, v in observation.items() if n in variables]
        for name in observation if len(found) < len(observation) else ():
            if name not in variables:
                kept = {observation[name], *self.model.components[name].faults}
                found += [negate(modes[name][mode]) for mode in modes[name] if mode not in kept]
        return found
