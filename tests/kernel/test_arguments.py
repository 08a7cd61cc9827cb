"""Literals are taken in one way, by every call of every engine."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from tms import TMS, BusyError, LiteralError, UsageError
from tms.classic import ENGINES
from tms.solvers import CDCL, ISAT, minimal_core

NEITHER = {
    "dict": {"a": False, "b": False},
    "numbers": {"a": 0, "~b": 1},
    "numpy": {"a": np.False_, "b": np.int8(0)},
    "series": pd.Series({"a": False, "b": False}),
    "series of numbers": pd.Series({"a": 0, "b": 0}),
    "series of literals": pd.Series(["~a", "~b"]),
}


@pytest.fixture(params=["itms-wl", "ltms-c"])
def engine(request):
    return ENGINES[request.param]()


@pytest.mark.parametrize("neither", NEITHER.values(), ids=NEITHER)
def test_a_mapping_means_its_literals(engine, neither):
    engine.switch(assume=neither)
    assert engine.assumptions == {"~a", "~b"}
    engine.switch(retract=neither)
    with engine.context(assume=neither, add={"clause": [neither]}):
        assert engine.assumptions == {"~a", "~b"} and engine.clauses("clause") == [["~a", "~b"]]
    engine.add("g", [["a", "b"]])
    assert ISAT(engine).solve(assume=neither).core.assumptions == {"~a", "~b"}
    assert list(ISAT(engine).models(assume=neither)) == []
    if isinstance(engine, TMS):
        assert CDCL(engine).solve(assume=neither).satisfiable is False
        assert minimal_core(engine, neither).assumptions == {"~a", "~b"}


def test_the_shorthands_take_one_mapping(engine):
    assert engine.assume({1: True, 2: False}).assigned == {1, -2}
    assert engine.retract({2: False}).unassigned == {-2}


@pytest.mark.parametrize("truth", ["false", 2, None, 0.5, pd.NA, [0]], ids=repr)
def test_any_other_value_is_refused(engine, truth):
    with pytest.raises(LiteralError, match="'b' must be mapped to True or False"):
        engine.switch(assume={"a": True, "b": truth})
    assert engine.assumptions == set()


def test_an_ordered_set_still_gives_its_keys(engine):
    with pytest.warns(UserWarning, match="its keys are taken"):
        engine.switch(assume=dict.fromkeys(["a", "~b"]))
    assert engine.assumptions == {"a", "~b"}


def test_a_group_is_not_enabled_by_false(engine):
    engine.switch(add={"g": [[1]]}, disable=["g"])
    with pytest.raises(UsageError, match="would not read the False"):
        engine.switch(enable={"g": False})


def test_a_busy_engine_names_the_true_cause():
    engine = TMS()
    engine.add("g", [[1, 2]])
    with pytest.raises(BusyError, match=r"^a generator .* make it a list first$"):
        engine.add("h", (list(model) for model in CDCL(engine).models()))

    def from_another_thread():
        with ThreadPoolExecutor(1) as pool:
            yield pool.submit(engine.assume, 1).result()

    with pytest.raises(BusyError, match="one thread at a time"):
        engine.switch(assume=from_another_thread())
