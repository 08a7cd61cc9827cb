"""The output of the SAT competitions and the MaxSAT Evaluations."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice

import typer

from tms import LimitError, Literal

VERDICTS = {True: ("SATISFIABLE", 10), False: ("UNSATISFIABLE", 20), None: ("UNKNOWN", 0)}
_MOST_UNUSED = 10_000_000  # a header of a few bytes can declare gigabytes of output


def print_status(satisfiable: bool | None) -> typer.Exit:
    verdict, code = VERDICTS[satisfiable]
    print("s", verdict, flush=True)
    return typer.Exit(code)


def print_values(numbers: Iterable[object]) -> None:
    words = map(str, numbers)
    while line := " ".join(islice(words, 20)):
        print("v", line)


def print_bits(model: Iterable[Literal], variables: int) -> None:
    """A 0 or 1 for each variable in order, as the MaxSAT Evaluations ask."""
    values = {abs(number): number > 0 for number in map(int, model)}
    if variables - len(values) > _MOST_UNUSED:
        raise LimitError(f"over {_MOST_UNUSED:,} variables are in no clause: too many for --bits")
    print("v", "".join("01"[values.get(atom, False)] for atom in range(1, variables + 1)))


def whole_model(model: Iterable[Literal], variables: int) -> Iterator[Literal]:
    """In order, with false for the variables that are in no clause."""
    values = {abs(int(literal)): literal for literal in model}
    is_whole = variables - len(values) <= _MOST_UNUSED
    if not is_whole:
        print(f"c over {_MOST_UNUSED:,} variables are in no clause, so those are left out")
    atoms = range(1, variables + 1) if is_whole else sorted(values)
    return (values.get(atom, -atom) for atom in atoms)
