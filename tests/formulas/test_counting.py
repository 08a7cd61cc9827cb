import pickle
import random
from itertools import product

import pytest

from tms import TMS, ClauseError, LimitError, at_least, at_most, atom, iff, parse
from tms.models import from_dict
from tms.models.serialising import dump_model, restore_model
from tms.solvers import CDCL, Diagnoser


def engine_of(formula):
    engine = TMS()
    engine.add("count", formula)
    return engine


@pytest.mark.parametrize("n", range(11))
def test_models_are_exactly_those_within_the_bound(n):
    atoms = range(1, n + 1)
    for k, (make, fits) in product(range(n + 2), [(at_most, int.__le__), (at_least, int.__ge__)]):
        models = CDCL(engine_of(iff(99, make(k, *atoms)))).models([99, *atoms])
        found = [(99 in model, fits(sum(0 < n < 99 for n in model), k)) for model in models]
        assert len(found) == 2**n and all(said == right for said, right in found)


@pytest.mark.parametrize("n", [4, 9, 13, 17, 30, 47])
def test_propagation_alone_finds_all_that_a_bound_implies(n):
    rng = random.Random(n)
    for k in range(1, n):
        literals = [rng.choice((a, -a)) for a in range(1, n + 1)]
        opposite = [-literal for literal in literals]
        for engine in map(engine_of, [at_most(k, *literals), at_least(n - k, *opposite)]):
            for _ in range(8):
                rng.shuffle(literals)
                false = [-literal for literal in literals[k + 1 :] if rng.random() < 0.3]
                engine.switch(retract=engine.assumptions, assume=[*literals[: k - 1], *false])
                assert engine.labels() == engine.assumptions
                engine.assume(literals[k - 1])
                assert engine.labels() == {*literals[:k], *(-each for each in literals[k:])}
                assert not engine.assume(literals[k]).consistent


def test_counts_as_text_and_over_formulas():
    formula = parse("AT-LEAST( 2 , a and b, c, not d) and at_most(1, at_most, 3)")
    assert formula == at_least(2, atom("a") & "b", "c", ~atom("d")) & at_most(1, "at_most", 3)
    assert parse(str(formula)) == formula == pickle.loads(pickle.dumps(formula))
    engine = engine_of(formula)
    assert engine.assume("d").assigned == {"a", "b", "c", "d"}


def test_a_model_may_count_and_is_saved_with_its_bound():
    lamp = {"modes": {"ok": "at_least(2, a, b, c = true)", "bad": None}, "faults": {"bad": 0.1}}
    observables = dict.fromkeys("abc", "bool")
    model = from_dict({"observables": observables, "components": {"vote": lamp}})
    for each in (model, restore_model(dump_model(model))):
        for bits in product((False, True), repeat=3):
            [found] = Diagnoser(each).minimum(dict(zip("abc", bits, strict=True)))
            assert bool(found.faults) == (sum(bits) < 2)


@pytest.mark.parametrize("k", [-1, 1.5, "a", True, None])
def test_a_bad_bound_is_refused(k):
    for make in (at_most, at_least):
        with pytest.raises(ClauseError, match="bound"):
            make(k, "a", "b")


def test_a_count_within_a_formula_that_is_too_large_is_refused():
    with pytest.raises(LimitError, match="too large"):
        engine_of(at_most(9000, *range(1, 20_000)) | "waived")
