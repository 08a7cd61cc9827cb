"""Livingstone 2's flat models: `.l2`, and `.l2s`, in which the ids stand in for the names."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TypeVar

from tms.errors import brief

from ..model import Domain, ModelError
from .livingstone import Clause, Description, Proposition, RankedMove

_T = TypeVar("_T")
_Line = tuple[int, list[str]]
_SECTIONS = "enums variables propositions clauses background transitions modes observed initial"
# A title may be cut to its first letter or two, as in `.l2s`.
_TITLES = {name[:size]: name for name in _SECTIONS.split() for size in (1, 2, None)}
_TITLES |= dict.fromkeys(["commands", "co", "cm"], "commands")


class _Lines:
    """The file's sections, which can stand in any order, read one at a time."""

    def __init__(self, text: str, file: str) -> None:
        self.file = file
        self.number = 1
        self.named = False  # whether the current section has names
        self.lines: list[_Line] = []  # the rest of the current section, last first
        self.sections: dict[str, tuple[_Line, list[_Line]]] = {}  # the title, and what is under it
        lines = [(n, line.split()) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
        if not lines or lines[0][1][0].upper() != "L211":
            raise self.error("expected the format's mark, L211")
        body: list[_Line] | None = None
        for self.number, words in lines[1:]:
            name = _TITLES.get(words[0].lower().removeprefix("dbg_")) if len(words) == 1 else None
            if name in self.sections:
                raise self.error(f"the section {name!r} is repeated")
            if name:
                body = []
                self.sections[name] = (self.number, words), body
            elif body is None:
                raise self.error(f"expected a section's title, not {brief(words[0])}")
            else:
                body.append((self.number, words))
        self.last = self.number

    def error(self, cause: str) -> ModelError:
        return ModelError(cause, self.file, self.number)

    def words(self, least: int = 1, most: float = math.inf) -> list[str]:
        if not self.lines:
            hint = ": is the file cut off?" * (self.number == self.last)
            raise self.error(f"the section ends too early{hint}")
        self.number, words = self.lines.pop()
        if not least <= len(words) <= most:
            raise self.error(f"expected {'at least ' * (most > least)}{least} fields")
        return words

    def rest(self) -> Iterator[str]:
        while self.lines:
            yield from self.words()

    def section(self, name: str, is_needed: bool = True) -> bool:
        """Finish the current section, and begin this one if it is there."""
        self.finish()
        if name not in self.sections:
            self.number = self.last
            if is_needed:
                raise self.error(f"there is no section {name!r}: is the file cut off?")
            return False
        (self.number, [title]), body = self.sections[name]
        self.named = title.lower().startswith("dbg_")
        self.lines = body[::-1]
        return True

    def finish(self) -> None:
        if self.lines:
            raise self.error(f"expected a section's title, not {brief(self.words()[0])}")

    def integer(self, word: str) -> int:
        if not (word.isascii() and word.isdigit() and len(word) < 10):
            raise self.error(f"expected a number, not {brief(word)}")
        return int(word)

    def count(self) -> range:
        return range(self.integer(self.words(1, 1)[0]))

    def pick(self, word: str, items: Sequence[_T], what: str) -> _T:
        if self.integer(word) >= len(items):
            raise self.error(f"there is no {what} with the id {word}")
        return items[int(word)]


def read_l2(text: str, file: str) -> Description:
    lines = _Lines(text, file)
    description = Description(file)
    variables = _variables(lines, description)
    clauses = _clauses(lines, _propositions(lines, description, variables))
    lines.section("background")
    for _ in lines.count():
        description.clauses.append(lines.pick(lines.words(1, 1)[0], clauses, "clause"))
    _transitions(lines, description, variables, clauses)
    _roles(lines, description, variables)
    for _ in lines.count() if lines.section("initial", is_needed=False) else ():
        left, right = lines.words(2, 2)
        variable = lines.pick(left, variables, "variable")
        value = lines.pick(right, description.domains[variable], "value")
        description.start(variable, value, file, lines.number)
    lines.finish()
    return description


def _transitions(
    lines: _Lines, description: Description, variables: list[str], clauses: list[tuple[str, Clause]]
) -> None:
    lines.section("transitions")
    for is_failure, count in enumerate((lines.count(), lines.count())):
        for _ in count:
            words = lines.words(3 + lines.named + is_failure)[lines.named :]
            variable = lines.pick(words[0], variables, "variable")
            domain = description.domains[variable]
            source = "*" if words[1] == "*" else lines.pick(words[1], domain, "mode")
            target = lines.pick(words[2], domain, "mode")
            rank = min(300, lines.integer(words[3])) if is_failure else None
            guards = [lines.pick(word, clauses, "clause")[1] for word in words[3 + is_failure :]]
            description.moves.append(
                RankedMove(variable, source, target, guards, rank, lines.number)
            )


def _roles(lines: _Lines, description: Description, variables: list[str]) -> None:
    """A section that is left out is inferred, so that a script can still name what it needs.

    The modes are then the variables with transitions, the commands those in guards that can be
    `noCommand`, and any other variable can be observed.
    """

    def listed(section: str) -> dict[str, None]:
        lines.section(section, is_needed=False)
        return dict.fromkeys(lines.pick(word, variables, "variable") for word in lines.rest())

    modes = listed("modes") or dict.fromkeys(move.variable for move in description.moves)
    description.components = {variable: variable.removesuffix(".mode") for variable in modes}
    description.commands, description.observed = listed("commands"), listed("observed")
    if len(set(description.components.values())) < len(description.components):
        raise lines.error("two mode variables belong to components of the same name")
    if description.commands.keys() & description.components.keys():
        raise lines.error("a mode variable cannot be a command")
    for move in description.moves:
        if move.variable not in description.components:
            raise ModelError(f"{move.variable} is not a mode variable", lines.file, move.line)
    if "commands" not in lines.sections:
        guards = (clause for move in description.moves for clause in move.guards)
        named = {part.variable for clause in guards for part in clause} - modes.keys()
        description.commands = {
            variable: None
            for variable in variables
            if variable in named and "noCommand" in description.domains[variable]
        }
    if "observed" not in lines.sections:
        special = modes.keys() | description.commands.keys()
        description.observed = {variable: None for variable in variables if variable not in special}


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
        words = lines.words(1 + lines.named, 1 + lines.named)
        name = words[1] if lines.named else str(index)
        if name in description.domains:
            raise lines.error(f"the variable {name} is declared twice")
        description.domains[name] = lines.pick(words[0], types, "type")
    return list(description.domains)


def _propositions(lines: _Lines, description: Description, names: list[str]) -> list[Proposition]:
    lines.section("propositions")
    found = []
    for block, count in enumerate(list(map(lines.integer, lines.words(4, 4)))):
        for _ in range(count):
            left, right = lines.words(2, 2)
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
