"""Runs a function on a release, which is built from the repository's history into `build/`."""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TypeVar

FIRST, LAST = "ab2ab44", "559b93b"
_ROOT = Path(__file__).parents[1]
_CALL = """import pickle, sys
sys.path.append(sys.argv[1])
function, arguments = pickle.load(sys.stdin.buffer)
pickle.dump(function(*arguments), sys.stdout.buffer)
"""
_T = TypeVar("_T")


@cache
def _library(commit: str) -> Path:
    tree = _ROOT / "build" / commit
    if not (tree / "built").exists():
        tree.mkdir(parents=True, exist_ok=True)
        archive = subprocess.check_output(["git", "archive", commit], cwd=_ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=tree, check=True)
        build = [sys.executable, "setup.py", "--quiet", "build", "--build-lib", "lib"]
        subprocess.run(build, cwd=tree, check=True, capture_output=True)
        (tree / "built").touch()
    return tree / "lib"


def in_release(commit: str, function: Callable[..., _T], *arguments: object) -> _T:
    """The function's module may import only what that release had."""
    output = subprocess.check_output(
        [sys.executable, "-P", "-c", _CALL, _ROOT],
        input=pickle.dumps((function, arguments)),
        env={**os.environ, "PYTHONPATH": str(_library(commit))},
    )
    return pickle.loads(output)


@contextmanager
def at_most(seconds: float) -> Iterator[None]:
    """Ends the block early, since some of a release's steps take minutes."""

    def expire(*_: object) -> None:
        raise TimeoutError

    signal.signal(signal.SIGALRM, expire)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    except TimeoutError:
        pass
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
