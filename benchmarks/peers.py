"""Other engines on a `Workload`, each by every route that it offers.

Only a peer's own calls are timed: keeping its list of assumptions up to date is free. Literals that
changed last come last in that list, which is the best order for reusing the trail.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from importlib.util import find_spec
from itertools import count, product
from time import perf_counter
from typing import Any

from pysat.solvers import Cadical195, Glucose4, Minisat22

from benchmarks.report import agree
from benchmarks.workloads import Clauses, Workload
from tms import TMS

_WARM_UP = 2  # calls that are not counted


def _cadical(reuses_trail: bool) -> Any:
    solver = Cadical195()
    solver.configure({"ilb": int(reuses_trail), "ilbassumptions": int(reuses_trail)})
    return solver


SOLVERS: dict[str, Callable[[], Any]] = {
    "MiniSat": Minisat22,
    "Glucose": Glucose4,
    "CaDiCaL": lambda: _cadical(False),
    "CaDiCaL, trail reuse": lambda: _cadical(True),
}


class Selectors:
    """A PySAT solver in which a group is in force while its selector literal is assumed."""

    def __init__(self, solver: Any, workload: Workload) -> None:
        self.solver = solver
        added = (
            clauses for switch in workload.switches for clauses in switch.get("add", {}).values()
        )
        assumed = [workload.assumed, *(switch.get("assume", []) for switch in workload.switches)]
        groups = [workload.base, *workload.groups.values(), *added, assumed]
        self.atoms = max(abs(literal) for group in groups for clause in group for literal in clause)
        self._numbers = count(self.atoms + 1)
        self._selectors: dict[Hashable, int] = {}
        self._assumed = dict.fromkeys(workload.assumed)
        solver.append_formula(workload.base)
        for name, clauses in workload.groups.items():
            solver.append_formula(self._guarded(name, clauses))

    def _guarded(self, name: Hashable, clauses: Clauses) -> Clauses:
        selector = self._selectors[name] = next(self._numbers)
        self._assumed[selector] = None
        return [[-selector, *clause] for clause in clauses]

    def prepare(self, switch: dict[str, Any]) -> tuple[Clauses, list[int]]:
        """The clauses to add for a switch, and the assumptions after it."""
        removed = [self._selectors.pop(name) for name in switch.get("remove", ())]
        disabled = [self._selectors[name] for name in switch.get("disable", ())]
        for literal in [*switch.get("retract", ()), *removed, *disabled]:
            self._assumed.pop(literal, None)
        enabled = [self._selectors[name] for name in switch.get("enable", ())]
        self._assumed.update(dict.fromkeys([*switch.get("assume", ()), *enabled]))
        added = [c for group in switch.get("add", {}).items() for c in self._guarded(*group)]
        return [[-selector] for selector in removed] + added, list(self._assumed)


def _mean_time(calls: Iterator[Callable[[], object]], budget: float) -> float:
    times: list[float] = []
    spent = 0.0
    for call in calls:
        start = perf_counter()
        call()
        times.append(perf_counter() - start)
        spent += times[-1] * (len(times) > _WARM_UP)
        if spent > budget and len(times) > _WARM_UP + 2:
            break
    return spent / (len(times) - _WARM_UP)


def time_per_switch(workload: Workload, name: str, route: str, budget: float) -> float:
    """The mean from a freshly loaded solver, over as many switches as fit the budget."""

    def calls(peer: Selectors) -> Iterator[Callable[[], object]]:
        ask = getattr(peer.solver, route)
        for switch in workload.switches:
            clauses, assumed = peer.prepare(switch)
            if clauses:
                yield lambda c=clauses, a=assumed: (peer.solver.append_formula(c), ask(a))
            else:
                yield lambda a=assumed: ask(a)

    with SOLVERS[name]() as solver:
        return _mean_time(calls(Selectors(solver, workload)), budget)


def fastest(workload: Workload, budget: float) -> tuple[str, str]:
    """The solver and the route. The three best of a first heat get a second."""

    def seconds(entrant: tuple[str, str]) -> float:
        return time_per_switch(workload, *entrant, budget)

    heat = sorted((seconds(each), each) for each in product(SOLVERS, ("solve", "propagate")))
    close = [(first, each) for first, each in heat[:3] if first < 1.5 * heat[0][0]]
    return (
        min((min(first, seconds(each)), each) for first, each in close)[1]
        if close[1:]
        else heat[0][1]
    )


def verify(workload: Workload, samples: int) -> None:
    """Our labels are MiniSat's at some switches, spread over the whole run."""
    engine = workload.engine()
    fixed = TMS().add("base", workload.base).assigned  # which `propagate` does not list
    every = max(1, len(workload.switches) // samples)
    with Minisat22() as solver:
        peer = Selectors(solver, workload)
        for i, switch in enumerate(workload.switches, 1):
            engine.switch(**switch)
            clauses, assumed = peer.prepare(switch)
            solver.append_formula(clauses)
            if i % every == 0:
                consistent, implied = solver.propagate(assumed)
                agree(engine.consistent, consistent, f"{workload.name}, switch {i}")
                if consistent:
                    theirs = {literal for literal in implied if abs(literal) <= peer.atoms}
                    agree(engine.labels(), theirs | fixed, f"{workload.name}, switch {i}")


def _probe(workload: Workload, switches: int) -> tuple[int, bool | None]:
    """The circuit's last signal, and its value after some switches."""
    engine = workload.engine()
    for switch in workload.switches[:switches]:
        engine.switch(**switch)
    signal = abs(workload.base[-1][0])
    return signal, engine.value(signal)


def z3_time(workload: Workload, budget: float) -> float | None:
    """On a workload of assumptions alone, as is `ltms_time`. None if the package is missing."""
    if not find_spec("z3"):
        return None
    import z3

    solver = z3.SolverFor("QF_FD")
    atoms = {abs(literal) for clause in [*workload.base, workload.assumed] for literal in clause}
    terms = {atom: z3.Bool(str(atom)) for atom in atoms}
    terms |= {-atom: z3.Not(terms[atom]) for atom in atoms}
    solver.add([z3.Or([terms[literal] for literal in clause]) for clause in workload.base])
    assumed = dict.fromkeys(workload.assumed)
    done = 0

    def calls() -> Iterator[Callable[[], object]]:
        nonlocal done
        for switch in workload.switches:
            for literal in switch["retract"]:
                del assumed[literal]
            assumed.update(dict.fromkeys(switch["assume"]))
            done += 1
            yield lambda given=[terms[literal] for literal in assumed]: solver.check(given)

    seconds = _mean_time(calls(), budget)
    signal, value = _probe(workload, done)
    agree(value, z3.is_true(solver.model().eval(terms[signal])), f"z3 on {workload.name}")
    return seconds


def ltms_time(workload: Workload, budget: float) -> float | None:
    if not find_spec("ltms"):
        return None
    from ltms import LTMS, Label

    peer = LTMS()
    atoms = {abs(literal) for clause in [*workload.base, workload.assumed] for literal in clause}
    inputs = set(map(abs, workload.assumed))
    nodes = {atom: peer.create_node(atom, assumption=atom in inputs) for atom in atoms}
    for clause in workload.base:
        peer.add_clause([nodes[x] for x in clause if x > 0], [nodes[-x] for x in clause if x < 0])
    done = -1

    def apply(assume: list[int], retract: list[int]) -> None:
        nonlocal done
        for literal in retract:
            peer.retract_assumption(nodes[abs(literal)])
        for literal in assume:
            peer.enable_assumption(nodes[abs(literal)], Label.TRUE if literal > 0 else Label.FALSE)
        done += 1

    apply(workload.assumed, [])
    seconds = _mean_time((lambda s=switch: apply(**s) for switch in workload.switches), budget)
    signal, value = _probe(workload, done)
    agree(value, peer.label_of(nodes[signal]) == Label.TRUE, f"ltms on {workload.name}")
    return seconds
