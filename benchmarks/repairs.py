"""Corrections, cores and backbones beside PySAT's own tools and a loop on its solvers."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from random import Random
from time import perf_counter
from typing import Any

from pysat.examples.lbx import LBX
from pysat.examples.mcsls import MCSls
from pysat.examples.musx import MUSX
from pysat.formula import WCNF
from pysat.solvers import Minisat22

from benchmarks import circuits, peers
from benchmarks.data import DATA, HAS_DATA
from benchmarks.report import Table, agree, race, timed
from benchmarks.workloads import FEATURE_MODELS, Clauses
from tms import TMS, read_cnf
from tms.solvers import CDCL, corrections, minimal_core

_COLUMNS = ["Ours, ms", "Peer, ms", "Ratio", "Spread", "Fastest peer"]
_LISTED = 100


@dataclass
class Clash:
    """Each soft clause is a group, numbered from 1."""

    hard: Clauses
    soft: Clauses
    earlier: Clauses | None = None  # the soft clauses of a query that came before

    def engine(self) -> TMS:
        engine = TMS()
        engine.add(0, self.hard)
        if self.earlier:
            with engine.context(add={-i: [each] for i, each in enumerate(self.earlier, 1)}):
                minimal_core(engine, background=[0])
        engine.switch(add={i: [each] for i, each in enumerate(self.soft, 1)})
        return engine

    def wcnf(self) -> WCNF:
        formula = WCNF()
        formula.extend(self.hard)
        formula.extend(self.soft, weights=[1] * len(self.soft))
        return formula

    def check(self, sets: list[frozenset[int]], are_cores: bool) -> None:
        """MiniSat finds each set to be what it claims, and minimal."""
        top = max(abs(literal) for clause in self.hard + self.soft for literal in clause)
        guarded = [[-top - i, *clause] for i, clause in enumerate(self.soft, 1)]
        everything = frozenset(range(1, len(self.soft) + 1))
        with Minisat22(self.hard + guarded) as judge:

            def holds(members: frozenset[int]) -> bool:
                kept = members if are_cores else everything - members
                return judge.solve([top + i for i in kept]) != are_cores

            for each in sets:
                agree(holds(each) and not any(holds(each - {i}) for i in each), True, "minimality")


def _feature_model(name: str) -> Clauses:
    return list(read_cnf(DATA / "feature-models" / f"{FEATURE_MODELS[name]}.dimacs").clauses)


def _wishes(hard: Clauses, seed: int) -> Clash:
    """Features that are each possible, chosen at random until they clash in some five places."""
    rng, engine = Random(seed), TMS()
    engine.add(0, hard)
    solver, top = CDCL(engine), max(abs(literal) for clause in hard for literal in clause)
    soft, clashes = [], 0
    while clashes < 5:
        literal = rng.choice((1, -1)) * rng.randint(1, top)
        if solver.solve([literal]):
            engine.assume(literal)
        elif -literal in engine.assumptions or not Minisat22(hard).solve([literal]):
            continue
        else:
            clashes += 1
        soft.append([literal])
    return Clash(hard, soft)


def _other_wishes(hard: Clauses, seed: int) -> Clash:
    return Clash(hard, _wishes(hard, seed).soft, _wishes(hard, seed + 100).soft)


def _wrong_outputs(circuit: circuits.Circuit, seed: int) -> Clash:
    """The inputs are hard, as are three signals with wrong values. Every clause may go."""
    rng, engine = Random(seed), TMS()
    inputs = [rng.choice((each, -each)) for each in circuit.inputs]
    engine.switch(add={0: circuit.clauses()}, assume=inputs)
    late = [
        each if engine.value(each) else -each for each in circuit.flow[-len(circuit.gates) // 10 :]
    ]
    facts = [*inputs, *(-literal for literal in rng.sample(late, 3))]
    return Clash([[literal] for literal in facts], circuit.clauses())


def _random(seed: int, atoms: int) -> Clash:
    rng = Random(seed)
    while True:
        chosen = (rng.sample(range(1, atoms + 1), 3) for _ in range(round(4.5 * atoms)))
        clauses = [[rng.choice((atom, -atom)) for atom in each] for each in chosen]
        if not Minisat22(clauses).solve():
            return Clash([], clauses)


def _clashes(quick: bool, wide: bool) -> Iterator[tuple[str, Callable[[int], Clash]]]:
    """Only if `wide` is there c7552, whose first correction takes the peers many seconds."""
    yield "random 3-SAT, 50 atoms", partial(_random, atoms=50)
    if not quick:
        yield "random 3-SAT, 75 atoms", partial(_random, atoms=75)
    for name in ("c432", "c7552")[: 2 if wide and not quick else 1] if HAS_DATA else ():
        yield f"{name}, wrong signals", partial(_wrong_outputs, circuits.public(name))
    for name in FEATURE_MODELS if HAS_DATA and not quick else ():
        yield f"{name}, wishes", partial(_wishes, _feature_model(name))
        yield f"{name}, a second user's", partial(_other_wishes, _feature_model(name))


def _our_corrections(order: str, clash: Clash) -> float:
    listing = partial(corrections, clash.engine(), background=[0], order=order)
    seconds, found = timed(lambda: list(islice(listing(), _LISTED)))
    clash.check([each.groups for each in found[::20]], are_cores=False)
    return seconds


def _their_corrections(tool: Any, solver: str, clash: Clash) -> float:
    formula = clash.wcnf()
    start = perf_counter()
    with tool(formula, use_cld=True, solver_name=solver) as peer:
        for correction in islice(peer.enumerate(), _LISTED):
            peer.block(correction)
    return perf_counter() - start


def _our_core(clash: Clash) -> float:
    seconds, core = timed(partial(minimal_core, clash.engine(), background=[0]))
    clash.check([core.groups], are_cores=True)
    return seconds


def _their_core(solver: str, clash: Clash) -> float:
    formula = clash.wcnf()
    return timed(lambda: MUSX(formula, solver=solver, verbosity=0).compute())[0]


def _compared(
    table: Table, ours: Callable[[Clash], float], routes: dict[str, Any], quick: bool
) -> Table:
    for name, make in _clashes(quick, ours is _our_core):
        clashes = [make(seed) for seed in range(1 if quick else 5)]
        best = min(routes, key=lambda route, first=clashes[0]: routes[route](first))
        times = race(
            lambda run, clashes=clashes: ours(clashes[run]),
            lambda run, clashes=clashes, peer=routes[best]: peer(clashes[run]),
            len(clashes),
        )
        table.add(name, *times.cells(1e3), best)
    return table


def backbone_by_loop(solver: Any, assumed: list[int]) -> set[int]:
    """One call for each literal that no model so far has ruled out."""
    solver.solve(assumed)
    standing = set(solver.get_model())
    for literal in sorted(standing):
        if literal in standing and solver.solve([*assumed, -literal]):
            standing.intersection_update(solver.get_model())
    return standing


def _backbone_rows(table: Table, name: str, clauses: Clauses, runs: int) -> None:
    engine = TMS()
    engine.add(0, clauses)
    solver, answers = CDCL(engine), {}
    atoms = {abs(literal) for clause in clauses for literal in clause}
    free = Random(1).sample(sorted(atoms - set(map(abs, solver.backbone()))), runs)

    def theirs(peer: Any, assumed: list[int]) -> float:
        seconds, found = timed(partial(backbone_by_loop, peer, assumed))
        agree({each for each in found if abs(each) in atoms}, answers[*assumed,], name)
        return seconds

    def afresh(seed: int) -> float:
        seconds, answers[()] = timed(CDCL(engine, seed=seed).backbone)
        return seconds

    def after_a_switch(run: int) -> float:
        switch = partial(engine.switch, assume=[free[run]], retract=engine.assumptions)
        seconds, answers[free[run],] = timed(lambda: (switch(), solver.backbone())[1])
        return seconds

    def loaded(make: Callable[[], Any]) -> Any:
        (peer := make()).append_formula(clauses)
        return peer

    afresh(0)
    warm = {who: loaded(make) for who, make in peers.SOLVERS.items() if "reuse" not in who}
    best = min(warm, key=lambda who: theirs(warm[who], []))
    times = race(afresh, lambda _: theirs(loaded(peers.SOLVERS[best]), []), runs)
    table.add(name, *times.cells(1e3), best)
    times = race(after_a_switch, lambda run: theirs(warm[best], [free[run]]), runs)
    table.add(f"{name}, after one more choice", *times.cells(1e3), best)


def run(quick: bool) -> Iterator[Table]:
    solvers = {"MiniSat": "m22", "Glucose": "g4"}
    tools = {
        f"{tool.__name__}, {who}": partial(_their_corrections, tool, solver)
        for tool in (LBX, MCSls)
        for who, solver in solvers.items()
    }
    for name, order in [("corrections", "cheapest"), ("any-corrections", "any")]:
        table = Table(name, [f"{_LISTED} corrections, order={order!r}", *_COLUMNS])
        yield _compared(table, partial(_our_corrections, order), tools, quick)
    tools = {f"MUSX, {who}": partial(_their_core, solver) for who, solver in solvers.items()}
    yield _compared(Table("cores", ["One minimal core", *_COLUMNS]), _our_core, tools, quick)
    table = Table("backbones", ["Backbone", *_COLUMNS])
    if HAS_DATA and not quick:
        for name in FEATURE_MODELS:
            _backbone_rows(table, name, _feature_model(name), 3)
    circuit = circuits.generated(1000 if quick else 10_000)
    _backbone_rows(table, circuit.name, circuit.clauses(), 3)
    yield table
