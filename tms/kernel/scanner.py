"""The readers' inner loops over numbers: those of DIMACS clauses, and those of a log's row."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import cython

if not cython.compiled:
    from tms.kernel.native import INT_MAX, LONGEST_CLAUSE, read_decimal
    from tms.kernel.packed import PackedClauses


def take_numbers(
    row: Mapping[Any, Any], names: dict[Any, str], numbers: dict[str, Any]
) -> list[tuple[Any, Any]]:
    """Put the cells that are plain decimals under their titles' names. Returns the other cells.

    It takes a tenth of the time of `float`, and leaves to that whatever it does not know.
    """
    others, number = [], 0.0
    for title, cell in row.items():
        name = names.get(title)
        if name is not None and read_decimal(cell, cython.address(number)):
            numbers[name] = number
        else:
            others.append((title, cell))
    return others


class Scanner:
    """Reads clauses until it meets any other word, which it hands to its caller."""

    data: bytes
    text: bytes  # the same, as a pointer that ends in a zero byte
    size: int
    position: int
    line: int
    clause_line: int  # where the unfinished clause began; 0 if there is none
    largest: int  # variable
    clauses: PackedClauses
    header: int  # of the unfinished clause

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.text = data
        self.size = len(data)
        self.line = 1
        self.clauses = PackedClauses()

    def rest_of_line(self) -> bytes:
        start = self.position
        while self.position < self.size and self.text[self.position] not in b"\r\n":
            self.position += 1
        return self.data[start : self.position]

    def rest(self) -> bytes:
        return self.data[self.position :]

    def scan(self) -> bytes | None:
        """Read on, and return the next word that is not a literal, or None at the end."""
        text = self.text
        clauses = self.clauses
        position = self.position
        while position < self.size:
            if text[position] in b" \t\r\n\v\f":
                ends_line = text[position] == 13 and text[position + 1] != 10
                self.line += text[position] == 10 or ends_line
                position += 1
                continue
            start = position
            position += text[position] in b"+-"
            digits = position
            number = 0
            while 48 <= text[position] <= 57 and number <= INT_MAX:
                number = 10 * number + (text[position] - 48)
                position += 1
            ended = position == self.size or text[position] in b" \t\r\n\v\f"
            overlong = self.clause_line and clauses.words.size() - self.header > LONGEST_CLAUSE
            if position == digits or number > INT_MAX or not ended or (overlong and number):
                while position < self.size and text[position] not in b" \t\r\n\v\f":
                    position += 1
                self.position = position
                return self.data[start:position]
            if not self.clause_line:
                self.clause_line = self.line
                self.header = clauses.words.size()
                clauses.words.try_push(0)
            if number:
                self.largest = max(self.largest, number)
                clauses.words.try_push(-number if text[start] == 45 else number)
            else:
                clauses.words[self.header] = clauses.words.size() - self.header - 1
                clauses.count += 1
                self.clause_line = 0
        self.position = position
        return None
