"""Weighted CNF, in both dialects of the MaxSAT Evaluations: with a header, and with `h` lines."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from tms import files
from tms.errors import InputError, brief

_FIRST = re.compile(rb"(?:\A|(?<=[\r\n]))[ \t]*([^cC\s])[^\r\n]*")  # line that is no comment
_HARD = re.compile(rb"(?:\A|[\r\n])[ \t]*[hH][ \t]")
_HEADER = re.compile(rb"(?i)p\s+wcnf\s+(\d{1,18})\s+(\d{1,18})(?:\s+(\d{1,40}))?")
_WEIGHT = re.compile(rb"\+?\d{1,40}")
_LITERAL = re.compile(rb"[+-]?\d{1,10}")
_MOST_VARIABLES = 2**31 - 1


class Wcnf(NamedTuple):
    hard: list[list[int]]
    soft: list[tuple[int, list[int]]]  # each after its weight
    variables: int


def is_wcnf(data: bytes, suffix: str) -> bool:
    """Without a header or a hard clause, only the name can tell."""
    first = _FIRST.search(data)
    if first and first[1] in b"pP":
        return first[0].lower().split()[1:2] == [b"wcnf"]
    return suffix == ".wcnf" or bool(_HARD.search(data))


def parse_wcnf(data: bytes, file: str) -> Wcnf:
    hard: list[list[int]] = []
    soft: list[tuple[int, list[int]]] = []
    header, header_line, largest = None, 0, 0
    top: float = math.inf  # the weight from which a clause is hard
    weight: float | None = None  # of the unfinished clause
    clause, start = list[int](), 0
    for number, line in _lines(data):
        if line[:1] in b"pP":
            if header or hard or soft or weight is not None:
                raise InputError("the header must come once, before the clauses", file, number)
            if not (header := _HEADER.fullmatch(line)):
                raise InputError("expected the header 'p wcnf VARIABLES CLAUSES TOP'", file, number)
            header_line, top = number, int(header[3]) if header[3] else math.inf
            continue
        for word in line.split():
            if weight is None:
                weight, start = _weight(word, file, number), number
            elif literal := _literal(word, file, number):
                clause.append(literal)
                largest = max(largest, abs(literal))
            else:
                if weight >= top:
                    hard.append(clause)
                else:
                    soft.append((int(weight), clause))
                weight, clause = None, []
    if weight is not None:
        raise InputError("the last clause has no closing 0: is the file cut off?", file, start)
    variables, count = int(header[1]) if header else largest, len(hard) + len(soft)
    if header and count != int(header[2]):
        hint = ": is the file cut off?" if count < int(header[2]) else ""
        cause = f"the header declares {int(header[2])} clauses, but there are {count}{hint}"
        files.warn(cause, file, header_line)
    if not (header or count):
        files.warn("there is no clause, so every model costs 0: is the file empty?", file, 1)
    if largest > variables:
        cause = f"the header declares {variables} variables, but {largest} occurs"
        files.warn(cause, file, header_line)
    return Wcnf(hard, soft, max(variables, largest))


def _lines(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Those that are neither blank nor comments, with their numbers."""
    for number, line in enumerate(data.rstrip(b"\x1a \t\r\n").splitlines(), 1):
        if (line := line.strip()) and line[:1] not in b"cC":
            yield number, line


def _weight(word: bytes, file: str, line: int) -> float:
    if word in (b"h", b"H"):
        return math.inf
    if not _WEIGHT.fullmatch(word):
        found = brief(word.decode(errors="replace"))
        raise InputError(f"expected h or a whole weight from 0, not {found}", file, line)
    return int(word)


def _literal(word: bytes, file: str, line: int) -> int:
    if not _LITERAL.fullmatch(word) or abs(literal := int(word)) > _MOST_VARIABLES:
        found = brief(word.decode(errors="replace"))
        raise InputError(f"expected a literal up to 2,147,483,647, not {found}", file, line)
    return literal
