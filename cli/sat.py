"""The commands on CNF files."""

from __future__ import annotations

import textwrap
from typing import Annotated

import typer

from tms import Cnf, Literal, UsageError, negate, read_cnf
from tms.cli.terminal import NO_ANSWER, complain
from tms.errors import did_you_mean
from tms.solvers import ISAT

File = Annotated[str, typer.Argument(help="A DIMACS file, plain or compressed; - for stdin.")]
Timeout = Annotated[float | None, typer.Option(min=0, help="Give up after this many seconds.")]
_VERDICTS = {True: ("SATISFIABLE", 10), False: ("UNSATISFIABLE", 20), None: ("UNKNOWN", 0)}


def solve(file: File, timeout: Timeout = None) -> None:
    """Decide a CNF file. Exits with 10 if satisfiable, 20 if not, and 0 if unknown."""
    cnf = read_cnf(file)
    result = ISAT(cnf.engine()).solve(timeout=timeout)
    verdict, code = _VERDICTS[result.satisfiable]
    print("s", verdict)
    if result.model is not None:
        literals = " ".join(map(str, [*sorted(map(int, result.model), key=abs), 0]))
        print(textwrap.fill(literals, 78, initial_indent="v ", subsequent_indent="v "))
    raise typer.Exit(code)


def _literal(text: str, cnf: Cnf, file: str) -> Literal:
    name = text[1:] if text.startswith(("~", "-")) else text
    literal: Literal
    if name.isascii() and name.isdigit() and len(name) < 20 and 0 < int(name) <= cnf.variables:
        literal = cnf.named(int(name))
    elif name in cnf.names.values():
        literal = name
    else:
        hint = did_you_mean(name, cnf.names.values())
        raise UsageError(f"{file}: there is no variable {name!r}{hint}")
    return literal if name == text else negate(literal)


def why(
    file: File,
    literal: Annotated[str | None, typer.Argument(help="3, -3, NAME or ~NAME.")] = None,
    assume: Annotated[list[str] | None, typer.Option(help="Assume this literal.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    dot: Annotated[bool, typer.Option("--dot", help="Print a Graphviz graph.")] = False,
) -> None:
    """Explain the label of a literal, or the conflict if there is one."""
    cnf = read_cnf(file)
    engine = cnf.engine(named=True)
    engine.assume(*(_literal(text, cnf, file) for text in assume or ()))
    asked = None if literal is None else _literal(literal, cnf, file)
    explanation = engine.conflict()
    if explanation is None:
        if asked is None or engine.value(asked) is None:
            finding = "meets no conflict" if asked is None else f"leaves {literal} unknown"
            complain(f"propagation {finding}")
            raise typer.Exit(NO_ANSWER)
        explanation = engine.why(asked if engine.value(asked) else negate(asked))
    print(explanation.to_json() if as_json else explanation.to_dot() if dot else explanation)
