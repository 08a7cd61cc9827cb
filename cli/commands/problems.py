"""Reads the files of the SAT competitions and the MaxSAT Evaluations."""

from __future__ import annotations

from tms import Cnf, files
from tms.cnf import parse_cnf, read_dimacs
from tms.wcnf import Wcnf, is_wcnf, parse_wcnf


def read_problem(source: str, maxsat: bool = False) -> Cnf | Wcnf:
    """With `maxsat`, a file without a header is WCNF whatever its name."""
    data, file = read_dimacs(source), files.label(source)
    if is_wcnf(data, ".wcnf" if maxsat else files.suffix(source)):
        return parse_wcnf(data, file)
    return parse_cnf(data, file)
