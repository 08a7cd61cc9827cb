"""The one way in which values, mappings and rows are taken from users and their libraries.

pandas, polars and NumPy are recognised by their behaviour, and never imported.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

from tms.errors import brief, did_you_mean
from tms.kernel.arguments import collection

from .model import BOOLEAN, Domain, ReadingError

_WHOLE_NUMBER = re.compile(r"(-?\d+)(?:[.,]0+)?(?:e[+-]?0+)?")
_TRUTHS = {"false": 0, "true": 1, "0": 0, "1": 1}
_GAPS = frozenset(["", "nan", "-nan", "na", "n/a", "<na>", "nat", "null"])  # as programs print one
_PAIRS = "false true, 0 1, off on, no yes, n y, f t, inactive active, disabled enabled, falsch wahr"
_TRUTH_WORDS = {
    word: truth for pair in _PAIRS.split(",") for truth, word in enumerate(pair.split())
}
SPREADSHEET_ERROR = re.compile(r"(?i)#(N/A|NV|[A-Z/0]+[!?])")
# What historians, loggers and home automation write in the place of a sample, in lower case.
_STATUS = re.compile(
    r"-+|\?+|#+|\*+|none|nil|missing|unavailable|unknown|undefined|invalid|uncertain|stale|offline"
    r"|err(or)?|(bad|uncertain)[ _]?[a-z _]*|no[ _]?(data|value|sample|result)|not[ _]connect(ed)?"
    r"|i/o timeout|timeout|comm[ _]fail(ure)?|calc failed|scan off|shutdown|intf shut|pt created"
    r"|configure|out of serv(ice)?|(over|under)[ _]?range"
)
_GAP_TYPES = ("NAType", "NaTType", "MaskedConstant")


def spell(value: object) -> str:
    """The name of a value that Python, JSON or a spreadsheet gave a type of its own."""
    if type(value).__name__ in ("bool", "bool_"):
        return BOOLEAN[bool(value)]
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def match_value(value: object, domain: Domain) -> str | None:
    """The member that a value means, forgiving letter case, `1` for `true` and `2.0` for `2`."""
    name = spell(value)
    if name in domain:
        return name
    name = name.strip().casefold()
    if whole := _WHOLE_NUMBER.fullmatch(name):
        name = whole[1]
    matches = [member for member in domain if member.casefold() == name]
    truths = {_TRUTHS.get(member.casefold()): member for member in domain}
    if not matches and len(domain) == 2 and set(truths) == {0, 1} and name in _TRUTHS:
        return truths[_TRUTHS[name]]
    return matches[0] if len(matches) == 1 else None


def spellings(domain: Domain) -> dict[Any, str]:
    """The commonest ways to give each value, for a look-up that needs no further check."""
    known: dict[Any, str] = {value: value for value in domain}
    return known | {False: "false", True: "true"} if domain == BOOLEAN else known


def is_missing(value: object) -> bool:
    """None, a NaN of any type, pandas's NA, the text of one of these, or a spreadsheet's error."""
    if isinstance(value, str):
        text = value.strip()
        return text.casefold() in _GAPS or bool(
            text[0] == "#" and SPREADSHEET_ERROR.fullmatch(text)
        )
    if isinstance(value, Real | Decimal):
        return str(value) == "sNaN" or value != value
    return value is None or type(value).__name__ in _GAP_TYPES


def is_status(cell: object, domain: Domain | None) -> bool:
    """Whether a cell of a file or log says why it has no value. None is the domain of a number."""
    is_word = isinstance(cell, str) and _STATUS.fullmatch(cell.strip().casefold())
    return bool(is_word) and not (domain and match_value(cell, domain))


def is_frame(given: object) -> bool:
    """Of pandas or polars."""
    return hasattr(given, "columns") and (
        hasattr(given, "itertuples") or hasattr(given, "iter_rows")
    )


def is_row(given: object) -> bool:
    """A mapping, a pandas series, or a named tuple."""
    has_names = hasattr(given, "items") or hasattr(given, "_asdict")
    return has_names and not is_frame(given)


def _by_name(pairs: list[tuple[Any, Any]]) -> dict[Any, Any]:
    if len(row := dict(pairs)) < len(pairs):
        [(name, _)] = Counter(name for name, _ in pairs).most_common(1)
        raise ReadingError(f"the column {brief(name)} is repeated")
    return row


def as_mapping(given: Any, kind: str) -> Mapping[Any, Any]:
    """None is an empty one."""
    if isinstance(given, dict | Mapping):
        return given
    if is_row(given):
        return given._asdict() if isinstance(given, tuple) else _by_name(list(given.items()))  # type: ignore[attr-defined]
    if given is None or (isinstance(given, list | tuple) and not given):
        return {}
    raise ReadingError(f"expected a mapping from {kind}s to values, not {brief(given)}")


def as_rows(given: Any, argument: str) -> Iterator[Any]:
    """The rows of a data frame as mappings, or else the items of any collection."""
    if is_row(given):
        raise ReadingError(f"{argument} takes rows: put this one in a list")
    if not is_frame(given):
        items: Iterable[Any] = collection(given, argument)
        return iter(items)
    names = list(_by_name([(name, None) for name in given.columns]))
    is_polars = not hasattr(given, "itertuples")
    rows = given.iter_rows() if is_polars else given.itertuples(index=False, name=None)
    return (dict(zip(names, row, strict=True)) for row in rows)


def checked_name(name: Any, domains: Collection[str], kind: str) -> str:
    """A number names what its digits name, as in a netlist."""
    if spell(name) not in domains:
        raise ReadingError(f"there is no {kind} {brief(name)}{did_you_mean(name, domains)}")
    return "".join(spell(name))


def checked_value(name: str, value: object, domain: Domain, may_miss: bool = True) -> str | None:
    """The model's own spelling, or None for a missing value. Text is first tried as a value."""
    is_gap = is_missing(value)
    member = match_value(value, domain) if isinstance(value, str) or not is_gap else None
    if member is None and len(domain) == 2:
        truths = {_TRUTH_WORDS.get(each.casefold()): each for each in domain}
        word = match_value(value, BOOLEAN) or spell(value).strip().casefold()
        member = (
            truths[_TRUTH_WORDS[word]] if truths.keys() == {0, 1} and word in _TRUTH_WORDS else None
        )
    if member is None and not (is_gap and may_miss):
        raise ReadingError(f"{name} has no value {brief(value)}{did_you_mean(value, domain)}")
    return member and domain[domain.index(member)]


def checked_changes(
    given: Any, domains: Mapping[str, Domain], kind: str, may_miss: bool = True
) -> dict[str, str | None]:
    """Commands or readings under the model's own spellings, with None for a missing one."""
    values: dict[str, str | None] = {}
    for name, value in as_mapping(given, kind).items():
        if type(name) is not str or name not in domains:
            name = checked_name(name, domains, kind)
        if type(value) is not str or value not in domains[name]:
            value = checked_value(name, value, domains[name], may_miss)
        if values.setdefault(name, value) != value:
            raise ReadingError(f"{name} is given twice, with different values")
    return values


def checked_values(
    given: Any, domains: Mapping[str, Domain], kind: str, may_miss: bool = True
) -> dict[str, str]:
    """`checked_changes`, without those that are missing."""
    changes = checked_changes(given, domains, kind, may_miss)
    return {name: value for name, value in changes.items() if value is not None}
