"""The container of saved engines and estimators: versioned JSON with a checksum.

Loading runs no code. Whoever reads the content must still validate it, since a checksum only
catches accidents.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any

from tms import files
from tms.errors import InputError, TMSError, UsageError, brief

_LARGEST_FILE = 1024 * files.MEGABYTE
_COLLECTIONS = {"tuple": tuple, "frozenset": frozenset}
_DEEPEST_NAME = 50


def _digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, separators=(",", ":")).encode()).hexdigest()


def write(path: files.Source, kind: str, content: Any, version: int = 1) -> None:
    document = {"format": kind, "version": version, "sha256": _digest(content), "content": content}
    files.write_atomically(path, [json.dumps(document, separators=(",", ":")), "\n"])


@contextmanager
def reading(path: files.Source, kind: str, newest: int = 1) -> Iterator[Any]:
    """Gives the content, of any version. Whatever its shape makes the block raise is damage."""
    file, text = files.label(path), files.read_text(path, _LARGEST_FILE)
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        cause = f"this is not a saved {kind}, or it is cut off"
        raise InputError(cause, file, getattr(error, "lineno", None)) from None
    if not isinstance(document, dict) or document.get("format") != kind:
        raise InputError(f"this is not a saved {kind}", file)
    if document.get("version") not in range(1, newest + 1):
        known = "version 1" if newest == 1 else f"versions 1 to {newest}"
        cause = f"this itms reads format {known}, not {brief(document.get('version'))}"
        raise InputError(cause, file)
    try:
        if _digest(document["content"]) != document["sha256"]:
            raise ValueError("its checksum is wrong")
        yield document["content"]
    except (
        TMSError,
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        ArithmeticError,
        RecursionError,
    ) as error:
        raise InputError(f"the saved {kind} is damaged: {brief(str(error))}", file) from None


def encode_name(name: Hashable, depth: int = 0) -> Any:
    if name is None or isinstance(name, str | int | float):
        return name
    if isinstance(name, bytes):
        return {"bytes": name.hex()}
    if isinstance(name, tuple | frozenset) and depth < _DEEPEST_NAME:
        tag = "tuple" if isinstance(name, tuple) else "frozenset"
        return {tag: [encode_name(part, depth + 1) for part in name]}
    raise UsageError(
        f"cannot save the group name {brief(name)}: a saved name is text, a number, None, bytes, "
        "or a tuple or frozenset of those"
    )


def decode_name(encoded: Any) -> Any:
    if not isinstance(encoded, dict):
        return encoded
    [(tag, parts)] = encoded.items()
    return bytes.fromhex(parts) if tag == "bytes" else _COLLECTIONS[tag](map(decode_name, parts))
