"""The DIMACS family of files: CNF, group-oriented GCNF, and incremental iCNF."""

from __future__ import annotations

import codecs
import re
from collections.abc import Hashable, Iterable, Mapping
from typing import NamedTuple

import attrs

from tms import files
from tms.engine import TMS
from tms.errors import InputError, brief
from tms.kernel.packed import PackedClauses
from tms.kernel.scanner import Scanner
from tms.literals import Literal, negate

_LARGEST_FILE = 1024 * files.MEGABYTE
_NAME = re.compile(rb"\s*([1-9]\d{0,9})\$?\s+(\S.*)")
_COUNTED = re.compile(r"(?i)(variable|var|clause|literal|atom)s?\b")  # as in `c 20 variables`
_CLAUSE = re.compile(r"(-?\d+\s+)*0")  # the rest of one that is commented out
_GROUP = re.compile(rb"\{(\d{1,18})\}")
_HEADERS = {
    "cnf": "p cnf VARIABLES CLAUSES",
    "gcnf": "p gcnf VARIABLES CLAUSES GROUPS",
    "inccnf": "p inccnf",
}


class Query(NamedTuple):
    """An `a` line of an iCNF file, with the clauses that have come since the one before."""

    clauses: list[list[int]]
    assumptions: list[int]


@attrs.frozen
class Cnf:
    """The content of a file whose `format` is "cnf", "gcnf" or "inccnf".

    `clauses` holds all of them in the file's order, and `names` the names from `c <id> <name>`
    comments. GCNF also has `groups`, and iCNF `queries`.
    """

    format: str
    clauses: PackedClauses | list[list[int]]
    variables: int
    names: dict[int, str]
    groups: dict[int, list[list[int]]] = attrs.field(factory=dict)
    queries: list[Query] = attrs.field(factory=list)

    def engine(self, *, named: bool = False, resupport: str = "aggressive") -> TMS:
        """An engine with GCNF's groups, or else one group "cnf"; if `named`, over the names."""
        groups: Mapping[Hashable, Iterable[Iterable[int]]] = {"cnf": self.clauses}
        if self.format == "gcnf":
            groups = dict(self.groups.items())
        engine = TMS(resupport)
        if named and self.names:
            engine.switch(add={g: (map(self.named, c) for c in groups[g]) for g in groups})
        else:
            engine.switch(add=groups)
        return engine

    def named(self, literal: int) -> Literal:
        """The literal under its name, if it has one."""
        name = self.names.get(abs(literal))
        return literal if name is None else name if literal > 0 else negate(name)


def read_cnf(source: files.Source, *, strict: bool = False) -> Cnf:
    """Read CNF, GCNF or iCNF, plain or compressed.

    What looks wrong warns, or raises if `strict`: a header that does not match the body, a part
    that is not read or never asked about, or a name that cannot be used.
    """
    return parse_cnf(read_dimacs(source), files.label(source), strict)


def read_dimacs(source: files.Source) -> bytes:
    """The file unpacked, in UTF-8 if it had a wider encoding."""
    data = files.read_bytes(source, _LARGEST_FILE)
    if files.wide_encoding(data):
        data = files.decode(data, files.label(source)).encode()
    return data.removeprefix(codecs.BOM_UTF8)


def parse_cnf(data: bytes, file: str, strict: bool = False) -> Cnf:
    return _Parser(data, file, strict).parse()


class _Parser:
    def __init__(self, data: bytes, file: str, strict: bool) -> None:
        self.scanner = Scanner(data)
        self.file = file
        self.strict = strict
        self.format = "cnf"
        self.counts: list[int] = []
        self.header_line = 0
        self.comments: list[tuple[int, str, int]] = []  # `c <number> <text>`, and the line
        # By place among the clauses: its group or, in iCNF, the line of the query that it is.
        self.marks: dict[int, int] = {}

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(cause, self.file, line or self.scanner.line)

    def doubt(self, cause: str, line: int | None = None) -> None:
        if self.strict:
            raise self.error(cause, line or self.header_line or 1)
        files.warn(cause, self.file, line or self.header_line or 1)

    def parse(self) -> Cnf:
        scanner = self.scanner
        while (word := scanner.scan()) and word not in (b"%", b"\x1a"):
            if word[:1] in b"cC":
                self.comment(word, scanner.rest_of_line())
            elif word in (b"p", b"P"):
                self.header(scanner.rest_of_line().decode(errors="replace").lower().split())
            elif self.format == "gcnf" and (group := _GROUP.fullmatch(word)):
                self.mark(int(group[1]))
            elif self.format == "inccnf" and word in (b"a", b"A"):
                self.mark(scanner.line)
            elif word.removeprefix(b"-").isdigit():
                limits = "variables go up to 2,147,483,647 and clauses to 16,777,215 literals"
                raise self.error(f"{word[:30].decode()} is past the limits: {limits}")
            else:
                raise self.error(f"expected a literal, not {brief(word.decode(errors='replace'))}")
        if scanner.clause_line or len(scanner.clauses) in self.marks:
            cause = "the last clause has no closing 0: is the file cut off?"
            raise self.error(cause, scanner.clause_line)
        if word and scanner.rest().strip(b"0%\x1a \t\r\n"):
            self.doubt("the clauses end here, and what follows is not read", scanner.line)
        self.check_counts()
        variables = max([scanner.largest, *self.counts[:1]])
        cnf = Cnf(self.format, scanner.clauses, variables, self.usable_names(variables))
        if self.format == "gcnf":
            self.require_groups()
            for clause, group_number in zip(scanner.clauses, self.marks.values(), strict=True):
                cnf.groups.setdefault(group_number, []).append(clause)
        elif self.format == "inccnf":
            clauses: list[list[int]] = []
            asked = 0
            for place, clause in enumerate(scanner.clauses):
                if place in self.marks:
                    cnf.queries.append(Query(clauses[asked:], clause))
                    asked = len(clauses)
                else:
                    clauses.append(clause)
            if cnf.queries and asked < len(clauses):
                cause = "no query asks about the clauses after this last one"
                self.doubt(cause, max(self.marks.values()))
            return attrs.evolve(cnf, clauses=clauses)
        return cnf

    def require_groups(self) -> None:
        if len(self.marks) < len(self.scanner.clauses):
            raise self.error("the clause before this point does not start with its {group}")

    def mark(self, value: int) -> None:
        place = len(self.scanner.clauses)
        if self.scanner.clause_line or place in self.marks:
            raise self.error("the clause before this has no closing 0")
        if self.format == "gcnf":
            self.require_groups()
        self.marks[place] = value

    def comment(self, word: bytes, rest: bytes) -> None:
        if len(word) == 1 and len(rest) < 1000 and (match := _NAME.fullmatch(rest.rstrip())):
            try:
                name = match[2].decode()
            except UnicodeError:
                name = match[2].decode("cp1252", errors="replace")
            if not _CLAUSE.fullmatch(name):
                self.comments.append((int(match[1]), name, self.scanner.line))

    def header(self, words: list[str]) -> None:
        if self.header_line or self.scanner.clause_line or len(self.scanner.clauses):
            raise self.error("the header must come once, before the clauses")
        self.header_line = self.scanner.line
        self.format, *counts = words or [""]
        expected = _HEADERS.get(self.format)
        if not expected or len(words) != expected.count(" ") or not all(map(_is_count, counts)):
            forms = [expected] if expected else _HEADERS.values()
            raise self.error(f"expected the header {' or '.join(map(repr, forms))}")
        self.counts = list(map(int, counts))

    def check_counts(self) -> None:
        clauses, largest = len(self.scanner.clauses), self.scanner.largest
        if not self.header_line:
            if not clauses:
                raise self.error("there is neither a 'p cnf' header nor a clause", 1)
            self.doubt("there is no 'p cnf' header")
        elif self.counts:
            variables, declared = self.counts[:2]
            if clauses != declared:
                hint = ": is the file cut off?" if clauses < declared else ""
                self.doubt(f"the header declares {declared} clauses, but there are {clauses}{hint}")
            if largest > variables:
                self.doubt(f"the header declares {variables} variables, but {largest} occurs")
            last = max(self.marks.values(), default=0)
            if self.format == "gcnf" and last > self.counts[2]:
                self.doubt(f"the header declares {self.counts[2]} groups, but {last} occurs")

    def usable_names(self, variables: int) -> dict[int, str]:
        """From the comments that are no prose.

        Text of several words is a name only in a list: of the first few variables, or of half of
        them. `c 2 variables` is no name if the file has two of them, or two clauses.
        """
        sizes = {variables, len(self.scanner.clauses), *self.counts}
        listed = [
            (number, text, line)
            for number, text, line in self.comments
            if number <= variables and not (number in sizes and _COUNTED.match(text))
        ]
        numbers = {number for number, _, _ in listed}
        is_list = len(numbers) >= min(2, variables) and (
            len(numbers) == max(numbers, default=0) or 2 * len(numbers) >= variables
        )
        words = {number for number, text, _ in listed if len(text.split()) == 1}
        names: dict[int, str] = {}
        taken = set()
        for number, text, line in listed:
            is_word = len(text.split()) == 1
            if not is_word and (number in words or not is_list):
                continue
            if text[0] in "~-!":
                self.doubt(f"a name cannot start with {text[0]!r}, so {number} has none", line)
            elif text not in taken and number not in names:
                names[number] = text
                taken.add(text)
            elif is_word and names.get(number) != text:
                self.doubt(f"{number} is not named {brief(text)}: one of the two is taken", line)
        return names


def _is_count(word: str) -> bool:
    return word.isascii() and word.isdigit() and len(word) <= 18


def read_clauses(source: files.Source) -> Cnf:
    """`read_cnf`, for a caller that has no use for iCNF's queries."""
    return without_queries(read_cnf(source), files.label(source))


def without_queries(cnf: Cnf, file: str) -> Cnf:
    if cnf.queries:
        cause = "the queries of this iCNF file are passed over, and all its clauses taken together"
        files.warn(cause, file)
    return cnf
