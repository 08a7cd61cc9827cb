"""An incremental truth-maintenance engine.

Search, diagnosis and mode estimation are in `tms.solvers`, and component models in `tms.models`.
"""

from tms.cnf import Cnf, read_cnf
from tms.engine import TMS
from tms.errors import (
    BusyError,
    ClauseError,
    DuplicateGroupError,
    InputError,
    InputWarning,
    InvariantError,
    LimitError,
    LiteralError,
    NoLabelError,
    NotAssumedError,
    TMSError,
    UnknownGroupError,
    UsageError,
)
from tms.explanations.derivation import Support
from tms.explanations.explanation import Cases, Explanation
from tms.formulas.formula import (
    Formula,
    all_of,
    any_of,
    at_least,
    at_most,
    at_most_one,
    atom,
    exactly_one,
    iff,
    implies,
)
from tms.formulas.grammar import parse
from tms.kernel.change import Change
from tms.literals import Literal, negate
from tms.moved import formerly_in
from tms.protocol import Engine
from tms.stats import Stats

formerly_in("tms.explanation", Cases, Explanation, Support)

__all__ = [
    "TMS",
    "BusyError",
    "Change",
    "ClauseError",
    "Cnf",
    "DuplicateGroupError",
    "Engine",
    "Explanation",
    "Formula",
    "InputError",
    "InputWarning",
    "InvariantError",
    "LimitError",
    "Literal",
    "LiteralError",
    "NoLabelError",
    "NotAssumedError",
    "Stats",
    "Support",
    "TMSError",
    "UnknownGroupError",
    "UsageError",
    "all_of",
    "any_of",
    "at_least",
    "at_most",
    "at_most_one",
    "atom",
    "exactly_one",
    "iff",
    "implies",
    "negate",
    "parse",
    "read_cnf",
]
