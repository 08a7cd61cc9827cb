"""Reads a proof file, text or binary, as runs of numbers. The formats give them their meaning.

Line breaks mean nothing in any of the formats, so a run can span lines or share one.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from tms import InputError, files
from tms.errors import brief, located

_LARGEST_FILE = 1024 * files.MEGABYTE
_LONGEST_NUMBER = 100  # digits or bytes
# Lines that say nothing of the proof: comments, a solver's `s` and `o` lines, and PicoSAT's header.
_REMARKS = ("c", "s ", "o ", "%")
# No text starts with `a`. Text that starts with `d` has no zero byte, or is UTF-16 or UTF-32.
_BINARY = re.compile(rb"a|d[^\0]++\0|d\0[ad]")
_ADD, _DELETE = b"ad"


class Run(NamedTuple):
    """The numbers before a closing 0."""

    place: int  # the line on which it starts or, in a binary file, the step
    numbers: list[int]
    mark: str = ""  # the `d` or `*` that stood among them
    mark_at: int = 0  # how many numbers stood before that


class FlawError(Exception):
    """The proof is well formed, and wrong. The arguments are the cause and the place."""


class ProofFile:
    def __init__(self, source: files.Source) -> None:
        self.file = files.label(source)
        data = files.read_bytes(source, _LARGEST_FILE)
        self.is_binary = _BINARY.match(data) is not None
        self._data = data if self.is_binary else b""
        self._text = "" if self.is_binary else files.decode(data, self.file).lower()

    def describe(self, cause: str, place: int | None) -> str:
        return located(*self._where(cause, place))

    def error(self, cause: str, place: int | None) -> InputError:
        return InputError(*self._where(cause, place))

    def _where(self, cause: str, place: int | None) -> tuple[str, str, int | None]:
        if self.is_binary and place:
            return f"step {place}: {cause}", self.file, None
        return cause, self.file, place

    def runs(self, per_addition: int = 1) -> Iterator[Run]:
        """A binary file does not show how many runs an addition has: one in DRAT, two in LRAT."""
        return self._binary_runs(per_addition) if self.is_binary else self._text_runs()

    def _lines(self) -> Iterator[str]:
        text, start = self._text, 0
        while start < len(text):
            end = text.find("\n", start + files.MEGABYTE) + 1 or len(text)
            yield from text[start:end].removesuffix("\n").split("\n")
            start = end

    def _text_runs(self) -> Iterator[Run]:
        numbers: list[int] = []
        place, mark, mark_at = 0, "", 0
        for line, text in enumerate(self._lines(), 1):
            if text.lstrip().startswith(_REMARKS):
                continue
            is_plain = text.isascii() and "_" not in text  # `int` would read more than digits
            for word in text.split():
                if word == "c":
                    break
                place = place or line
                if word in ("d", "*") and not mark:
                    mark, mark_at = word, len(numbers)
                    continue
                try:
                    if len(word) > _LONGEST_NUMBER or not (is_plain or word.lstrip("-").isdigit()):
                        raise ValueError
                    number = int(word)
                except ValueError:
                    raise self.error(f"expected an integer, not {brief(word)}", line) from None
                if number:
                    numbers.append(number)
                else:
                    yield Run(place, numbers, mark, mark_at)
                    numbers, place, mark = [], 0, ""
        if place:
            raise self.error("the last step has no closing 0: is the file cut off?", place)

    def _binary_runs(self, per_addition: int) -> Iterator[Run]:
        data = self._data
        position = step = 0
        while position < len(data):
            step += 1
            kind = data[position]
            position += 1
            if kind not in (_ADD, _DELETE):
                raise self.error(f"a binary step starts with 'a' or 'd', not byte {kind}", step)
            for _ in range(per_addition if kind == _ADD else 1):
                if (end := data.find(0, position)) < 0:
                    raise self.error("it has no closing 0: is the file cut off?", step)
                yield Run(step, self._decoded(data[position:end], step), "d" * (kind == _DELETE))
                position = end + 1

    def _decoded(self, packed: bytes, step: int) -> list[int]:
        """Seven bits a byte, low ones first, of twice the number, plus 1 if it is negative."""
        numbers = []
        value = shift = 0
        for byte in packed:
            value |= (byte & 127) << shift
            if byte & 128 and shift < 7 * _LONGEST_NUMBER:
                shift += 7
            elif byte & 128 or value < 2:
                break
            else:
                numbers.append(-(value >> 1) if value & 1 else value >> 1)
                value = shift = 0
        if value or shift:
            raise self.error("a number is damaged", step)
        return numbers
