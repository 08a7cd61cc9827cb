"""A refutation as users see it: its clausal core, and its text as DRUP, LRAT or TraceCheck."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from functools import cached_property
from itertools import count
from typing import Any, Protocol

import attrs

from tms import InvariantError, Literal, UsageError, files
from tms.literals import Auxiliary

from .chaining import chain
from .elimination import without_auxiliaries

FORMATS = ("drup", "drat", "lrat", "tracecheck")
_SUFFIXES = {".lrat": "lrat", ".trace": "tracecheck", ".tracecheck": "tracecheck"}
_Step = tuple[int, list[int], list[int]]  # id, literals, antecedents


def format_of(path: files.Source, given: str | None) -> str:
    """DRUP is DRAT without RAT steps, so one checker and one name serve both."""
    if given is not None and given not in FORMATS:
        raise UsageError(f"a proof's format is one of {', '.join(FORMATS)}, not {given!r}")
    return "drup" if given == "drat" else given or _SUFFIXES.get(files.suffix(path), "drup")


def _line(*parts: Iterable[object]) -> str:
    return " ".join([str(word) for part in parts for word in part]) + "\n"


class RefutationSource(Protocol):
    """What a proof is made from; sat/cdcl/refutation.py says what each part is."""

    @property
    def trace(self) -> Any: ...
    @property
    def groups(self) -> list[tuple[Hashable, int, Any]]: ...
    @property
    def assumptions(self) -> list[int]: ...
    def literal(self, code: int) -> Any: ...


@attrs.frozen
class _Stored:
    """A `RefutationSource` in plain Python values, as a pickle holds it. It is its own trace."""

    groups: list[tuple[Hashable, int, Any]]
    assumptions: list[int]
    literals: dict[int, Any]  # by code
    nodes: list[tuple[int, list[int], list[int]]]

    @property
    def trace(self) -> _Stored:
        return self

    def __len__(self) -> int:
        return len(self.nodes)

    def node(self, number: int) -> tuple[int, list[int], list[int]]:
        return self.nodes[number - 1]

    def literal(self, code: int) -> Any:
        return self.literals[code]


class Proof:
    """Why a context has no model. It stays valid after later switches."""

    def __init__(self, refutation: RefutationSource) -> None:
        self._refutation = refutation

    def __reduce__(self) -> tuple[Any, ...]:
        source = self._refutation
        groups = [(name, serial, list(clauses)) for name, serial, clauses in source.groups]
        literals = {code: source.literal(code) for code in self._numbers}
        nodes = [source.trace.node(number + 1) for number in range(len(source.trace))]
        return Proof, (_Stored(groups, source.assumptions, literals, nodes),)

    @cached_property
    def _inputs(self) -> list[tuple[int, Hashable, list[int]]]:
        """Each clause of `formula` as its key in the trace, its group and its codes."""
        inputs = []
        for name, serial, clauses in self._refutation.groups:
            key = serial << 28
            for clause in clauses:
                inputs.append((key, name, clause))
                key += 1 + len(clause)
        return inputs + [(~code, None, [code]) for code in self._refutation.assumptions]

    @cached_property
    def _numbers(self) -> dict[int, int]:
        """By code. A numbered atom keeps its number, and the others follow the largest."""
        codes = dict.fromkeys(code & ~1 for _, _, clause in self._inputs for code in clause)
        atoms = {code: self._refutation.literal(code) for code in codes}
        spare = count(1 + max([atom for atom in atoms.values() if type(atom) is int], default=0))
        numbers = {code: atom if type(atom) is int else next(spare) for code, atom in atoms.items()}
        return numbers | {code + 1: -number for code, number in numbers.items()}

    @property
    def numbers(self) -> dict[Literal, int]:
        """The number that stands for each atom in `formula` and in the proof's text."""
        atoms = {self._refutation.literal(c): n for c, n in self._numbers.items() if not c & 1}
        return {atom: number for atom, number in atoms.items() if type(atom) is not Auxiliary}

    @property
    def formula(self) -> list[list[int]]:
        """What is refuted: the clauses in force as given, then the assumptions as unit clauses."""
        return [[self._numbers[code] for code in clause] for _, _, clause in self._inputs]

    def _steps(self) -> Iterator[_Step]:
        """Antecedents first. An input clause has none, and its id is its place in `formula`."""
        places = {key: place for place, (key, _, _) in enumerate(self._inputs, 1)}
        fresh = count(len(places) + 1)
        ids = [0]
        for node in range(1, len(self._refutation.trace) + 1):
            key, codes, antecedents = self._refutation.trace.node(node)
            ids.append(next(fresh) if antecedents else places[key or ~codes[0]])
            yield ids[-1], [self._numbers[code] for code in codes], [ids[a] for a in antecedents]

    @cached_property
    def _used(self) -> list[tuple[int, Hashable, list[Any]]]:
        places = sorted({place for place, _, antecedents in self._steps() if not antecedents})
        used = (self._inputs[place - 1] for place in places)
        return [
            (key, name, list(map(self._refutation.literal, codes))) for key, name, codes in used
        ]

    @property
    def clausal_core(self) -> list[tuple[Hashable, list[Literal]]]:
        """The clauses that the proof uses, with their groups. Assumptions are in `result.core`.

        A formula's clauses come over its own atoms. Only where that would take exponentially many
        does a part of the formula stay, under the number that it has in `formula`.
        """
        groups: dict[Hashable, list[list[Any]]] = defaultdict(list)
        for key, name, clause in self._used:
            if key > 0:
                groups[name].append(clause)
        numbers = {self._refutation.literal(code): number for code, number in self._numbers.items()}
        return [
            (name, [numbers[each] if type(each) is Auxiliary else each for each in clause])
            for name, clauses in groups.items()
            for clause in without_auxiliaries(clauses)
        ]

    @property
    def variable_core(self) -> set[Literal]:
        """The atoms of the clauses and assumptions that the proof uses."""
        literals = {literal for _, _, clause in self._used for literal in clause}
        visible = (literal for literal in literals if type(literal) is not Auxiliary)
        return {abs(each) if type(each) is int else each.removeprefix("~") for each in visible}

    def lines(self, format: str = "drup") -> Iterator[str]:
        """The proof as text: "drup", "lrat" or "tracecheck"."""
        format = format_of("", format)
        last_use = {used: step for step, _, antecedents in self._steps() for used in antecedents}
        expiring = defaultdict(list)
        clauses: dict[int, list[int]] = {}
        for step, literals, antecedents in self._steps():
            if not antecedents:
                if format == "tracecheck" and step not in clauses:
                    yield _line([step], literals, "00")
                clauses[step] = literals
                continue
            if format == "drup":
                yield _line(literals, "0")
            elif hints := chain(literals, {each: clauses[each] for each in antecedents}):
                yield _line([step], literals, "0", hints if format == "lrat" else hints[::-1], "0")
            else:
                raise InvariantError(f"step {step} of the proof does not follow")
            clauses[step] = literals
            if len(literals) > 1:  # checkers differ on deleting units
                expiring[last_use.get(step)].append(step)
            for old in expiring.pop(step, ()):
                deleted = clauses.pop(old)
                if literals and format != "tracecheck":
                    yield _line("d", deleted, "0") if format == "drup" else f"{step} d {old} 0\n"

    def write(self, path: files.Source, format: str | None = None) -> None:
        """Write the proof; by default as LRAT to `.lrat`, TraceCheck to `.trace`, else DRUP."""
        files.write_atomically(path, self.lines(format_of(path, format)))
