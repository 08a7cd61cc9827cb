"""Arguments that several commands share."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

ModelFile = Annotated[str, typer.Argument(help="A model file in any supported format.")]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Most = Annotated[int | None, typer.Option("-k", min=1, help="Print at most this many.")]
SolverName = Annotated[str, typer.Option(help="cdcl or isat.")]
Timeout = Annotated[float | None, typer.Option(min=0, help="Give up after this many seconds.")]
CnfFile = Annotated[
    str, typer.Argument(help="CNF, GCNF or iCNF, plain or compressed; - for stdin.")
]
HtmlFile = Annotated[Path | None, typer.Option(help="Also write a page to explore to this file.")]
Lenient = Annotated[
    bool, typer.Option("--lenient", help="Pass over unknown columns and bad lines, with a warning.")
]
TimeColumn = Annotated[str | None, typer.Option(help="The column of the time, or DATE,TIME.")]
TimeFormat = Annotated[
    str | None, typer.Option(help="A pattern of strptime, a unit such as ms, or excel.")
]
Zone = Annotated[str | None, typer.Option(help="Of local times, such as Europe/Berlin.")]
