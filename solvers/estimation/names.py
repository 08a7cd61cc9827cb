"""Users' commands and readings, as the filter's numbers."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from tms.models.model import Domain
from tms.models.values import checked_changes, spellings


class ValueNames:
    """Of the commands, or of the observables. `first` is the number of the first."""

    def __init__(self, domains: Mapping[str, Domain], kind: str, first: int) -> None:
        self._domains = domains
        self._kind = kind
        self._terms = {name: term for term, name in enumerate(domains, first)}
        places = {domain: _places(domain) for domain in set(domains.values())}
        self._places = {name: places[domain] for name, domain in domains.items()}

    def numbered(self, given: Any) -> dict[int, int]:
        """By term, the place of its value, or -1 if that is missing."""
        terms, places = self._terms, self._places
        if type(given) is dict:
            try:
                return {terms[name]: places[name][value] for name, value in given.items()}
            except (LookupError, TypeError):
                pass  # the slow way takes other spellings, or says what is wrong
        checked = checked_changes(given, self._domains, self._kind)
        return {terms[name]: places[name][value] for name, value in checked.items()}


def _places(domain: Domain) -> dict[Any, int]:
    places = {value: place for place, value in enumerate(domain)}
    return {None: -1, **{raw: places[value] for raw, value in spellings(domain).items()}}
