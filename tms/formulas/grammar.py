"""Formulas as text. The parser is table-driven, so no nesting exhausts the call stack."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any

from tms.errors import ClauseError, LimitError, brief
from tms.formulas.formula import (
    Formula,
    all_of,
    any_of,
    at_least,
    at_most,
    at_most_one,
    atom,
    exactly_one,
    iff,
)

if TYPE_CHECKING:
    from lark import Lark

LONGEST_TEXT = 1_000_000

_GRAMMAR = r"""
?equivalence: implication ("<->" implication)*
?implication: disjunction ("->" disjunction)*
?disjunction: conjunction ("or"i conjunction)*
?conjunction: factor ("and"i factor)*
?factor: ("not"i | "~") factor                      -> negation
       | "(" equivalence ")"
       | ("exactly_one"i | "exactly-one"i) _operands  -> exactly_one
       | ("at_most_one"i | "at-most-one"i) _operands  -> at_most_one
       | BOUND equivalence ("," equivalence)* ")"     -> bounded
       | name "=" name                              -> equal
       | name "!=" name                             -> unequal
       | NAME                                       -> word
       | QUOTED                                     -> quoted
_operands: "(" equivalence ("," equivalence)* ")"
name: NAME | QUOTED
NAME: /(?:[\w.$#@\/:+\[\]]|-(?!>))+/i
BOUND.2: /at[_-](most|least)\s*\(\s*[0-9]{1,18}\s*,/i
QUOTED: /"[^"]+"|'[^']+'/
%ignore /\s+/
"""

# Only where names have domains. A list is one token, since a name may hold brackets.
_WITH_DOMAINS = r"""
%extend factor: name ORDER name  -> ordered
              | name AMONG LIST  -> among
ORDER: /<=|>=|<(?!->)|>/
AMONG: /(not\s+)?in\b/i
LIST: /[\[({](?:"[^"]*"|'[^']*'|[^"'\])}])*[\])}]/
"""
_MEMBER = re.compile(r""""([^"]+)"|'([^']+)'|([^\s,]+)""")

AtomMaker = Callable[..., Formula]  # a name, what it equals or None, and perhaps `<` or the like


class _FormulaBuilder:
    """One method per rule, called as the parser reduces it."""

    def __init__(self, make_atom: AtomMaker) -> None:
        self._make_atom = make_atom

    def equivalence(self, parts: list[Formula]) -> Formula:
        while len(parts) > 1:  # `<->` is associative, and a balanced tree stays shallow
            pairs = [iff(left, right) for left, right in zip(parts[::2], parts[1::2], strict=False)]
            parts = pairs + parts[2 * len(pairs) :]
        return parts[0]

    def implication(self, parts: list[Formula]) -> Formula:
        return any_of(*[~premise for premise in parts[:-1]], parts[-1])

    def disjunction(self, parts: list[Formula]) -> Formula:
        return any_of(*parts)

    def conjunction(self, parts: list[Formula]) -> Formula:
        return all_of(*parts)

    def negation(self, parts: list[Formula]) -> Formula:
        return ~parts[0]

    def exactly_one(self, parts: list[Formula]) -> Formula:
        return exactly_one(*parts)

    def at_most_one(self, parts: list[Formula]) -> Formula:
        return at_most_one(*parts)

    def bounded(self, parts: list[Any]) -> Formula:
        word, k = parts[0].rstrip(",").lower().split("(")
        return (at_most if "most" in word else at_least)(int(k), *parts[1:])

    def equal(self, names: list[str]) -> Formula:
        return self._make_atom(*names)

    def unequal(self, names: list[str]) -> Formula:
        return ~self._make_atom(*names)

    def ordered(self, parts: list[Any]) -> Formula:
        return self._make_atom(parts[0], parts[2], parts[1].value)

    def among(self, parts: list[Any]) -> Formula:
        members = ["".join(each) for each in _MEMBER.findall(parts[2].value[1:-1])]
        if not members:
            raise ClauseError(f"the list after {brief(parts[0])} is empty")
        formula = any_of(*[self._make_atom(parts[0], member) for member in members])
        return formula if parts[1].lower() == "in" else ~formula

    def word(self, tokens: list[Any]) -> Formula:
        constant = {"true": all_of, "false": any_of}.get(tokens[0].lower())
        return constant() if constant else self._make_atom(self.name(tokens), None)

    def quoted(self, tokens: list[Any]) -> Formula:
        return self._make_atom(self.name(tokens), None)

    def name(self, tokens: list[Any]) -> str:
        text: str = tokens[0].value
        return text[1:-1] if tokens[0].type == "QUOTED" else text


@cache
def _parser(make_atom: AtomMaker, has_domains: bool) -> Lark:
    from lark import Lark  # slow to import, and most programs never need it

    grammar = _GRAMMAR + _WITH_DOMAINS * has_domains
    return Lark(grammar, start="equivalence", parser="lalr", transformer=_FormulaBuilder(make_atom))


def parse_with(text: str, make_atom: AtomMaker, has_domains: bool = False) -> Formula:
    from lark import UnexpectedInput

    if len(text) > LONGEST_TEXT:
        raise LimitError(f"a formula may be at most {LONGEST_TEXT:,} characters long")
    try:
        formula: Any = _parser(make_atom, has_domains).parse(text)
    except UnexpectedInput as error:
        token = getattr(error, "token", None)
        if token is not None and token.type == "$END":
            cause = "it ends too early"
        else:
            found = getattr(error, "char", None) or str(token)
            cause = f"unexpected {brief(found)} at column {error.column}"
            if found in "&|!":
                cause += " (the operators are not, and, or, -> and <->)"
        raise ClauseError(f"cannot read the formula {brief(text)}: {cause}") from None
    assert isinstance(formula, Formula)
    return formula


def _plain_atom(name: str, value: str | None) -> Formula:
    if value is not None:
        return atom(f"{name} = {value}")
    is_number = name.isascii() and name.removeprefix("-").isdigit() and len(name) < 4000
    return atom(int(name) if is_number else name)


def parse(text: str) -> Formula:
    """Read `not`, `and`, `or`, `->`, `<->` (tightest first), and the counts.

    Those are `exactly_one(...)`, `at_most_one(...)`, `at_most(k, ...)` and `at_least(k, ...)`.
    """
    return parse_with(text, _plain_atom)
