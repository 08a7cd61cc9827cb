"""Minimum diagnoses beside RC2: all on the DXC scenarios, and the first on large circuits."""

from __future__ import annotations

import gc
from collections.abc import Collection, Iterator, Mapping
from functools import partial
from random import Random
from statistics import geometric_mean, median

from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

from benchmarks.circuits import PUBLIC, gate_clauses
from benchmarks.data import DATA, DXC_CIRCUITS, HAS_DATA, dxc_scenarios
from benchmarks.memory import in_new_process, megabytes
from benchmarks.report import Table, agree, summary, timed
from tms.models import Model, example, load, load_observations
from tms.models.model import Netlist
from tms.solvers import Diagnoser, Diagnoses, Diagnosis


class MaxSatRoute:
    """A soft unit clause for each gate's health. All that is built here counts as loading."""

    def __init__(self, netlist: Netlist) -> None:
        self.names = [gate.name for gate in netlist.gates]
        signals = [*netlist.inputs, *(gate.output for gate in netlist.gates)]
        self.number = {signal: i for i, signal in enumerate(signals, len(self.names) + 1)}
        self.formula = WCNF()
        for healthy, gate in enumerate(netlist.gates, 1):
            inputs = [self.number[signal] for signal in gate.inputs]
            for clause in gate_clauses(gate.kind, self.number[gate.output], inputs):
                self.formula.append([-healthy, *clause])
            self.formula.append([healthy], weight=1)
        self.formula.nv = len(self.names) + len(signals)

    def minimum(self, solver: RC2, observation: Mapping[str, str]) -> Iterator[frozenset[str]]:
        for signal, value in observation.items():
            solver.add_clause([self.number[signal] * (1 if value == "true" else -1)])
        fewest = None
        while (model := solver.compute()) is not None and fewest in (None, solver.cost):
            fewest = solver.cost
            broken = [-literal for literal in model[: len(self.names)] if literal < 0]
            yield frozenset(self.names[gate - 1] for gate in broken)
            solver.add_clause(broken)


def _all_minimum(diagnoser: Diagnoser, observation: Mapping[str, str]) -> list[Diagnosis]:
    return list(diagnoser.minimum(observation))


def _competition(quick: bool) -> Table:
    columns = ["Scenarios", "Our median, ms", "RC2's", "Ratio: geometric mean", "Least"]
    table = Table("dxc", ["Circuit", *columns])
    everything = []
    for circuit in DXC_CIRCUITS[: 2 if quick else None]:
        model = load(DATA / "dxc" / "models" / f"{circuit}.xml")
        diagnoser, route = Diagnoser(model), MaxSatRoute(model.netlist)
        cases = [
            (path, *load_observations(path, model), key) for path, key in dxc_scenarios(circuit)
        ]
        runs = []
        for _ in range(1 if quick else 3):  # whole passes, since a diagnoser learns from a repeat
            own, peer = [], []
            for path, observation, published in cases:
                seconds, found = timed(partial(_all_minimum, diagnoser, observation))
                agree({frozenset(each.faults) for each in found}, published, path.name)
                own.append(1e3 * seconds)
            for path, observation, published in cases:
                with RC2(route.formula) as solver:
                    seconds, sets = timed(partial(set, route.minimum(solver, observation)))
                agree(sets, published, f"RC2 on {path.name}")
                peer.append(1e3 * seconds)
            runs.append(list(zip(own, peer, strict=True)))
        ours, theirs, *_ = zip(*map(summary, zip(*runs, strict=True)), strict=True)
        ratios = [peer / own for own, peer in zip(ours, theirs, strict=True)]
        everything += ratios
        table.add(
            circuit, len(ours), median(ours), median(theirs), geometric_mean(ratios), min(ratios)
        )
    table.add("All", len(everything), None, None, geometric_mean(everything), min(everything))
    return table


def _unanswered(quick: bool) -> Table:
    columns = ["Scenarios", "Whole in 1 s", "Median, ms", "Most faults", "Most diagnoses"]
    table = Table("unanswered", ["Circuit", *columns, "Longest with `timeout=1`, s"])
    for folder in sorted((DATA / "dxc" / "unanswered").iterdir())[-1 if quick else 0 :]:
        model = load(DATA / "dxc" / "models" / f"{folder.name}.xml")
        diagnoser, times, whole = Diagnoser(model), [], []
        for path in sorted(folder.glob("*.scn")):
            ask = partial(_whole_answer, diagnoser, load_observations(path, model))
            seconds, found = timed(ask)
            times.append(seconds)
            whole += [found] * (found.complete and seconds <= 1)
        most = max(len(found[0].faults) for found in whole), max(found.total for found in whole)
        table.add(folder.name, len(times), len(whole), 1e3 * median(times), *most, max(times))
    return table


def _whole_answer(diagnoser: Diagnoser, observations: list[dict[str, str]]) -> Diagnoses:
    found = diagnoser.minimum(observations, timeout=1)
    found.fault_probabilities()
    return found


def simulated(model: Model, inputs: dict[str, bool], inverted: Collection[str]) -> dict[str, str]:
    """The ports, with some gates inverted."""
    values = dict(inputs)
    for gate in model.netlist.gates:
        bits = [values[signal] for signal in gate.inputs]
        core = {"or": any, "nor": any, "xor": sum, "xnor": sum}.get(gate.kind, all)(bits) % 2
        inverts = gate.kind in ("nand", "nor", "xnor", "not")
        values[gate.output] = core ^ inverts ^ (gate.name in inverted)
    return {port: "true" if values[port] else "false" for port in model.observables}


def inject(model: Model, faults: int, seed: int) -> dict[str, str]:
    """The ports under random inputs, with gates inverted that each change some output."""
    rng, netlist = Random(seed), model.netlist
    ports = partial(simulated, model, {signal: rng.random() < 0.5 for signal in netlist.inputs})
    broken: set[str] = set()
    observation = ports(broken)
    while len(broken) < faults:
        name = rng.choice(netlist.gates).name
        if name not in broken and (changed := ports(broken | {name})) != observation:
            broken, observation = broken | {name}, changed
    return observation


def _model(name: str) -> Model:
    return example(name) if name == "adder" else load(DATA / PUBLIC[name] / f"{name}.bench")


def _first(ours: bool, model: Model, observation: dict[str, str]) -> tuple[float, int]:
    """Seconds after loading, and the cardinality. Neither side pays for the collector."""
    gc.disable()
    try:
        if ours:
            diagnoser = Diagnoser(model)
            seconds, found = timed(lambda: diagnoser.minimum(observation)[0].faults)
        else:
            route = MaxSatRoute(model.netlist)
            seconds, found = timed(partial(next, route.minimum(RC2(route.formula), observation)))
    finally:
        gc.enable()
    return seconds, len(found)


def _peak(ours: bool, name: str, faults: int) -> float:
    model = _model(name)
    before = megabytes()
    _first(ours, model, inject(model, faults, faults))
    return megabytes(peak=True) - before


def _injected(quick: bool) -> Iterator[Table]:
    columns = ["Injected", "Minimum", "Ours, ms", "RC2's", "Ratio", "Spread"]
    table = Table("injected", ["Circuit", *columns])
    names = ["c6288", "s38417", "b17_C"] if HAS_DATA and not quick else ["adder"]
    for name in names:
        model = _model(name)
        for faults in [1] if quick else range(1, 9) if name == "c6288" else (1, 2, 4, 8):
            observation, times = inject(model, faults, faults), []
            for _ in range(1 if quick else 3):
                ours, theirs = _first(True, model, observation), _first(False, model, observation)
                agree(ours[1], theirs[1], f"{name} with {faults} faults")
                times.append((ours[0], theirs[0]))
            table.add(name, faults, ours[1], *summary(times).cells(1e3))
    yield table
    table = Table("diagnosis memory", ["Circuit", "Our peak, MB", "RC2's"])
    for name in names:
        table.add(name, *(in_new_process(_peak, ours, name, faults) for ours in (True, False)))
    yield table


def run(quick: bool) -> Iterator[Table]:
    if HAS_DATA:
        yield _competition(quick)
        yield _unanswered(quick)
    yield from _injected(quick)
