"""Livingstone 2's flat models: `.l2`, and `.l2s`, in which the ids stand in for the names."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar

from tms.errors import brief

from ..model import Domain, ModelError
from .livingstone import Clause, Description, Move, Proposition

_T = TypeVar("_T")
_SHORT_NAMES = {"commands": "cm"}  # in `.l2s`; the other sections go by their first letter


class _Lines:
    def __init__(self, text: str, file: str) -> None:
        self.file = file
        self.lines = [(n, line.split()) for n, line in enumerate(text.split("\n"), 1)]
        self.lines.reverse()
        self.number = 1
        self.named = False  # whether the current section has names

    def error(self, cause: str) -> ModelError:
        return ModelError(cause, self.file, self.number)

    def words(self, least: int = 1) -> list[str]:
        while self.lines and not self.lines[-1][1]:
            self.lines.pop()
        if not self.lines:
            raise self.error("the model ends too early: is the file cut off?")
        self.number, words = self.lines.pop()
        if len(words) < least:
            raise self.error(f"expected at least {least} fields")
        return words

    def optional_ids(self) -> list[str]:
        """A line of ids, which is blank if there are none."""
        following = next((words for _, words in reversed(self.lines) if words), [""])
        return self.words() if following[0].isdigit() else []

    def section(self, name: str) -> None:
        title = self.words()[0].lower()
        self.named = title.startswith("dbg_")
        if title.removeprefix("dbg_") not in (name, _SHORT_NAMES.get(name, name[0]), name[:2]):
            raise self.error(f"expected the section {name!r}, not {brief(title)}")

    def integer(self, word: str) -> int:
        if not (word.isascii() and word.isdigit() and len(word) < 10):
            raise self.error(f"expected a number, not {brief(word)}")
        return int(word)

    def count(self) -> range:
        return range(self.integer(self.words()[0]))

    def pick(self, word: str, items: Sequence[_T], what: str) -> _T:
        if self.integer(word) >= len(items):
            raise self.error(f"there is no {what} with the id {word}")
        return items[int(word)]


def read_l2(text: str, file: str) -> Description:
    lines = _Lines(text, file)
    if lines.words()[0].upper() != "L211":
        raise lines.error("expected the format's mark, L211")
    description = Description(file)
    variables = _variables(lines, description)
    clauses = _clauses(lines, _propositions(lines, description, variables))
    lines.section("background")
    description.clauses = [lines.pick(lines.words()[0], clauses, "clause") for _ in lines.count()]
    lines.section("transitions")
    for is_failure, count in enumerate((lines.count(), lines.count())):
        for _ in count:
            words = lines.words(3 + lines.named + is_failure)[lines.named :]
            variable = lines.pick(words[0], variables, "variable")
            domain = description.domains[variable]
            source = "*" if is_failure else lines.pick(words[1], domain, "mode")
            target = lines.pick(words[2], domain, "mode")
            rank = min(300, lines.integer(words[3])) if is_failure else None
            guards = [lines.pick(word, clauses, "clause")[1] for word in words[3 + is_failure :]]
            description.moves.append(Move(variable, source, target, guards, rank, lines.number))
    roles = []
    for section in ("modes", "commands", "observed"):
        lines.section(section)
        roles.append([lines.pick(word, variables, "variable") for word in lines.optional_ids()])
    description.components = {variable: variable.removesuffix(".mode") for variable in roles[0]}
    description.commands, description.observed = map(dict.fromkeys, roles[1:])
    if len(set(description.components.values())) < len(description.components):
        raise lines.error("two mode variables belong to components of the same name")
    if description.commands.keys() & description.components.keys():
        raise lines.error("a mode variable cannot be a command")
    for move in description.moves:
        if move.variable not in description.components:
            raise ModelError(f"{move.variable} is not a mode variable", file, move.line)
    lines.section("initial")
    for _ in lines.count():
        words = lines.words(2)
        variable = lines.pick(words[0], variables, "variable")
        description.initial[variable] = lines.pick(words[1], description.domains[variable], "value")
    return description


def _variables(lines: _Lines, description: Description) -> list[str]:
    lines.section("enums")
    types: list[Domain] = []
    values = 0
    for _ in lines.count():
        words = lines.words()
        size = lines.integer(words[0])
        if not 0 < size <= 10_000 or (values := values + size) > 2_000_000:
            raise lines.error("a type has 1 to 10,000 members, and a model at most 2,000,000")
        members = words[2:] if lines.named else map(str, range(size))
        types.append(tuple(dict.fromkeys(members)))
        if len(types[-1]) != size:
            raise lines.error(f"expected a name and {size} different members")
    lines.section("variables")
    for index in lines.count():
        words = lines.words(1 + lines.named)
        name = words[1] if lines.named else str(index)
        if name in description.domains:
            raise lines.error(f"the variable {name} is declared twice")
        description.domains[name] = lines.pick(words[0], types, "type")
    return list(description.domains)


def _propositions(lines: _Lines, description: Description, names: list[str]) -> list[Proposition]:
    lines.section("propositions")
    found = []
    for block, count in enumerate(list(map(lines.integer, lines.words(4)[:4]))):
        for _ in range(count):
            left, right, *_ = lines.words(2)
            variable = lines.pick(left, names, "variable")
            choices = names if block >= 2 else description.domains[variable]
            other = lines.pick(right, choices, "variable" if block >= 2 else "value")
            found.append(Proposition(variable, other, block % 2 == 0, block >= 2))
    return found


def _clauses(lines: _Lines, propositions: list[Proposition]) -> list[tuple[str, Clause]]:
    lines.section("clauses")
    found = []
    for _ in lines.count():
        words = lines.words()
        parts = [lines.pick(word, propositions, "proposition") for word in words[lines.named :]]
        found.append((words[0] if lines.named else "background", tuple(parts)))
    return found
