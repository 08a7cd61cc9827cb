"""A model as diagnosis sees it: each component is healthy, in any nominal mode, or in one fault."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from tms import TMS, Engine, Literal, any_of
from tms.models import Model
from tms.models.model import BOOLEAN, Equals, Term, checked_values, proposition, require_usable
from tms.models.theory import Theory

Observation = Mapping[str, object]
Observations = Observation | Sequence[Observation]
_NEXT_TO_NEVER = 1e-300


def hold(engine: Engine, literals: set[Literal]) -> None:
    """Switch to exactly these assumptions, in an order that does not depend on hashing."""
    assumed = engine.assumptions
    engine.switch(retract=assumed - literals, assume=sorted(literals - assumed, key=str))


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
            self.options.append([self.healthy[name], *(modes[mode] for mode in faults)])
            self.faults += [(name, mode) for mode in ["", *faults]]
            log_rest = math.log(part.reliability or _NEXT_TO_NEVER)
            self.log_odds += [0.0, *(math.log(chance) - log_rest for chance in faults.values())]
            self.log_healthy += log_rest
        self.clauses = [clause for group in self._groups.values() for clause in group]
        spellings: dict[Any, dict[Any, str]] = {
            domain: {value: value for value in domain} for domain in set(model.domains.values())
        }
        spellings.get(BOOLEAN, {}).update({False: "false", True: "true"})
        self._spellings = {name: spellings[domain] for name, domain in model.domains.items()}
        self._idle = {name: domain[0] for name, domain in model.commands.items()}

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
        engine.switch(add=self._groups if explains else {"all": self.clauses})
        return engine

    def readings(self, observations: Any) -> list[dict[str, str]]:
        """One or several observations, checked, and with idle commands filled in."""
        several = isinstance(observations, list | tuple)
        return list(map(self._checked, (observations or [{}]) if several else [observations]))

    def _checked(self, observation: Any) -> dict[str, str]:
        spellings = self._spellings
        try:
            values = {name: spellings[name][value] for name, value in observation.items()}
        except (LookupError, TypeError, AttributeError):
            values = checked_values(observation, self.model.domains, "variable")
        return self._idle | values
