import json
import pickle
import random
from collections import Counter

import pytest
from hypothesis import settings
from hypothesis.stateful import run_state_machine_as_test

from benchmarks.engines import models
from law import law_machine
from reference import assert_answer, random_clauses
from test_engine import BAD_SWITCHES
from test_law import run_long_history
from test_thesis import DEPENDENTS, FAN
from tms import TMS
from tms.classic import ENGINES
from tms.models import example_files
from tms.solvers import ISAT
from tms.solvers.simulation.replay import compare_engines, record_simulation

classic = pytest.mark.parametrize(
    "name", [name for name in ENGINES if name not in ("conservative", "aggressive")]
)


@classic
def test_state_machine(name):
    machine = law_machine(ENGINES[name])
    run_state_machine_as_test(machine, settings=settings(max_examples=60, stateful_step_count=40))


@classic
@pytest.mark.parametrize("seed", range(4))
def test_long_histories(name, seed):
    run_long_history(ENGINES[name](), seed)


@pytest.mark.parametrize(("bad", "error"), BAD_SWITCHES)
def test_a_failed_switch_changes_nothing(bad, error):
    engine = ENGINES["itms-c"]()
    engine.switch(add={"valve": "open and pressure -> flow", "tank": [["pressure"]]})
    with pytest.raises(error):
        engine.switch(**{"disable": ["valve"], "assume": ["b"], **bad})
    assert engine.assume("open").assigned == {"open", "flow"} and engine.groups == ["valve", "tank"]


def unassigned_by(name, old, new):
    engine = ENGINES[name]()
    engine.switch(add={**old, "rest": FAN})
    engine.switch(remove=old, add=new)
    assert len(engine.labels()) == DEPENDENTS + 2
    return engine.stats.unassigned


NEW = {"C3": [["P3"]], "C4": [["~P3", "P1"]]}


def test_figure_24():
    assert unassigned_by("ra-itms", {"C1": [["P1"]]}, NEW) == 0
    assert unassigned_by("dl-itms", {"C1": [["P1"]]}, NEW) == 0
    assert unassigned_by("itms-c", {"C1": [["P1"]]}, NEW) == 1 + DEPENDENTS


def test_figure_19():
    old = {"C1": [["P2"]], "C2": [["~P2", "P1"]], "C5": [["~P2", "~P3"]]}
    assert unassigned_by("itms-c", old, NEW) == unassigned_by("ra-itms", old, NEW) == 2
    assert unassigned_by("ltms-c", old, NEW) == unassigned_by("stack", old, NEW) == 3 + DEPENDENTS


@classic
def test_isat_walks_the_same_tree_as_on_the_compiled_engine(name):
    rng = random.Random(0)
    for _ in range(25):
        groups = {group: random_clauses(rng, 14, 18) for group in range(3)}
        solvers = [ISAT(ENGINES[name]()), ISAT(TMS())]
        for solver in solvers:
            solver.engine.switch(add=groups, assume=[1])
            labels = solver.engine.labels()
            assert_answer(solver.engine, solver.solve([2]), [2])
            assert solver.engine.labels() == labels
        assert len({(solver.decisions, solver.conflicts) for solver in solvers}) == 1


def test_compare(tms_command):
    model = example_files()["downlink"][0]
    counters = json.loads(tms_command("compare", model, "--json").stdout)
    assert list(counters) == list(ENGINES)
    assert (
        counters["stack"]["assigned"]
        > counters["ltms-wl"]["assigned"]
        > counters["itms-wl"]["assigned"]
    )
    assert counters["ltms-c"]["resupported"] == 0 < counters["itms-c"]["resupported"]
    assert tms_command("compare", model, "--steps", "3").stdout.count("dl-itms") == 2


def test_watched_literals_save_what_the_thesis_found_and_beat_the_stack():
    totals = Counter()
    for name, model in models():
        stats = compare_engines(record_simulation(model, 10), search=False)
        totals.update({name: each.visits for name, each in stats.items()})
        for kind in ("ltms", "itms") if name == "circuit breakers" else ():
            assert stats[f"{kind}-wl"].visits <= stats[f"{kind}-c"].visits / 2
    assert totals["ltms-wl"] <= (1 - 0.64) * totals["ltms-c"]
    assert totals["itms-wl"] <= (1 - 0.37) * totals["itms-c"]
    assert totals["itms-wl"] < totals["stack"]


@pytest.mark.parametrize("name", ["ltms-wl", "itms-wl"])
def test_the_engines_of_the_thesis_watch_short_clauses_also_in_a_copy(name):
    """No clause watches its last literal, so nothing is visited when that becomes false."""
    engine = ENGINES[name]()
    engine.add(0, [[2 * i, 2 * i + 1, -1] for i in range(1, 10)])
    for each in (engine, engine.copy(), pickle.loads(pickle.dumps(engine))):
        before = each.stats
        each.assume(1)
        assert (each.stats - before).visits == 0 and each.resupport == engine.resupport
