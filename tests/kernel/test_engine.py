import copy
import json
import pickle
import subprocess
import sys

import numpy as np
import pytest

import tms
from tms import TMS

pytestmark = pytest.mark.kernel


@pytest.fixture
def engine(resupport):
    engine = TMS(resupport=resupport)
    engine.add("valve", [["~open", "~pressure", "flow"]])
    engine.add("tank", [["pressure"]])
    return engine


def state(engine):
    groups = {name: (engine.clauses(name), engine.is_enabled(name)) for name in engine.groups}
    return groups, engine.assumptions, engine.labels(), engine.consistent


def test_a_switch_reports_the_net_change(engine):
    change = engine.switch(assume=["open"])
    engine.switch(add={"meter": [["~flow"]]}, remove=["tank"])
    assert (change.consistent, change.assigned, change.unassigned) == (
        True,
        {"open", "flow"},
        set(),
    )
    assert engine.labels() == {"open", "~flow", "~pressure"}
    assert [engine.value(x) for x in ("flow", "~flow", "other")] == [False, True, None]
    assert pickle.loads(pickle.dumps(change)).assigned == change.assigned


def test_a_contradiction_is_a_state(engine):
    assert not engine.assume("x", "~x").consistent
    assert engine.conflict().assumptions == {"x", "~x"}
    assert not engine.add("empty", [[]]).consistent
    assert not engine.retract("x").consistent
    assert engine.conflict().groups == {"empty"}
    assert engine.disable("empty").consistent
    assert engine.conflict() is None and engine.value("x") is False


BAD_SWITCHES = [
    ({"assume": [0]}, tms.LiteralError),
    ({"assume": [True]}, tms.LiteralError),
    ({"assume": [np.True_]}, tms.LiteralError),
    ({"assume": [1.0]}, tms.LiteralError),
    ({"assume": [None]}, tms.LiteralError),
    ({"assume": [[1]]}, tms.LiteralError),
    ({"assume": [""]}, tms.LiteralError),
    ({"assume": ["~~a"]}, tms.LiteralError),
    ({"assume": "open"}, tms.UsageError),
    ({"assume": 3}, tms.UsageError),
    ({"retract": ["open"]}, tms.NotAssumedError),
    ({"retract": ["pressure"]}, tms.NotAssumedError),
    ({"remove": ["nothing"]}, tms.UnknownGroupError),
    ({"remove": [[]]}, tms.UnknownGroupError),
    ({"enable": ["nothing"]}, tms.UnknownGroupError),
    ({"remove": ["tank"], "enable": ["tank"]}, tms.UnknownGroupError),
    ({"add": {"tank": [[1]]}}, tms.DuplicateGroupError),
    ({"add": {"new": [[1], [2, "-x"]]}}, tms.LiteralError),
    ({"add": {"new": [1, 2]}}, tms.ClauseError),
    ({"add": {"new": ["ab"]}}, tms.ClauseError),
    ({"add": {"new": None}}, tms.ClauseError),
    ({"add": {"new": "a and"}}, tms.ClauseError),
    ({"add": [[1]]}, tms.UsageError),
]


@pytest.mark.parametrize(("bad", "error"), BAD_SWITCHES)
def test_a_failed_switch_changes_nothing(engine, bad, error):
    before = state(engine), engine.stats
    good = {"add": {"fine": [["a"]]}, "disable": ["valve"], "assume": ["b"]}
    for call in (engine.switch, lambda **parts: engine.context(**parts).__enter__()):
        with pytest.raises(error):
            call(**{**good, **bad})
        assert (state(engine), engine.stats) == before
        engine.check()


@pytest.mark.parametrize("name", ["-open", "!open"])
def test_other_negations_point_to_the_tilde(engine, name):
    with pytest.raises(tms.TMSError, match="'~open'"):
        engine.assume(name)


def test_arguments_may_read_the_engine_but_not_switch_it(engine):
    engine.assume("open", "~x")
    engine.switch(retract=(x for x in ["open", "x"] if engine.value(x) and x in engine.labels()))
    assert engine.assumptions == {"~x"}
    with pytest.raises(tms.BusyError):
        engine.switch(assume=(engine.assume("y") for _ in range(1)))
    engine.check()


@pytest.mark.parametrize("large", [2**32 + 1, 2**63 - 1, 2**63, 2**64 + 1, 10**40])
def test_large_numbers_are_atoms_of_their_own(large):
    engine = TMS()
    assert engine.add("g", [[large], [-1]]).consistent
    assert engine.labels() == {large, -1}
    assert engine.value(-large) is False
    engine.check()


def test_numpy_literals():
    engine = TMS()
    engine.add("g", np.array([[-1, 2], [-2, 3]], dtype=np.int32))
    assert engine.switch(assume=np.array([1])).assigned == {1, 2, 3}
    assert engine.assume(np.str_("a")).assigned == {"a"}


def test_clauses_read_back_as_given(resupport):
    clauses = [[3, 1, 2, 1], [1, -1], [], [-3], [-3], ["a", 4, "~b"]]
    engine = TMS(resupport)
    engine.add(("any", "name"), clauses)
    engine.assume(-2)
    assert engine.clauses(("any", "name")) == clauses
    assert engine.support(1).clause == (3, 1, 2, 1)


def test_context_undoes_only_what_it_changed(engine):
    engine.switch(add={"spare": [["z"]]}, disable=["spare"], assume=["open", "kept"])
    before = state(engine)
    with (
        pytest.raises(ZeroDivisionError),
        engine.context(
            add={"tank": [["~pressure"]], "new": [["n"]]},
            remove=["tank", "spare"],
            enable=["valve"],
            assume=iter(["kept", "fresh"]),
            retract=["open"],
        ) as change,
    ):
        assert change.assigned == {"~pressure", "n", "fresh"}
        engine.remove("new")
        raise ZeroDivisionError
    assert state(engine) == before


def test_supports_and_consequences(engine):
    engine.assume("open")
    assert engine.support("open") == tms.Support("open", None, None, 1)
    assert engine.support("flow") == tms.Support("flow", ("~open", "~pressure", "flow"), "valve", 2)
    assert engine.consequences("pressure") == {"flow"}
    for literal in ("~flow", "unheard of"):
        with pytest.raises(tms.NoLabelError):
            engine.why(literal)


def test_an_explanation_is_a_snapshot(engine):
    engine.assume("open")
    why = engine.why("flow")
    engine.remove("valve", "tank")
    assert (why.groups, why.assumptions) == ({"valve", "tank"}, {"open"})
    assert str(why).splitlines()[-1] == "3. open (2), pressure (1), so flow  [valve]"
    assert json.loads(why.to_json())["steps"][-1]["group"] == "valve"
    assert why.to_dot().count("->") == 2


def test_names_stay_text():
    engine = TMS()
    engine.add('g"\\', [['a"];\x1b[2J\n']])
    why = engine.why('a"];\x1b[2J\n')
    assert str(why) == '1. a"];\\x1b[2J\\n  [g"\\]'
    assert r'label="a\"];\\x1b[2J\\n\n[g\"\\]"' in why.to_dot()


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda e: pickle.loads(pickle.dumps(e))]
)
def test_copies_are_independent(engine, clone):
    engine.switch(assume=["open", "~flow"], add={"off": [[1]]}, disable=["off"])
    twin = clone(engine)
    assert state(twin) == state(engine) and twin.resupport == engine.resupport
    assert all(twin.support(literal) == engine.support(literal) for literal in engine.labels())
    assert twin.retract("open").consistent and not engine.consistent
    twin.check()


@pytest.mark.plain
def test_a_chain_of_a_million_implications(resupport):
    length = 1_000_000
    engine = TMS(resupport)
    engine.add("chain", ([-i, i + 1] for i in range(1, length + 1)))
    engine.assume(1)
    assert engine.support(length + 1).number == length + 1
    assert len(engine.why(length + 1).steps) == length + 1
    assert len(engine.retract(1).unassigned) == length + 1
    assert not engine.labels()


@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS and /proc")
def test_running_out_of_memory_is_an_error_not_a_crash(tmp_path):
    program = """
import os, resource, tms
if "libasan" in os.environ.pop("LD_PRELOAD", ""):
    raise SystemExit("skip")
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 60_000_000, used + 60_000_000))
engine = tms.TMS()
try:
    for i in range(10**4):
        engine.add(i, ([1, 2, 3, 4] for _ in range(10**5)))
except MemoryError:
    print("MemoryError")
"""
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, cwd=tmp_path)
    if run.stderr.strip() == b"skip":
        pytest.skip("AddressSanitizer reserves more address space than any cap allows")
    assert (run.returncode, run.stdout.strip()) == (0, b"MemoryError")


def test_assuming_exactly_some_literals_keeps_those_that_stay():
    engine = TMS()
    engine.switch(add={"rule": [["~a", "c"]]}, assume=["a", "b", 7])
    change = engine.assume_exactly({"a": True, "b": False})
    assert (change.assigned, change.unassigned) == ({"~b"}, {"b", 7})
    with pytest.raises(tms.LiteralError):
        engine.assume_exactly(["a", 0])
    assert engine.assumptions == {"a", "~b"}
