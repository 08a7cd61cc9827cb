import _thread
import random
import threading

import pytest

from benchmarks.data import DATA, cnf_answers
from data import needs_data
from law import eager
from reference import assert_answer, random_clauses
from tms import TMS, read_cnf
from tms.solvers import ISAT


@pytest.mark.kernel
@pytest.mark.parametrize("make", [TMS, eager])
@pytest.mark.parametrize("seed", range(5))
def test_agrees_with_pysat_across_switches(make, resupport, seed):
    rng = random.Random(seed)
    engine = make(resupport)
    solver = ISAT(engine)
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
def test_agrees_with_the_known_answers(resupport):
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


def test_budgets():
    engine = pigeons(13)
    solver = ISAT(engine)
    assert solver.solve(conflicts=100).satisfiable is None
    assert solver.conflicts == 100
    assert solver.solve(timeout=0.02).satisfiable is None
    assert engine.labels() == {"kept"}


def test_ctrl_c_leaves_the_engine_as_it_was():
    engine = pigeons(13)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.05, _thread.interrupt_main).start()
        ISAT(engine).solve(assume=[1])
    assert engine.labels() == engine.assumptions == {"kept"}
    engine.check()
