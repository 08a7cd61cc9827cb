"""Gives a log's rows as mappings by title, whether it is a file, a pipe, a frame or a list."""

from __future__ import annotations

import io
import os
import select
import stat
import sys
from collections import Counter
from collections.abc import Collection, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext, suppress
from itertools import chain, islice
from time import monotonic
from typing import IO, Any

from tms import InputError, files
from tms.errors import brief

from ..model import ReadingError
from ..readers.delimited import LONGEST_PREAMBLE, Names, rows_under
from ..readers.documents import Table, parse_json_line
from ..readers.tables import require_distinct
from ..readers.titles import clock_title
from ..values import as_mapping, as_rows, is_frame
from .headers import find_header, likely_titles

# A row with its line, the error of one that cannot be read, or None while a live stream is silent.
Item = tuple[int | None, Mapping[Any, Any]] | InputError | None
STALL = 0.2  # seconds without a line, after which a stream counts as silent
_EARLY = 300  # lines, which are enough for the header and the rows that show the layout
_BATCH = 4096  # rows of Parquet


class Source:
    """The attributes that depend on the content are set once `items` has given a row."""

    file: str | None = None
    titles: Sequence[Any] | None = None  # if all rows have the same
    line: int | None = None  # of the header
    has_commas = False  # a comma in a cell is a decimal mark
    is_lasting = True  # it can be read again
    is_live = False  # it says when it is silent, so a look ahead never blocks

    def items(self) -> Generator[Item, None, None]:
        raise NotImplementedError


def source_of(log: Any, columns: Collection[str] | None, lenient: bool) -> Source:
    """`columns` are the model's, or None if any title may be one."""
    return _File(log, columns, lenient) if isinstance(log, str | os.PathLike) else _Rows(log)


class _Rows(Source):
    def __init__(self, rows: Any) -> None:
        if is_frame(rows):
            if hasattr(rows, "itertuples") and not any(clock_title(str(c)) for c in rows.columns):
                name = str(rows.index.name)
                if clock_title(name) or rows.index.dtype.kind in "fmM":
                    rows = rows.rename_axis(name if clock_title(name) else "time").reset_index()
            self.titles = list(rows.columns)
        self._rows, self.is_lasting = rows, is_frame(rows) or isinstance(rows, list | tuple)

    def items(self) -> Generator[Item, None, None]:
        for row in as_rows(self._rows, "rows"):
            try:
                yield None, as_mapping(row, "column")
            except ReadingError as error:
                yield InputError(str(error))


class _Pipe:
    """Lines from a descriptor, with a way to ask whether one is there."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor, self._buffer, self._has_ended = descriptor, bytearray(), False

    def has_line(self, seconds: float | None) -> bool:
        while not (
            self._has_ended or b"\n" in self._buffer or len(self._buffer) > files.LONGEST_LINE
        ):
            if not select.select([self._descriptor], [], [], seconds)[0]:
                return False
            chunk = os.read(self._descriptor, 1 << 16)
            self._buffer += chunk
            self._has_ended = not chunk
        return True

    def readline(self, limit: int) -> bytes:
        self.has_line(None)
        return self._taken(min(self._buffer.find(b"\n") + 1 or limit, limit))

    def read(self, limit: int) -> bytes:
        self.has_line(None)
        return self._taken(limit)

    def peek(self, count: int) -> bytes:
        return bytes(self._buffer[:count])

    def _taken(self, count: int) -> bytes:
        taken = bytes(self._buffer[:count])
        del self._buffer[:count]
        return taken


class _File(Source):
    """CSV, JSON Lines or Parquet. `-` is standard input."""

    file: str

    def __init__(self, path: files.Source, columns: Collection[str] | None, lenient: bool) -> None:
        self._path, self._columns, self._lenient = path, columns, lenient
        self.file = files.label(path)

    def items(self) -> Generator[Item, None, None]:
        try:
            opened = nullcontext(sys.stdin.buffer) if self._path == "-" else open(self._path, "rb")  # noqa: SIM115
        except (OSError, ValueError) as error:
            raise InputError(str(getattr(error, "strerror", None) or error), self.file) from None
        with opened as stream:
            is_regular = True
            with suppress(OSError):  # a stream in memory has no descriptor
                is_regular = stat.S_ISREG(os.fstat(stream.fileno()).st_mode)
            self.is_lasting = is_regular and self._path != "-"
            self.is_live = not is_regular and os.name == "posix"
            yield from self._items(_Pipe(stream.fileno()) if self.is_live else stream)

    def _items(self, stream: Any) -> Iterator[Item]:
        while self.is_live and not stream.has_line(STALL):
            yield None
        if hasattr(stream, "peek") and stream.peek(5)[:5] == b"PAR1\x15":
            whole = (
                stream
                if self.is_lasting
                else io.BytesIO(b"".join(iter(lambda: stream.read(1 << 20), b"")))
            )
            yield from self._parquet(whole)
            return
        lines, head = self._lines(stream), list[str]()
        for line in lines:
            if line is None:
                yield None
                continue
            head.append(line)
            if line.strip() and not line.startswith("#"):
                break
        if head and head[-1].lstrip().startswith("{"):
            yield from self._json(chain(head, lines))
        else:
            yield from self._csv(chain(head, lines))

    def _lines(self, stream: Any) -> Iterator[str | None]:
        """Even a busy stream pauses between its first lines, so that its layout is found soon."""
        began = monotonic()
        for number, line in enumerate(files.stream_lines(stream, self.file, self._lenient)):
            yield line
            if self.is_live and number < _EARLY and monotonic() > began + STALL:
                yield from [None] * (not stream.has_line(0))
            while self.is_live and not stream.has_line(STALL):
                yield None

    def _json(self, lines: Iterable[str | None]) -> Iterator[Item]:
        number = 0
        for line in lines:
            number += line is not None
            if line is None:
                yield None
            elif line.strip()[:1] not in "#":
                row = parse_json_line(line, self.file, number)
                if not isinstance(row, Table | InputError):
                    row = InputError(
                        f"a row must be a mapping, not {brief(row)}", self.file, number
                    )
                yield row if isinstance(row, InputError) else (number, row)

    def _csv(self, lines: Iterator[str | None]) -> Iterator[Item]:
        columns = self._columns
        if columns is None:
            first = list(islice(lines, LONGEST_PREAMBLE))
            columns, lines = likely_titles(filter(None, first)), chain(first, lines)
        header, lines = find_header(lines, columns, self.file)
        names, counts = Names(columns), Counter(header.titles)
        read = [title for title in header.titles if names.get(title) or clock_title(title)]
        require_distinct(read, self.file, header.line)
        titles = self.titles = [
            title if title and counts[title] == 1 else f"{title or 'Unnamed'}: {place}"
            for place, title in enumerate(header.titles)
        ]
        self.line, self.has_commas = header.line, header.delimiter != ","
        for found in rows_under(header, lines, self.file):
            if isinstance(found, tuple):
                pairs = zip(titles, found[1], strict=False)
                yield found[0], dict(pairs) if all(found[1]) else {t: c for t, c in pairs if c}
            else:
                yield found

    def _parquet(self, stream: IO[bytes]) -> Iterator[Item]:
        """The number of a row stands for its line."""
        try:
            import pyarrow
            from pyarrow.parquet import ParquetFile
        except ImportError:
            cause = "Parquet needs pyarrow: install itms with the extra 'parquet'"
            raise InputError(cause, self.file) from None
        try:
            table = ParquetFile(stream)
            self.titles = table.schema_arrow.names
            batches = table.iter_batches(_BATCH, use_threads=False)
            yield from enumerate(chain.from_iterable(each.to_pylist() for each in batches), 1)
        except (pyarrow.ArrowException, OSError, ValueError, OverflowError) as error:
            raise InputError(
                f"the Parquet file is damaged: {brief(str(error))}", self.file
            ) from None
