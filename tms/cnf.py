"""DIMACS CNF files."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable

import attrs

from tms import files
from tms.engine import TMS
from tms.errors import InputError, LiteralError, brief
from tms.kernel.packed import PackedClauses
from tms.kernel.scanner import Scanner
from tms.literals import Literal, negate, normalise

_LARGEST_FILE = 1024 * files.MEGABYTE
_NAME = re.compile(rb"\s*([1-9]\d{0,9})\$?\s+(\S.*?)\s*")


@attrs.frozen
class Cnf:
    """The content of a CNF file. `names` holds those given in `c <id> <name>` comments."""

    clauses: PackedClauses
    variables: int
    names: dict[int, str]

    def engine(self, *, named: bool = False, resupport: str = "aggressive") -> TMS:
        """An engine with the clauses as the group "cnf"; if `named`, over the file's names."""
        engine = TMS(resupport)
        clauses: Iterable[Iterable[Literal]] = self.clauses
        if named and self.names:
            clauses = (map(self.named, clause) for clause in self.clauses)
        engine.add("cnf", clauses)
        return engine

    def named(self, literal: int) -> Literal:
        """The literal under its name, if it has one."""
        name = self.names.get(abs(literal))
        return literal if name is None else name if literal > 0 else negate(name)


def read_cnf(source: files.Source, *, strict: bool = False) -> Cnf:
    """Read a DIMACS file, plain or compressed. A wrong header warns, or raises if `strict`."""
    file = files.label(source)
    data = files.read_bytes(source, _LARGEST_FILE)
    if files.wide_encoding(data):
        data = files.decode(data, file).encode()
    return _Parser(data.removeprefix(codecs.BOM_UTF8), file, strict).parse()


class _Parser:
    def __init__(self, data: bytes, file: str, strict: bool) -> None:
        self.scanner = Scanner(data)
        self.file = file
        self.strict = strict
        self.counts: list[int] | None = None
        self.header_line = 0
        self.names: dict[int, str] = {}

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(cause, self.file, line or self.scanner.line)

    def doubt(self, cause: str) -> None:
        if self.strict:
            raise self.error(cause, self.header_line or 1)
        files.warn(cause, self.file, self.header_line or 1)

    def parse(self) -> Cnf:
        scanner = self.scanner
        while (word := scanner.scan()) not in (None, b"%", b"\x1a"):
            assert word is not None
            if word[:1] in b"cC":
                self.comment(word, scanner.rest_of_line())
            elif word in (b"p", b"P"):
                self.header(scanner.rest_of_line().lower().split())
            elif word.lstrip(b"+-").isdigit():
                raise self.error(
                    f"{word[:30].decode()} is past the limits: variables go up to "
                    "2,147,483,647 and clauses to 16,777,215 literals"
                )
            else:
                raise self.error(f"expected a literal, not {brief(word.decode(errors='replace'))}")
        if scanner.clause_line:
            raise self.error(
                "the last clause has no closing 0: is the file cut off?", scanner.clause_line
            )
        clauses = scanner.take()
        variables = max(scanner.largest, self.check_counts(len(clauses)))
        return Cnf(clauses, variables, self.usable_names(variables))

    def comment(self, word: bytes, rest: bytes) -> None:
        if len(word) == 1 and (match := _NAME.fullmatch(rest[:1000])):
            try:
                name = match[2].decode()
            except UnicodeError:
                name = match[2].decode("cp1252", errors="replace")
            self.names[int(match[1])] = name

    def header(self, words: list[bytes]) -> None:
        if self.header_line or self.scanner.clause_line or len(self.scanner.clauses):
            raise self.error("the header must come once, before the clauses")
        self.header_line = self.scanner.line
        counts = words[1:]
        if words[:1] != [b"cnf"] or len(counts) != 2 or not all(map(_is_count, counts)):
            raise self.error("expected the header 'p cnf VARIABLES CLAUSES'")
        self.counts = [int(count) for count in counts]

    def check_counts(self, clauses: int) -> int:
        """Compare the header with the body, and return the variables that it declares."""
        if self.counts is None:
            if not clauses:
                raise self.error("there is neither a 'p cnf' header nor a clause", 1)
            self.doubt("there is no 'p cnf' header")
            return 0
        variables, declared = self.counts
        if clauses != declared:
            hint = ": is the file cut off?" if clauses < declared else ""
            self.doubt(f"the header declares {declared} clauses, but there are {clauses}{hint}")
        if self.scanner.largest > variables:
            self.doubt(
                f"the header declares {variables} variables, but {self.scanner.largest} occurs"
            )
        return variables

    def usable_names(self, variables: int) -> dict[int, str]:
        """The names that are literals and are not taken by an earlier variable."""
        numbers: dict[str, int] = {}
        for number, name in self.names.items():
            try:
                if number <= variables and normalise(name) and not name.startswith("~"):
                    numbers.setdefault(name, number)
            except LiteralError:
                continue
        return {number: name for name, number in numbers.items()}


def _is_count(word: bytes) -> bool:
    return word.isdigit() and len(word) <= 18
