import _thread
import random
import signal
import threading
from decimal import Decimal

import numpy as np
import pytest

from benchmarks.data import DATA, cnf_answers
from data import needs_data
from law import eager
from reference import assert_answer, random_clauses, satisfiable
from tms import TMS, BusyError, read_cnf
from tms.models import example
from tms.solvers import CDCL, ISAT, Diagnoser


@pytest.fixture(params=[ISAT, CDCL])
def kind(request):
    return request.param


@pytest.mark.kernel
@pytest.mark.parametrize("make", [TMS, eager])
@pytest.mark.parametrize("seed", range(5))
def test_agrees_with_pysat_across_switches(kind, make, resupport, seed):
    rng = random.Random(seed)
    engine = make(resupport)
    solver = kind(engine)
    answers = set()
    for _ in range(150):
        name = rng.randrange(6)
        engine.switch(
            add={name: random_clauses(rng, 16, 9, (2, 3, 3, 3, 3))},
            remove={name} & set(engine.groups),
            retract=engine.assumptions,
            assume=random_clauses(rng, 16, 1, (0, 1))[0],
        )
        assume = random_clauses(rng, 18, 1, (0, 1, 2))[0]
        before = {literal: engine.support(literal) for literal in engine.labels()}
        assumed = engine.assumptions
        result = solver.solve(assume=assume)
        assert_answer(engine, result, assume)
        assert (engine.labels(), engine.assumptions) == (set(before), assumed)
        assert make is eager or before == {x: engine.support(x) for x in before}
        engine.check()
        answers.add(result.satisfiable)
    assert answers == {True, False}


@needs_data
def test_isat_agrees_with_the_known_answers(resupport):
    finished = 0
    for file, expected in cnf_answers("quick"):
        cnf = read_cnf(DATA / file)
        result = ISAT(cnf.engine(resupport=resupport)).solve(conflicts=10_000)
        assert result.satisfiable in (None, expected), file
        assert not result or all(result.model.intersection(clause) for clause in cnf.clauses)
        finished += result.satisfiable is not None
    assert finished >= 50


def pigeons(holes):
    seat = [[pigeon * holes + hole + 1 for hole in range(holes)] for pigeon in range(holes + 1)]
    engine = TMS()
    clashes = [
        [-a, -b] for i, p in enumerate(seat) for q in seat[:i] for a, b in zip(p, q, strict=True)
    ]
    engine.switch(add={"seats": seat, "clashes": clashes}, assume=["kept"])
    return engine


def test_budgets(kind):
    engine = pigeons(13)
    solver = kind(engine)
    assert solver.solve(conflicts=100).satisfiable is None
    assert solver.conflicts == 100
    assert solver.solve(timeout=0.02).satisfiable is None
    assert engine.labels() == {"kept"}


def test_ctrl_c_leaves_the_engine_as_it_was(kind, request):
    # A shell's background job ignores the signal, and the search would then never end.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    engine = pigeons(13)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.05, _thread.interrupt_main).start()
        kind(engine).solve(assume=[1])
    assert engine.labels() == engine.assumptions == {"kept"}
    engine.check()


def test_another_thread_runs_is_refused_the_engine_and_can_interrupt(kind):
    engine = pigeons(13)
    solver, searching, results = kind(engine), threading.Event(), []
    thread = threading.Thread(target=lambda: results.append(solver.solve(progress=searching.set)))
    thread.start()
    try:
        assert searching.wait(60)
        calls = [engine.labels, engine.copy, engine.check, solver.solve, CDCL(engine).solve]
        for call in [*calls, lambda: engine.assume(1), lambda: engine.value(1)]:
            with pytest.raises(BusyError):
                call()
    finally:
        solver.interrupt()
        thread.join()
    assert results[0].satisfiable is None
    assert solver.solve(assume=["~kept"]).core.assumptions == {"kept", "~kept"}
    engine.check()


@pytest.mark.parametrize("seed", range(10))
def test_entails(kind, seed):
    rng = random.Random(seed)
    groups = {name: random_clauses(rng, 12, 10) for name in range(4)}
    engine = TMS()
    engine.switch(add=groups, assume=[1])
    everything = [clause for group in groups.values() for clause in group]
    for literal in [*range(-12, 0), *range(1, 13)]:
        why = kind(engine).entails(literal)
        assert (why is None) == satisfiable(everything, [1, -literal])
        if why:
            used = [clause for name in why.groups for clause in groups[name]]
            assert not satisfiable(used, [*why.assumptions, -literal])
            assert why.literal == why.steps[-1].literal == literal and str(literal) in str(why)


@pytest.mark.parametrize("timeout", [np.int64(5), np.float32(5), Decimal(5), 10**400], ids=range(4))
def test_a_timeout_is_any_real_number(timeout):
    assert CDCL(pigeons(3)).solve(timeout=timeout).satisfiable is False
    assert Diagnoser(example("polybox")).minimum({}, timeout=timeout).complete
