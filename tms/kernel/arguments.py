"""The one way in which collections of literals and of group names are taken from users."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import Any

from tms.errors import LiteralError, UsageError, brief
from tms.literals import negate, normalise


def collection(items: Any, argument: str) -> Any:
    """Refuse a lone name or number where several are expected."""
    if type(items) is list or type(items) is tuple:
        return items
    if isinstance(items, dict) and _holds_false(items):
        raise UsageError(f"{argument} takes names, and would not read the False in {brief(items)}")
    if not isinstance(items, (str, bytes)):
        try:
            return iter(items)
        except TypeError:
            pass
    raise UsageError(f"{argument} takes a collection: write {argument}=[{items!r}]")


def literals_in(items: Any, argument: str) -> Any:
    """The literals of a collection, or of a mapping: `{"a": True, "b": False}` is `a` and `~b`."""
    if type(items) is list or type(items) is tuple or type(items) is set:
        return items
    if not _maps_atoms(items):
        return collection(items, argument)
    return _mapped(list(items.items()), argument)


def _mapped(pairs: list[tuple[Any, Any]], argument: str) -> list[Any]:
    if pairs and all(truth is None for _, truth in pairs):  # `dict.fromkeys`, an ordered set
        warnings.warn(f"{argument} has only None for values, so its keys are taken", stacklevel=2)
        return [atom for atom, _ in pairs]
    return [_literal(atom, truth) for atom, truth in pairs]


def spread(literals: tuple[Any, ...]) -> Any:
    """What `f(*literals)` was given, which may be one mapping."""
    if len(literals) != 1 or type(literals[0]) is int or type(literals[0]) is str:
        return literals
    return literals[0] if _maps_atoms(literals[0]) else literals


def _holds_false(items: dict[Any, Any]) -> bool:
    return any(value is False for value in items.values())


def _maps_atoms(items: Any) -> bool:
    """A pandas series is a column of literals, unless it holds truth values."""
    if isinstance(items, Mapping):
        return True
    if not (hasattr(items, "dtype") and hasattr(items, "items")):
        return False
    is_named = any(isinstance(key, str) for key in items.index)
    return items.dtype.kind == "b" or (is_named and all(map(_is_truth, items)))


def _is_truth(value: Any) -> bool:
    is_numpy_scalar = getattr(value, "shape", None) == ()
    return (isinstance(value, int) or is_numpy_scalar) and value in (0, 1)


def _literal(atom: Any, truth: Any) -> Any:
    if not _is_truth(truth):
        raise LiteralError(f"{brief(atom)} must be mapped to True or False, not to {brief(truth)}")
    return normalise(atom) if truth else negate(normalise(atom))
