"""`tms why`."""

from __future__ import annotations

from typing import Annotated

import typer

from tms import TMS, Cnf, Explanation, Literal, UsageError, files, negate
from tms.cnf import read_clauses
from tms.errors import did_you_mean
from tms.solvers import CDCL

from ..rendering.terminal import NO_ANSWER, complain
from .options import CnfFile, HtmlFile, JsonFlag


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


def _explained(engine: TMS, asked: Literal | None) -> Explanation | None:
    """By propagation if that has an answer, and else by search."""
    if not engine.consistent:
        return engine.conflict()
    if asked is not None and (value := engine.value(asked)) is not None:
        return engine.why(asked if value else negate(asked))
    solver = CDCL(engine)
    if (conflict := solver.conflict()) is not None or asked is None:
        return conflict
    return solver.entails(asked) or solver.entails(negate(asked))


def why(
    file: CnfFile,
    literal: Annotated[str | None, typer.Argument(help="3, -3, NAME or ~NAME.")] = None,
    assume: Annotated[list[str] | None, typer.Option(help="Assume this literal.")] = None,
    as_json: JsonFlag = False,
    dot: Annotated[bool, typer.Option("--dot", help="Print a Graphviz graph.")] = False,
    html: HtmlFile = None,
) -> None:
    """Explain why a literal is true or false in every model, or why there is no model."""
    cnf = read_clauses(file)
    engine = cnf.engine(named=True)
    engine.assume(*(_literal(text, cnf, file) for text in assume or ()))
    asked = None if literal is None else _literal(literal, cnf, file)
    if (explanation := _explained(engine, asked)) is None:
        has_both = f"there are models with {literal} and without it"
        complain("there is a model, so nothing conflicts" if asked is None else has_both)
        raise typer.Exit(NO_ANSWER)
    if html:
        files.write_atomically(html, [explanation.to_html()])
    print(explanation.to_json() if as_json else explanation.to_dot() if dot else explanation)
