import operator
import pickle
import tracemalloc
from itertools import accumulate, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tms
from tms import TMS, all_of, any_of, at_most_one, atom, exactly_one, iff, parse
from tms.solvers import ISAT

NAMES = "abcde"


def holds(formula, true):
    values = [holds(operand, true) for operand in formula.operands]
    return {
        "atom": lambda: formula.subject in true,
        "not": lambda: not values[0],
        "and": lambda: all(values),
        "or": lambda: any(values),
        "iff": lambda: values[0] == values[1],
        "at_most_one": lambda: sum(values) <= 1,
    }[formula.operator]()


def combinations(parts):
    several = st.lists(parts, min_size=1, max_size=5)
    makers = st.sampled_from([all_of, any_of, at_most_one, exactly_one])
    return (
        st.builds(lambda make, operands: make(*operands), makers, several)
        | st.builds(iff, parts, parts)
        | parts.map(lambda part: ~part)
    )


@settings(max_examples=300)
@given(st.recursive(st.sampled_from(NAMES).map(atom), combinations, max_leaves=25))
def test_the_encoding_has_the_formulas_models(formula):
    engine = TMS()
    engine.switch(add={"object": formula, "text": str(formula)}, disable=["text"])
    for group, other in (("object", "text"), ("text", "object")):
        engine.switch(enable=[group], disable=[other])
        for signs in product(("", "~"), repeat=len(NAMES)):
            literals = {sign + name for sign, name in zip(signs, NAMES, strict=True)}
            with engine.context(assume=literals):
                assert engine.consistent == holds(formula, literals)
                assert not engine.consistent or engine.labels() == literals


def test_precedence_and_spellings():
    assert parse("not a AND b or c -> d -> e <-> f") == parse(
        "((((not a) and b) or c) -> (d -> e)) <-> f"
    )
    assert parse("a->~b") == tms.implies("a", ~atom("b"))
    assert parse("-3 or 'two words' or order") == any_of(-3, "two words", "order")


@pytest.mark.parametrize(
    "text",
    [
        " or ".join(f"(a{i} and b{i})" for i in range(500)),
        " <-> ".join(f"a{i}" for i in range(500)),
        "".join(f"(a{i} <-> " for i in range(190)) + "z" + ")" * 190,
        f"exactly_one({', '.join(f'a{i}' for i in range(500))})",
    ],
    ids=["dnf", "parity", "nested", "exactly one"],
)
def test_growth_is_linear_and_auxiliaries_stay_hidden(text):
    engine = TMS()
    engine.add("f", text)
    assert sum(map(len, engine.clauses("f"))) < 60 * 500
    assert all(isinstance(literal, str) for literal in ISAT(engine).solve().model)


def test_explanations_pass_over_auxiliaries():
    names = [f"x{i}" for i in range(100)]
    engine = TMS()
    engine.add("one", exactly_one(*names))
    assert engine.assume("x0").assigned == {"x0", *(f"~{name}" for name in names[1:])}
    assert len(engine.consequences("x0")) == 99
    assert engine.support("~x99").antecedents == ("x0",)
    assert [step.literal for step in engine.why("~x99").steps] == ["x0", "~x99"]
    engine.copy().check()


def test_shared_parts_are_encoded_once():
    formula = atom("a")
    for i in range(60):
        formula = (formula & f"b{i}") | (~formula & f"c{i}")
    engine = TMS()
    engine.add("f", formula)
    assert len(engine.clauses("f")) < 5000


def test_limits_and_mistakes():
    assert parse("(" * 50_000 + "not " * 50_000 + "a" + ")" * 50_000) == atom("a")
    with pytest.raises(tms.LimitError):
        parse("(a and (b or " * 500 + "c" + "))" * 500)
    with pytest.raises(tms.ClauseError, match="column 3"):
        parse("a & b")
    with pytest.raises(tms.ClauseError, match="use &"):
        bool(atom("a"))


@pytest.mark.parametrize(("extend", "join"), [(operator.iand, all_of), (operator.ior, any_of)])
def test_a_formula_grows_in_a_loop_without_being_copied(extend, join):
    rules = [iff(i, i + 1) for i in range(1, 30_001)]
    tracemalloc.start()
    stages = list(accumulate(rules, extend))
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert kept < 1000 * len(rules)  # copies would take 120,000 bytes each
    assert stages[-1] == join(*rules) and stages[99] == join(*rules[:100])
    assert hash(stages[-2]) == hash(join(*rules[:-1])) and stages[-3].depth == 3
    assert pickle.loads(pickle.dumps(stages[50])) == join(*rules[:51])
    doubled = stages[40]
    for _ in range(100):
        doubled = extend(doubled, doubled)
    assert doubled.operands == tuple(rules[:41])
