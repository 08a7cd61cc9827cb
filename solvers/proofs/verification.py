"""Checks proofs with code that shares nothing with the search.

TraceCheck antecedents are reordered by unit propagation, LRAT hints are followed as they stand, and
DRUP lemmas are propagated on an engine. RAT steps and the binary forms are not supported.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from graphlib import CycleError, TopologicalSorter

import attrs

from tms import TMS, InputError, files
from tms.errors import brief, located

from .chaining import chain
from .proof import format_of

_Line = tuple[int, list[str]]
_Formula = list[frozenset[int]]


@attrs.frozen
class Verdict:
    """True if the proof refutes the formula. Otherwise `reason` says where it fails."""

    verified: bool
    reason: str = ""

    def __bool__(self) -> bool:
        return self.verified


class _FlawError(Exception):
    """The cause, and the line if there is one."""


def verify_proof(
    formula: Iterable[Iterable[int]] | None, proof: files.Source, format: str | None = None
) -> Verdict:
    """Check a proof file, by default in the format that its content shows.

    A TraceCheck file holds its own input clauses, so it can go without a formula.
    """
    file = files.label(proof)
    text = files.read_text(proof, 1024 * files.MEGABYTE)

    def lines() -> Iterator[_Line]:
        for number, line in enumerate(text.lower().split("\n"), 1):
            if (words := line.split()) and not words[0].startswith("c"):
                yield number, words

    format = format_of(proof, format or _detected(lines()))
    if formula is None and format != "tracecheck":
        raise InputError(f"a {format.upper()} proof can only be checked against its formula", file)
    clauses = [frozenset(clause) for clause in formula or ()]
    checker = _Checker(file, clauses, formula is None)
    check: Callable[[Iterable[_Line]], bool] = getattr(checker, format)
    try:
        if check(lines()):
            return Verdict(True)
        raise _FlawError("the proof does not reach the empty clause", None)
    except _FlawError as flaw:
        return Verdict(False, located(flaw.args[0], file, flaw.args[1]))


def _detected(lines: Iterable[_Line]) -> str:
    found = "drup"
    for _, words in lines:
        if "*" in words or (words[-2:] == ["0", "0"] and words[1] != "d"):
            return "tracecheck"
        if words.count("0") > 1 or words[1:2] == ["d"]:
            found = "lrat"
    return found


@attrs.frozen
class _Checker:
    file: str
    formula: _Formula
    trusts_inputs: bool

    def runs(self, words: list[str], count: int, line: int) -> list[list[int]]:
        """`count` runs of integers, each closed by 0."""
        runs: list[list[int]] = [[]]
        for word in words:
            if not (word.isascii() and word.removeprefix("-").isdigit() and len(word) < 100):
                raise InputError(f"expected an integer, not {brief(word)}", self.file, line)
            if number := int(word):
                runs[-1].append(number)
            else:
                runs.append([])
        if runs.pop() or len(runs) != count:
            cause = f"expected {count} closing 0{'s' * (count > 1)}: is the file cut off?"
            raise InputError(cause, self.file, line)
        return runs

    def record(self, words: list[str], line: int) -> tuple[int, frozenset[int], list[int]]:
        head, antecedents = self.runs(words, 2, line)
        if not head or head[0] < 0:
            raise InputError("expected a positive id first", self.file, line)
        return head[0], frozenset(head[1:]), antecedents

    def drup(self, lines: Iterable[_Line]) -> bool:
        engine = TMS("conservative")
        engine.add(0, self.formula)
        lemmas: defaultdict[frozenset[int], list[int]] = defaultdict(list)
        for line, words in lines:
            [literals] = self.runs(words[words[0] == "d" :], 1, line)
            if words[0] == "d":
                # An input clause stays. Deletions only save time, so that is sound.
                if (copies := lemmas[frozenset(literals)]) and len(literals) > 1:
                    engine.remove(copies.pop())
                continue
            negation = [-literal for literal in literals]
            if engine.assume(*negation).consistent:
                raise _FlawError("the lemma does not follow by unit propagation", line)
            if not literals:
                return True
            engine.switch(retract=negation, add={line: [literals]})
            lemmas[frozenset(literals)].append(line)
        return False

    def lrat(self, lines: Iterable[_Line]) -> bool:
        clauses = dict(enumerate(self.formula, 1))
        latest = len(clauses)
        for line, words in lines:
            if words[1:2] == ["d"]:
                for deleted in self.runs(words[2:], 1, line)[0]:
                    clauses.pop(deleted, None)
                continue
            step, literals, hints = self.record(words, line)
            if step <= latest:
                raise _FlawError(f"the id {step} is not above the previous one", line)
            false = set(literals)
            for hint in hints:
                if hint not in clauses or len(rest := clauses[hint] - false) > 1:
                    raise _FlawError(f"the hint {hint} is missing or is not unit", line)
                if not rest:
                    break
                false.update(-literal for literal in rest)
            else:
                raise _FlawError("the hints end without a conflict", line)
            if not literals:
                return True
            clauses[latest := step] = literals
        return False

    def tracecheck(self, lines: Iterable[_Line]) -> bool:
        records: dict[int, tuple[frozenset[int] | None, list[int], int]] = {}
        for line, words in lines:
            starred = words[1:2] == ["*"]
            step, given, used = self.record([words[0], "0", *words[2:]] if starred else words, line)
            if step in records:
                raise _FlawError(f"the id {step} is used twice", line)
            records[step] = None if starred else given, used, line
        try:
            graph = {step: antecedents for step, (_, antecedents, _) in records.items()}
            order = list(TopologicalSorter(graph).static_order())
        except CycleError as error:
            raise _FlawError("the antecedents form a cycle", records[error.args[1][0]][2]) from None
        inputs = set(self.formula)
        clauses: dict[int, frozenset[int]] = {}
        for step in filter(records.__contains__, order):
            literals, antecedents, line = records[step]
            if missing := [each for each in antecedents if each not in clauses]:
                raise _FlawError(f"the antecedent {missing[0]} is not defined", line)
            parents = {each: clauses[each] for each in antecedents}
            if literals is None:
                merged = frozenset().union(*parents.values())
                literals = frozenset(literal for literal in merged if -literal not in merged)
            if antecedents and not chain(literals, parents):
                raise _FlawError("the clause does not follow from its antecedents", line)
            if not antecedents and not self.trusts_inputs and literals not in inputs:
                raise _FlawError("the input clause is not in the formula", line)
            clauses[step] = literals
        return frozenset() in clauses.values()
