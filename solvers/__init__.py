"""Search on top of the engine: satisfiability, diagnosis and mode estimation."""

from tms.moved import formerly_in
from tms.solvers.bestfirst.choices import best_first
from tms.solvers.diagnosis.conflicts import Conflict
from tms.solvers.diagnosis.diagnoser import Diagnoser
from tms.solvers.diagnosis.probes import Probe
from tms.solvers.diagnosis.results import Diagnoses, Diagnosis
from tms.solvers.estimation.belief import Belief, NoStateError, State
from tms.solvers.estimation.checking import Problem, check_model
from tms.solvers.estimation.estimator import Estimator
from tms.solvers.estimation.simulation import SimulatedStep, simulate
from tms.solvers.proofs.proof import Proof
from tms.solvers.proofs.verification import Verdict, verify_proof
from tms.solvers.sat.cores import minimal_core
from tms.solvers.sat.plain_isat import PlainBacktracking
from tms.solvers.sat.results import Core, InterruptedSearchError, Result
from tms.solvers.sat.solver import CDCL, ISAT

formerly_in("tms.solvers.plain", PlainBacktracking)
formerly_in("tms.solvers.solver", ISAT, Core, InterruptedSearchError, Result)
formerly_in("tms.solvers.verification", Verdict)

__all__ = [
    "CDCL",
    "ISAT",
    "Belief",
    "Conflict",
    "Core",
    "Diagnoser",
    "Diagnoses",
    "Diagnosis",
    "Estimator",
    "InterruptedSearchError",
    "NoStateError",
    "Probe",
    "Problem",
    "Proof",
    "Result",
    "SimulatedStep",
    "State",
    "Verdict",
    "best_first",
    "check_model",
    "minimal_core",
    "simulate",
    "verify_proof",
]
