"""Search on top of the engine: satisfiability, diagnosis and mode estimation."""

from tms.moved import formerly_in, retired

from .diagnosis.and_or import AndOrGraph
from .diagnosis.conflicts import Conflict
from .diagnosis.diagnoser import Diagnoser
from .diagnosis.probes import Probe
from .diagnosis.results import Diagnoses, Diagnosis
from .estimation.belief import Belief, NoStateError, State
from .estimation.estimator import Estimator
from .monitoring.alarms import Alarm, Event, Suspect
from .monitoring.monitor import Monitor
from .optimisation.choices import best_first
from .planning.diagnosability import Diagnosability, diagnosability
from .planning.planner import Planner
from .planning.plans import NoPlanError, Outcome, Plan, Trial
from .proofs.proof import Proof
from .proofs.verification import Verdict, verify_proof
from .repairs.cores import minimal_core, minimal_cores
from .repairs.corrections import Correction, corrections
from .sat.plain_isat import PlainBacktracking
from .sat.results import Core, InterruptedSearchError, Result
from .sat.solver import CDCL, ISAT
from .simulation.checking import Problem, check_model
from .simulation.simulator import SimulatedStep, Simulator, simulate

formerly_in("tms.solvers.diagnosis.family", Family=AndOrGraph)
formerly_in("tms.solvers.estimation.checking", Problem)
formerly_in("tms.solvers.estimation.simulation", SimulatedStep, Simulator)
formerly_in("tms.solvers.plain", PlainBacktracking)
formerly_in("tms.solvers.solver", ISAT, Core, InterruptedSearchError, Result)
formerly_in("tms.solvers.verification", Verdict)
retired("tms.solvers.estimation.logic.rules", "Rules")
retired("tms.solvers.planning.structure", "Move")

__all__ = [
    "CDCL",
    "ISAT",
    "Alarm",
    "Belief",
    "Conflict",
    "Core",
    "Correction",
    "Diagnosability",
    "Diagnoser",
    "Diagnoses",
    "Diagnosis",
    "Estimator",
    "Event",
    "InterruptedSearchError",
    "Monitor",
    "NoPlanError",
    "NoStateError",
    "Outcome",
    "Plan",
    "Planner",
    "Probe",
    "Problem",
    "Proof",
    "Result",
    "SimulatedStep",
    "Simulator",
    "State",
    "Suspect",
    "Trial",
    "Verdict",
    "best_first",
    "check_model",
    "corrections",
    "diagnosability",
    "minimal_core",
    "minimal_cores",
    "simulate",
    "verify_proof",
]
