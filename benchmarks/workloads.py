"""Sequences of context switches over numbered literals, the same for every contestant."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from random import Random
from typing import Any

from benchmarks.circuits import Circuit
from benchmarks.data import DATA
from tms import TMS, read_cnf
from tms.models import Model, Step
from tms.solvers import Estimator
from tms.solvers.simulation.replay import record_switches

Clauses = list[list[int]]
FEATURE_MODELS = {"Linux": "Linux_Knueppel2017-2.6.33.3", "automotive": "automotive01_Kowal2016"}


@dataclass
class Workload:
    name: str
    base: Clauses  # never switched
    assumed: list[int]
    switches: list[dict[str, Any]]  # the arguments of `TMS.switch`
    groups: dict[Hashable, Clauses] = field(default_factory=dict)  # at first all enabled

    def size(self) -> int:
        return len(self.base) + sum(map(len, self.groups.values()))

    def engine(self, resupport: str = "aggressive") -> TMS:
        engine = TMS(resupport)
        engine.switch(add={"base": self.base, **self.groups}, assume=self.assumed)
        return engine


def _random_inputs(circuit: Circuit, rng: Random) -> list[int]:
    return [rng.choice((signal, -signal)) for signal in circuit.inputs]


def flips(circuit: Circuit, count: int, at_once: int = 1, among: int | None = None) -> Workload:
    """Each switch flips `at_once` of the inputs, or of the first `among`."""
    rng = Random(1)
    assumed = _random_inputs(circuit, Random(2))
    now = assumed[:among]
    switches = []
    for _ in range(count):
        chosen = rng.sample(range(len(now)), at_once)
        switches.append({"retract": [now[i] for i in chosen], "assume": [-now[i] for i in chosen]})
        for i in chosen:
            now[i] = -now[i]
    return Workload(circuit.name, circuit.clauses(), assumed, switches)


def swaps(circuit: Circuit, count: int) -> Workload:
    """One gate's group goes off and the previous one's comes back, as between two candidates."""
    rng = Random(1)
    order = [rng.randrange(len(circuit.gates)) for _ in range(count)]
    switches = [
        {"disable": [gate], "enable": [last for last in order[max(0, i - 1) : i] if last != gate]}
        for i, gate in enumerate(order)
    ]
    groups: dict[Hashable, Clauses] = dict(enumerate(circuit.gates))
    return Workload(circuit.name, [], _random_inputs(circuit, rng), switches, groups)


def turnover(circuit: Circuit, count: int) -> Workload:
    """Each switch adds a few gates on new atoms and removes the previous ones for good."""
    rng = Random(1)
    base = circuit.clauses()
    top = max(abs(literal) for clause in base for literal in clause)
    switches = []
    for i in range(count):
        a, b, x, y = rng.randint(1, top), rng.randint(1, top), top + 2 * i + 1, top + 2 * i + 2
        group = [[-x, a], [-x, b], [x, -a, -b], [x, y], [-x, -y]]
        switches.append({"add": {i: group}, "remove": [i - 1] if i else []})
    return Workload(circuit.name, base, _random_inputs(circuit, rng), switches)


def random_groups(base: Clauses, count: int, seed: int) -> list[Clauses]:
    """Each is three clauses of one to three literals."""
    rng = Random(seed)
    top = max(abs(literal) for clause in base for literal in clause)
    sizes = [[rng.randint(1, 3) for _ in range(3)] for _ in range(count)]
    return [
        [[rng.choice((1, -1)) * rng.randint(1, top) for _ in range(size)] for size in group]
        for group in sizes
    ]


def configuration(name: str, count: int) -> Workload:
    """A user keeps 20 features chosen, trading the oldest choice for one that is still open."""
    rng = Random(1)
    cnf = read_cnf(DATA / "feature-models" / f"{FEATURE_MODELS[name]}.dimacs")
    engine = cnf.engine()
    chosen: list[int] = []
    switches = []
    while len(switches) < count:
        literal = rng.choice((1, -1)) * rng.randint(1, cnf.variables)
        if engine.value(literal) is not None:
            continue
        if not engine.assume(literal).consistent:
            engine.retract(literal)
            continue
        chosen.append(literal)
        switches.append({"assume": [literal], "retract": chosen[:-20]})
        engine.retract(*chosen[:-20])
        del chosen[:-20]
    return Workload(name, list(cnf.clauses), [], switches)


def recorded(name: str, model: Model, steps: list[Step]) -> Workload:
    """The switches between the likeliest states of an estimation run."""
    recording = record_switches(Estimator(model, 5, routes="best", likelihood="consistency"), steps)
    base = [clause for clauses in recording.groups.values() for clause in clauses]
    switches = [{"assume": assume, "retract": retract} for assume, retract in recording.switches]
    return Workload(name, base, recording.assumed, switches)
