import random
import threading
from collections import Counter
from itertools import islice, product

import pycosat
import pytest

from benchmarks.listing import chain, queens
from reference import assert_answer, random_clauses
from tms import TMS, BusyError, exactly_one
from tms.classic import ENGINES
from tms.solvers import CDCL, ISAT, InterruptedSearchError

pytestmark = pytest.mark.kernel
SOLVERS = {
    "cdcl": lambda: CDCL(TMS()),
    "cdcl with a trace": lambda: CDCL(TMS(), proof=True),
    "isat": lambda: ISAT(TMS()),
    "classic": lambda: ISAT(ENGINES["ltms-c"]()),
}


@pytest.fixture(params=SOLVERS)
def solver(request):
    return SOLVERS[request.param]()


@pytest.mark.parametrize("seed", range(10))
def test_models_are_listed_once_and_leave_no_trace(solver, seed):
    rng = random.Random(seed)
    engine = solver.engine
    worlds = list(map(frozenset, product(*[(atom, -atom) for atom in range(1, 9)])))
    for _ in range(4):
        clauses = [*random_clauses(rng, 8, 14, (2, 3, 3)), [*range(1, 9)]]
        engine.switch(remove=engine.groups, add={"g": clauses})
        labels = engine.labels()
        expected = [world for world in worlds if all(map(world.intersection, clauses))]
        assert Counter(solver.models()) == Counter(expected)
        parts = {world & {1, -1, 2, -2, 3, -3} for world in expected if 4 in world}
        assert Counter(solver.models([1, -2, 3], assume=[4])) == Counter(parts)
        assert list(solver.models([])) == [frozenset()] * bool(expected)
        assert (engine.groups, engine.labels()) == (["g"], labels)
        assert_answer(engine, solver.solve())
        engine.check()


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 5])  # pycosat takes 15 seconds for 2
@pytest.mark.plain
def test_listings_that_take_many_conflicts_agree_with_pycosat(seed):
    clauses = queens(9) if not seed else random_clauses(random.Random(seed), 70, 285)
    solver = CDCL(TMS())
    solver.engine.add("g", clauses)
    solver._search.reduction_interval = 5
    atoms = {literal for clause in clauses for atom in clause for literal in (atom, -atom)}
    expected = {frozenset(model) & atoms for model in pycosat.itersolve(clauses)}
    assert Counter(solver.models()) == Counter(expected)
    shown = {*range(-30, 31)} & atoms
    assert Counter(solver.models(shown)) == Counter({model & shown for model in expected})


def test_an_atom_that_is_named_is_free(solver):
    solver.engine.switch(add={"g": [["r"]], "off": [["a"]]}, disable=["off"])
    expected = [{"r", a, b} for a in ("a", "~a") for b in ("b", "~b")]
    assert Counter(solver.models(["r", "a", "~b", "b"])) == Counter(map(frozenset, expected))


def test_auxiliary_atoms_neither_show_nor_count(solver):
    solver.engine.add("one", exactly_one(*range(1, 21)))
    assert sorted(max(model) for model in solver.models()) == list(range(1, 21))


def test_a_listing_belongs_to_the_context_of_its_call(solver):
    engine = solver.engine
    engine.add("g", [[1, 2, 3]])
    with engine.context(assume=[-1]):
        stale = solver.models()
    begun = solver.models()
    next(begun), next(begun)
    engine.assume(2)
    for models in (stale, begun):
        with pytest.raises(BusyError, match="was switched"):
            next(models)


def test_searches_between_two_models_do_no_harm(solver):
    solver.engine.add("g", [[1, 2, 3]])
    counts = [len(list(solver.models(assume=model))) for model in solver.models([1, 2])]
    assert sorted(counts) == [1, 2, 2, 2]


def test_an_interrupt_between_two_models_is_not_lost(solver):
    solver.engine.add("g", [range(1, 40)])
    models = solver.models()
    list(islice(models, 5))
    solver.interrupt()
    with pytest.raises(InterruptedSearchError):
        next(models)
    assert next(solver.models())


def test_an_endless_listing_can_be_ended(solver):
    solver.engine.add("g", [range(1, 60)])
    with pytest.raises(InterruptedSearchError, match="time ran out"):
        sum(map(len, solver.models(timeout=0.02)))
    models = solver.models(range(1, 200))
    threading.Timer(0.02, solver.interrupt).start()
    with pytest.raises(InterruptedSearchError, match="interrupted"):
        sum(map(len, models))
    assert solver.engine.labels() == set()


def test_no_implied_literal_is_searched_for(monkeypatch):
    engine = TMS()
    engine.add("g", chain(60))
    learning, plain, searches = CDCL(engine), ISAT(engine), []
    solve = plain.solve
    monkeypatch.setattr(plain, "solve", lambda *a, **k: searches.append(1) or solve(*a, **k))
    assert len(list(learning.models())) == len(list(plain.models())) == len(searches) == 61
    assert learning.decisions == 60
