"""The worked examples of the thesis, by figure."""

import pytest

from tms import TMS
from tms.solvers import ISAT

pytestmark = pytest.mark.kernel

T2 = {
    "C1": [["P1"]],
    "C2": [["~P1", "P2"]],
    "C3": [["~P1", "~P3", "P4"]],
    "C4": [["~P2", "~P3", "~P5"]],
    "C5": [["~P4", "P5"]],
}
DEPENDENTS = 50
FAN = [["~P1", "D0"]] + [[f"~D{i // 2}", f"D{i}"] for i in range(1, DEPENDENTS)]


def engine_with(resupport, groups):
    engine = TMS(resupport)
    engine.switch(add=groups)
    return engine


def test_figure_2_preprocessing(resupport):
    engine = engine_with(resupport, T2)
    assert engine.labels() == {"P1", "P2"}
    assert not engine.add("C6", [["~P1", "~P2"]]).consistent
    assert engine.conflict().groups == {"C1", "C2", "C6"}


def test_figures_3_to_8_step_by_step(resupport):
    engine = engine_with(resupport, T2)
    assert not engine.assume("P3").consistent  # 3 and 4
    assert engine.conflict().assumptions == {"P3"}  # 5
    assert engine.retract("P3").consistent  # 6
    assert engine.labels() == {"P1", "P2"}
    assert engine.assume("~P3").assigned == {"~P3"}  # 7
    assert engine.assume("P4").assigned == {"P4", "P5"}  # 8


def test_figures_3_to_8_by_isat(resupport):
    solver = ISAT(engine_with(resupport, T2))
    assert solver.solve().model == {"P1", "P2", "~P3", "P4", "P5"}
    assert (solver.decisions, solver.conflicts) == (2, 1)


def test_figure_15_makes_no_loop(resupport):
    engine = engine_with(resupport, {"C1": [["P1"]], "C2": [["~P1", "P2"]]})
    engine.switch(remove=["C1"], add={"C3": [["~P2", "P1"]], "C4": [["P2"]]})
    assert (engine.support("P2").group, engine.support("P1").group) == ("C4", "C3")
    assert engine.remove("C4").unassigned == {"P1", "P2"}
    engine.check()


@pytest.mark.parametrize("mutually_inconsistent", [False, True], ids=["figure 18", "figure 19"])
def test_figures_18_and_19(resupport, mutually_inconsistent):
    old = {"C1": [["P2"]], "C2": [["~P2", "P1"]]}
    if mutually_inconsistent:
        old["C5"] = [["~P2", "~P3"]]
    engine = engine_with(resupport, {**old, "rest": FAN})
    before = engine.stats
    change = engine.switch(remove=old, add={"C3": [["P3"]], "C4": [["~P3", "P1"]]})
    work = engine.stats - before
    needed = 1 + mutually_inconsistent
    assert change.assigned == {"P3"} and len(change.unassigned) == needed
    assert (engine.support("P3").number, engine.support("P1").number) == (1, 2)
    if resupport == "aggressive":
        assert (work.unassigned, work.resupported) == (needed, 1)
    else:
        assert (work.unassigned, work.resupported) == (needed + 1 + DEPENDENTS, 0)


def test_repair_reaches_a_conflict_far_below_the_deletion():
    chain = [[f"~Q{i}", f"Q{i + 1}"] for i in range(20)] + [["~P2", "Q0"], ["~Q20", "~P3"]]
    engine = engine_with(
        "aggressive", {"C1": [["P2"]], "C2": [["~P2", "P1"]], "chain": chain, "rest": FAN}
    )
    before = engine.stats
    change = engine.switch(remove=["C1"], add={"C3": [["P3"]], "C4": [["~P3", "P1"]]})
    assert (engine.stats - before).unassigned == len(change.unassigned) == 23


def test_figure_24_is_resupported_by_the_real_dependency():
    engine = engine_with("aggressive", {"C1": [["P1"]], "rest": FAN})
    engine.switch(remove=["C1"], add={"C3": [["P3"]], "C4": [["~P3", "P1"]]})
    assert engine.stats.unassigned == 0
    engine.check()
