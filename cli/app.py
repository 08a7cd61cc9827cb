"""Gathers the commands, and turns errors into one message and an exit code."""

from __future__ import annotations

import io
import os
import sys
import warnings

import typer

from tms import InputWarning, TMSError

from .commands import (
    compare,
    diagnosability,
    diagnose,
    estimate,
    fitting,
    modelling,
    monitor,
    recover,
    repairs,
    sat,
    why,
)
from .rendering.terminal import BAD_INPUT, complain

app = typer.Typer(
    help="Incremental truth maintenance: solve, explain, diagnose, estimate, monitor and recover.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(sat.solve)
app.command(context_settings={"ignore_unknown_options": True})(why.why)  # for the literal -3
for command in (
    repairs.core,
    repairs.cores,
    repairs.corrections,
    repairs.backbone,
    sat.verify,
    diagnose.diagnose,
    estimate.estimate,
    monitor.monitor,
    fitting.fit,
    fitting.score,
    recover.recover,
    diagnosability.diagnosability,
    compare.compare,
    modelling.check,
    modelling.simulate,
    modelling.examples,
):
    app.command()(command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)  # else each is remembered, without end
        warnings.showwarning = lambda message, *_, **__: complain(f"warning: {message}")
        try:
            app(prog_name="tms")
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except (TMSError, OSError) as error:
            complain(error)
            sys.exit(BAD_INPUT)
        except MemoryError:
            complain("out of memory")
            sys.exit(BAD_INPUT)
