"""`tms why`."""

from __future__ import annotations

from typing import Annotated

import typer

from tms import Cnf, Literal, UsageError, files, negate
from tms.cnf import read_clauses
from tms.errors import did_you_mean

from .options import CnfFile, HtmlFile, JsonFlag
from .terminal import NO_ANSWER, complain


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
    file: CnfFile,
    literal: Annotated[str | None, typer.Argument(help="3, -3, NAME or ~NAME.")] = None,
    assume: Annotated[list[str] | None, typer.Option(help="Assume this literal.")] = None,
    as_json: JsonFlag = False,
    dot: Annotated[bool, typer.Option("--dot", help="Print a Graphviz graph.")] = False,
    html: HtmlFile = None,
) -> None:
    """Explain the label of a literal, or the conflict if there is one."""
    cnf = read_clauses(file)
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
    if html:
        files.write_atomically(html, [explanation.to_html()])
    print(explanation.to_json() if as_json else explanation.to_dot() if dot else explanation)
