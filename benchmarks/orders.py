"""The same work with its input in other orders, and with named atoms. Only our time is taken."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from random import Random
from statistics import median
from time import perf_counter
from typing import Any

from benchmarks import atpg, circuits, workloads
from benchmarks.circuits import Circuit
from benchmarks.data import DATA, HAS_DATA
from benchmarks.diagnosis import inject
from benchmarks.plants import plants
from benchmarks.report import Table, agree, timed
from benchmarks.solving import our_rounds
from benchmarks.switching import time_per_switch
from benchmarks.workloads import Clauses, Workload
from tms import TMS
from tms.models.netlist import as_model
from tms.models.readers.bench import read_bench
from tms.solvers import CDCL, Diagnoser

ORDERS = "signal flow", "file", "shuffled", "named"
Timing = Callable[[], tuple[float, object]]  # seconds, and an answer that no order changes


class Order:
    """Rewrites what is in file order. `flow` has a circuit's atoms along its signal flow."""

    def __init__(self, name: str, flow: Iterable[int] = ()) -> None:
        self.name, self._rng = name, Random(0)
        self._places = {atom: place for place, atom in enumerate(flow)}
        self._literals: dict[int, Any] = {}
        self._numbers = set[int]()

    def literal(self, literal: int) -> Any:
        if self.name == "named":
            return self._literals.setdefault(literal, f"{'~' * (literal < 0)}signal{abs(literal)}")
        while self.name == "shuffled" and literal not in self._literals:
            if (number := self._rng.randint(1, 1 << 24)) not in self._numbers:
                self._numbers.add(number)
                self._literals.update({abs(literal): number, -abs(literal): -number})
        return self._literals.get(literal, literal)

    def literals(self, literals: Iterable[int]) -> list[Any]:
        return list(map(self.literal, literals))

    def clauses(self, clauses: Clauses) -> Clauses:
        """The lists are made in their final order, as a reader of a file would make them."""
        if self.name == "signal flow" and all(abs(n) in self._places for c in clauses for n in c):
            clauses = sorted(clauses, key=lambda c: max(self._places[abs(n)] for n in c))
            clauses = [sorted(c, key=lambda n: self._places[abs(n)]) for c in clauses]
        elif self.name == "shuffled":
            clauses = [self._rng.sample(c, len(c)) for c in self._rng.sample(clauses, len(clauses))]
        return list(map(self.literals, clauses))

    def workload(self, given: Workload) -> Workload:
        names = list(given.groups)
        if self.name == "shuffled":
            self._rng.shuffle(names)
        rewrite = {
            "assume": self.literals,
            "retract": self.literals,
            "add": lambda groups: {name: self.clauses(each) for name, each in groups.items()},
        }
        switches = [
            {k: rewrite.get(k, list)(v) for k, v in each.items()} for each in given.switches
        ]
        groups = {name: self.clauses(given.groups[name]) for name in names}
        base, assumed = self.clauses(given.base), self.literals(given.assumed)
        return Workload(given.name, base, assumed, switches, groups)


def _switches(workload: Workload, order: Order) -> Timing:
    own = order.workload(workload)
    engine = own.engine()
    changes = sum(len(engine.switch(**each).assigned) for each in own.switches[:50])
    return lambda: (time_per_switch(own), changes)


def _tests(circuit: Circuit, count: int, order: Order) -> Timing:
    """Its flow is of no help with the new atoms of a cone, so that comes from a sorted circuit."""
    if order.name == "signal flow":
        circuit, order = circuit.along_the_flow(), Order("file")
    cones = [order.clauses(fault.cone) for fault in atpg.faults(circuit, count, 0)]
    return partial(atpg.ours, order.clauses(circuit.clauses()), cones, 0)


def _rounds(base: Clauses, count: int, order: Order) -> Timing:
    groups = list(map(order.clauses, workloads.random_groups(base, count, 0)))
    return partial(our_rounds, order.clauses(base), groups, 0)


def _demands(circuit: Circuit, count: int, order: Order) -> Timing:
    """Three signals are given values, a model is found, and the values are taken back."""
    rng, signals = Random(0), sorted(circuit.flow)
    demands = [
        order.literals(rng.choice((s, -s)) for s in rng.sample(signals, 3)) for _ in range(count)
    ]
    clauses = order.clauses(circuit.clauses())

    def run() -> tuple[float, object]:
        (engine := TMS()).add("circuit", clauses)
        solver, answers, start = CDCL(engine), [], perf_counter()
        for demand in demands:
            engine.switch(assume=demand)
            answers.append(solver.solve().satisfiable)
            engine.switch(retract=demand)
        return perf_counter() - start, answers

    return run


def _diagnoses(name: str, faults: int, order: Order) -> Timing:
    """A netlist's atoms always have names, and its reader sorts the gates."""
    text = (DATA / circuits.PUBLIC[name] / f"{name}.bench").read_text()
    lines = text.splitlines()
    seen = [inject(as_model(name, read_bench(text, name)), faults, seed) for seed in range(3)]
    if order.name == "shuffled":
        Random(0).shuffle(lines)
    model = as_model(name, read_bench("\n".join(lines), name))

    def run() -> tuple[float, object]:
        diagnoser = Diagnoser(model)
        return timed(lambda: [diagnoser.minimum(each).total for each in seen])

    return run


def works(quick: bool) -> Iterator[tuple[str, list[int], Callable[[Order], Timing]]]:
    count, has_data = 40 if quick else 2000, HAS_DATA and not quick
    names = ["c7552", "s38417", "b17_C"] * has_data
    for circuit in [*map(circuits.public, names)] or [circuits.generated(2000)]:
        dense = workloads.flips(circuit, count // 20, len(circuit.inputs) // 2)
        made = {
            "drift": partial(_switches, workloads.flips(circuit, count)),
            "dense": partial(_switches, dense),
            "swap": partial(_switches, workloads.swaps(circuit, count)),
            "test generation": partial(_tests, circuit, count // 10),
            "demands": partial(_demands, circuit, count // 4),
            "rounds": partial(_rounds, circuit.clauses(), count // 4),
        }
        made |= {"diagnosis": partial(_diagnoses, circuit.name, 2)} if has_data else {}
        for kind, make in made.items():
            yield f"{circuit.name}, {kind}", circuit.flow, make
    for name in workloads.FEATURE_MODELS if has_data else ():
        workload = workloads.configuration(name, count)
        yield f"{name}, configuration", [], partial(_switches, workload)
        yield f"{name}, rounds", [], partial(_rounds, workload.base, count // 2)
    name, model, scenarios = next(plants(count // 10))
    yield f"{name}, states", [], partial(_switches, workloads.recorded(name, model, scenarios[0]))


def compared(name: str, flow: list[int], make: Callable[[Order], Timing], runs: int) -> list[float]:
    """By order, the time over that of the best."""
    timings = [make(Order(order, flow)) for order in ORDERS]
    gc.collect()
    gc.freeze()  # or whichever order meets a collection would pay for the inputs of all
    results = [[timing() for timing in timings] for _ in range(runs)]
    gc.unfreeze()
    for _, answer in results[0]:
        agree(answer, results[0][1][1], name)
    times = [median(seconds for seconds, _ in each) for each in zip(*results, strict=True)]
    return [each / min(times) for each in times]


def run(quick: bool) -> Iterator[Table]:
    table = Table("orders", ["Work", *map(str.capitalize, ORDERS)])
    for name, flow, make in works(quick):
        table.add(name, *compared(name, flow, make, 1 if quick else 3))
    yield table
