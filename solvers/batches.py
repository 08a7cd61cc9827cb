"""Many independent jobs, on any `concurrent.futures.Executor`."""

from __future__ import annotations

import pickle
import threading
import uuid
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from typing import Any, TypeVar

_CHUNKS = 128  # enough to balance the load, and few enough that sending the worker along is cheap
_T = TypeVar("_T")
_worker = threading.local()  # an engine serves one thread


def _attempt(call: Callable[..., _T], *arguments: Any) -> _T | Exception:
    try:
        return call(*arguments)
    except Exception as error:
        return error


def _run_chunk(token: str, packed: bytes, rows: Sequence[Any]) -> list[Any]:
    if getattr(_worker, "token", None) != token:
        _worker.job = pickle.loads(packed)
        _worker.token = token
    return [_attempt(_worker.job, row) for row in rows]


def _submit(executor: Executor, *arguments: Any) -> Future[list[Any]]:
    """A pool refuses further work once a worker has died. That error belongs to these rows."""
    try:
        return executor.submit(_run_chunk, *arguments)
    except BrokenExecutor as error:
        refused: Future[list[Any]] = Future()
        refused.set_exception(error)
        return refused


def run_batch(
    job: Callable[[Any], _T],
    rows: Sequence[Any],
    executor: Executor | None,
    progress: Callable[[int], object] | None,
) -> list[_T | Exception]:
    """The job's result or exception for each row. A row that is an exception is passed on."""
    results: list[Any] = list(rows)
    todo = [i for i, row in enumerate(rows) if not isinstance(row, Exception)]
    size = -(-len(todo) // _CHUNKS) if executor else 1
    chunks = [todo[start : start + size] for start in range(0, len(todo), size or 1)]
    futures = []
    if executor:
        token, packed = uuid.uuid4().hex, pickle.dumps(job)
        futures = [_submit(executor, token, packed, [rows[i] for i in c]) for c in chunks]
    try:
        for number, chunk in enumerate(chunks):
            done = _attempt(futures[number].result) if executor else [_attempt(job, rows[chunk[0]])]
            for place, i in enumerate(chunk):
                results[i] = done if isinstance(done, Exception) else done[place]
            if progress:
                progress(chunk[-1] + 1)
    finally:
        for future in futures:
            future.cancel()
    return results
