"""Search on top of the engine: satisfiability and diagnosis."""

from tms.solvers.diagnosis import Diagnoser, Diagnosis
from tms.solvers.solver import ISAT, Core, Result

__all__ = ["ISAT", "Core", "Diagnoser", "Diagnosis", "Result"]
