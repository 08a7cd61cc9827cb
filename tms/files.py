"""The one place where files become bytes and text: compression, encodings and size limits."""

from __future__ import annotations

import codecs
import importlib
import io
import os
import sys
import warnings
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO, TypeAlias

from tms.errors import InputError, InputWarning, located

Source: TypeAlias = str | os.PathLike[str]

MEGABYTE = 1 << 20
_COMPRESSIONS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ\0": "lzma", b"\x5d\0\0": "lzma"}
_ARCHIVES = {b"PK\x03\x04": "zip", b"7z\xbc\xaf": "7z", b"\x28\xb5\x2f\xfd": "Zstandard"}
_SUFFIXES = (".gz", ".bz2", ".xz", ".lzma")
_GREATEST_EXPANSION = 200  # real CNF compresses about 5 to 50 times
LONGEST_LINE = 16 * MEGABYTE
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def label(source: Source) -> str:
    """What messages call the file."""
    return "<stdin>" if source == "-" else os.fspath(source)


def suffix(source: Source) -> str:
    """The file's suffix in lower case, looking past that of its compression."""
    path = Path(os.fspath(source).lower())
    return Path(path.stem).suffix if path.suffix in _SUFFIXES else path.suffix


def warn(cause: str, file: str | None, line: int | None = None) -> None:
    warnings.warn(located(cause, file, line), InputWarning, stacklevel=3)


def read_bytes(source: Source, limit: int) -> bytes:
    """The content of a file, or of standard input for "-", decompressed if its start says so."""
    file = label(source)
    try:
        if source == "-":
            data = _read_at_most(sys.stdin.buffer, limit)
        else:
            with open(source, "rb") as stream:
                oversized = os.fstat(stream.fileno()).st_size > limit
                data = None if oversized else _read_at_most(stream, limit)
    except (OSError, ValueError) as error:
        raise InputError(str(getattr(error, "strerror", None) or error), file) from None
    return _unpack(data, file, limit)


def _unpack(data: bytes | None, file: str, limit: int) -> bytes:
    if data is None:
        raise InputError(f"the file is over the limit of {limit // MEGABYTE} MB", file)
    for magic, archive in _ARCHIVES.items():
        if data.startswith(magic):
            raise InputError(f"this is a {archive} file: unpack or export it first", file)
    for magic, module in _COMPRESSIONS.items():
        if data.startswith(magic):
            return _decompress(data, module, file, limit)
    return data


def _read_at_most(stream: BinaryIO, limit: int) -> bytes | None:
    content = io.BytesIO()
    while chunk := stream.read(MEGABYTE):
        if content.write(chunk) and content.tell() > limit:
            return None
    return content.getvalue()


def _decompress(data: bytes, module: str, file: str, limit: int) -> bytes:
    from lzma import LZMAError

    limit = min(limit, max(32 * MEGABYTE, _GREATEST_EXPANSION * len(data)))
    try:
        with importlib.import_module(module).open(io.BytesIO(data)) as stream:
            content = _read_at_most(stream, limit)
    except (OSError, EOFError, LZMAError, zlib.error, MemoryError) as error:
        raise InputError(f"the compressed data is damaged or cut off ({error})", file) from None
    if content is None:
        raise InputError(f"the file unpacks to over its limit of {limit // MEGABYTE} MB", file)
    return content


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte-order mark or the zero bytes of ASCII text show it."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    shapes = {"x0x0": "utf-16-le", "0x0x": "utf-16-be", "x000": "utf-32-le", "000x": "utf-32-be"}
    return shapes.get("".join("x" if byte else "0" for byte in data[:4]))


def decode(data: bytes, file: str, declared: str | None = None, first_line: int = 1) -> str:
    """Text with `\\n` line ends. What is neither Unicode nor declared is read as Windows-1252."""
    encoding = wide_encoding(data)
    if data.startswith(codecs.BOM_UTF8):
        encoding = "utf-8"
    elif not encoding and declared and not declared.lower().startswith("utf"):
        encoding = declared
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}", file, 1) from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + first_line
        if encoding:
            raise InputError(f"the {encoding} text is damaged or cut off", file, line) from None
        text = data.decode("cp1252", errors="replace")
        if "\0" not in text:
            warn("the file is not UTF-8, so it is read as Windows-1252", file, line)
    if "\0" in text:
        raise InputError(
            "this is not a text file", file, text.count("\n", 0, text.index("\0")) + first_line
        )
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def read_text(source: Source, limit: int = 64 * MEGABYTE) -> str:
    return decode(read_bytes(source, limit), label(source))


def stream_lines(stream: BinaryIO, file: str, lenient: bool = False) -> Iterator[str]:
    """Lines as they arrive. Compressed or wide text has no such lines, so it is read to its end.

    If `lenient`, a line that is no text comes as an empty one, with a warning.
    """
    line = stream.readline(LONGEST_LINE)
    if wide_encoding(line) or line.startswith((*_COMPRESSIONS, *_ARCHIVES)):
        limit = 256 * MEGABYTE
        rest = _read_at_most(stream, limit)
        yield from io.StringIO(
            decode(_unpack(rest if rest is None else line + rest, file, limit), file)
        )
        return
    number = 0
    while line:
        if len(line) == LONGEST_LINE:
            raise InputError("a line is limited to 16 MB", file, number + 1)
        number += 1
        if line.isascii() and line.decode().removesuffix("\n").isprintable():  # as most are
            yield line.decode()
            line = stream.readline(LONGEST_LINE)
            continue
        try:
            text = decode(line, file, first_line=number)
        except InputError as error:
            if not lenient:
                raise
            warn(f"{error.cause} (the line is passed over)", file, number)
            text = "\n"
        yield from io.StringIO(text)
        line = stream.readline(LONGEST_LINE)


def write_atomically(target: Source, parts: Iterable[str]) -> None:
    """Write UTF-8 text so that a reader sees the whole old file or the whole new one."""
    path = Path(target)
    if path.exists() and not path.is_file():  # a device or a pipe, which must not be replaced
        with open(path, "w", encoding="utf-8") as stream:
            stream.writelines(parts)
        return
    path = path.resolve()
    draft = path.with_name(f".{path.name[:100]}.{os.urandom(4).hex()}")
    try:
        with open(draft, "x", encoding="utf-8", errors="backslashreplace", newline="") as stream:
            stream.writelines(parts)
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists():
            draft.chmod(path.stat().st_mode)
        os.replace(draft, path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(target)) from None
    finally:
        draft.unlink(missing_ok=True)
