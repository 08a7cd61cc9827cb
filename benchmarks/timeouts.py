"""How far each `timeout` of the API is overrun, on inputs that are too hard or too large for it."""

from __future__ import annotations

import gc
import runpy
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from itertools import combinations
from random import Random
from typing import Any

from benchmarks import circuits, goals
from benchmarks.diagnosis import simulated
from benchmarks.report import DOCS, Table, timed
from tms import TMS
from tms.models import Model, from_dict
from tms.models.netlist import as_model
from tms.models.readers.bench import read_bench
from tms.solvers import (
    CDCL,
    ISAT,
    Diagnoser,
    Estimator,
    InterruptedSearchError,
    NoPlanError,
    Planner,
    corrections,
    diagnosability,
    minimal_core,
    minimal_cores,
)

Call = Callable[..., object]  # takes `timeout`
Case = tuple[str, str, Callable[[], Call]]  # the call, the input, and how to prepare it afresh
_TIMEOUTS = 0.02, 0.25, 1.0  # so that the time runs out in different phases


def _drained(listing: Call) -> Call:
    return lambda timeout: deque(listing(timeout=timeout), maxlen=0)


def _pigeons(holes: int) -> list[list[list[int]]]:
    own = [list(range(i * holes + 1, (i + 1) * holes + 1)) for i in range(holes + 1)]
    shared = [[-a, -b] for hole in zip(*own, strict=True) for a, b in combinations(hole, 2)]
    return [[clause] for clause in own + shared]


def _clause_cases(scale: float) -> Iterator[Case]:
    @cache
    def large() -> list[list[list[int]]]:
        return circuits.generated(int(1e6 * scale)).gates + _pigeons(14)

    def engine(groups: Callable[[], list[list[list[int]]]]) -> TMS:
        (made := TMS()).switch(add=dict(enumerate(groups())))
        return made

    calls: dict[str, Callable[[TMS], Call]] = {
        "CDCL.solve": lambda e: CDCL(e).solve,
        "ISAT.solve": lambda e: ISAT(e).solve,
        "CDCL.models": lambda e: _drained(CDCL(e).models),
        "ISAT.models": lambda e: _drained(ISAT(e).models),
        "CDCL.backbone": lambda e: CDCL(e).backbone,
        "ISAT.backbone": lambda e: ISAT(e).backbone,
        "minimal_core": lambda e: partial(minimal_core, e),
        "minimal_cores": lambda e: _drained(partial(minimal_cores, e)),
        "corrections": lambda e: _drained(partial(corrections, e)),
        "corrections, any": lambda e: _drained(partial(corrections, e, order="any")),
    }
    circuit = cache(lambda: large()[: -len(_pigeons(14))])
    for name, call in calls.items():
        yield name, "15 pigeons", lambda call=call: call(engine(partial(_pigeons, 14)))
        groups = circuit if name.endswith(("models", "backbone")) else large
        yield name, "a million clauses", lambda call=call, groups=groups: call(engine(groups))


def _netlist(gates: int) -> tuple[Model, dict[str, str]]:
    """Random logic, with a twentieth of its gates inverted."""
    rng, lines = Random(0), [f"INPUT(s{i})" for i in range(100)]
    for i in range(100, 100 + gates):
        a, b = rng.sample(range(max(0, i - 300), i), 2)
        lines.append(f"s{i} = {rng.choice(['AND', 'OR', 'XOR', 'NAND'])}(s{a}, s{b})")
        lines += [f"OUTPUT(s{i})"] * (i % 10 == 0)
    model = as_model("logic", read_bench("\n".join(lines), "logic"))
    inputs = {f"s{i}": rng.random() < 0.5 for i in range(100)}
    return model, simulated(model, inputs, set(list(model.components)[::20]))


def _model_cases(scale: float) -> Iterator[Case]:
    netlist = cache(_netlist)

    def diagnosis(name: str, gates: int) -> Call:
        model, seen = netlist(gates)
        method = getattr(Diagnoser(model), name)
        call = partial(method, [seen] if name == "diagnose_many" else seen)
        return call if name == "suggest_probe" else _drained(call)

    for name in ("minimum", "minimal", "best", "conflicts", "suggest_probe", "diagnose_many"):
        for gates in (2000, 20_000):
            yield (
                f"Diagnoser.{name}",
                f"{gates:,} gates",
                partial(diagnosis, name, int(gates * scale)),
            )

    feeders = cache(partial(runpy.run_path(str(DOCS / "feeders.py"))["feeders"], int(5000 * scale)))

    def step(name: str, is_wide: bool) -> Call:
        model, seen = netlist(int(2000 * scale)) if is_wide else (feeders(), {})
        seen = seen or {each: i % 3 > 0 for i, each in enumerate(model.observables)}
        return partial(getattr(Estimator(model), name), {}, seen)

    for name in ("step", "update"):
        yield f"Estimator.{name}", "2,000 gates", partial(step, name, True)
        yield f"Estimator.{name}", "20,000 components", partial(step, name, False)

    def plan(query: goals.Query) -> Call:
        return partial(Planner(query.model).plan, query.goal, **query.arguments)

    def lit(state: dict[str, Any]) -> Call:
        return partial(Planner(feeders()).plan, dict.fromkeys(feeders().observables, True), state)

    queries = {
        "200 relays on a bus": partial(goals.bus, int(200 * scale) + 2),
        "half of 300 valves": partial(goals.half_the_valves, int(300 * scale) + 2),
        "1,000 valves in doubt": partial(goals.doubted_valves, int(1000 * scale), 10),
        "a wide plant, in a horizon of 10,000": partial(_wide, int(300 * scale) + 2),
    }
    for name, make in queries.items():
        yield "Planner.plan", name, partial(lambda made: plan(made()), cache(make))
    yield "Planner.plan", "20,000 components", lambda: lit({"relay0": "open"})
    yield "Planner.plan", "20,000 components, no plan", lambda: _no_plan(feeders())
    yield (
        "diagnosability",
        "2,000 gates",
        lambda: partial(diagnosability, netlist(int(2000 * scale))[0]),
    )
    yield "diagnosability", "20,000 components", lambda: partial(diagnosability, feeders())


def _no_plan(model: Model) -> Call:
    return partial(Planner(model).plan, "lit0", {"load0": "burnt"})


def _wide(count: int) -> goals.Query:
    """Each relay needs two others, and closes after a wait."""
    rng, parts = Random(0), {}
    for i in range(count):
        needs = [f"cmd{i} = close", *(f"r{j} = closed" for j in rng.sample(range(i), min(i, 2)))]
        moves = [{"from": "open", "to": "closing", "when": " and ".join(needs)}]
        moves += [{"from": "closing", "to": "closed", "after": 50}]
        parts[f"r{i}"] = {
            "modes": dict.fromkeys(["open", "closing", "closed"]),
            "transitions": moves,
        }
    commands = {f"cmd{i}": ["none", "close"] for i in range(count)}
    model = from_dict({"commands": commands, "components": parts})
    return goals.Query(
        model, " and ".join(f"{n} = closed" for n in parts), {"horizon": 10_000}, count, 0
    )


def _overrun(prepare: Callable[[], Call], timeout: float) -> float:
    """Python's collector first takes stock of the input, so that it is not timed doing so."""
    call = prepare()
    gc.collect()
    gc.freeze()

    def run() -> None:
        with suppress(InterruptedSearchError, NoPlanError):
            call(timeout=timeout)

    try:
        return max(timed(run)[0] - timeout, 0.0)
    finally:
        gc.unfreeze()


def cases(scale: float = 1.0) -> list[Case]:
    return [*_clause_cases(scale), *_model_cases(scale)]


def run(quick: bool) -> Iterator[Table]:
    table = Table("timeouts", ["Call", "Inputs", "Longest overrun, s"])
    found: dict[str, dict[str, float]] = {}
    for name, given, prepare in cases(0.01 if quick else 1.0):
        worst = max(_overrun(prepare, each) for each in _TIMEOUTS[: 1 if quick else None])
        found.setdefault(name, {})[given] = worst
    for name, overruns in found.items():
        table.add(name, "; ".join(overruns), max(overruns.values()))
    yield table
