"""What a switch costs, in counted work and kept objects. Times are in benchmarks/."""

import subprocess
import sys

import pytest

from benchmarks import circuits, switching, workloads
from tms import TMS

pytestmark = pytest.mark.kernel


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("others", [None, "assumed"])
@pytest.mark.parametrize("size", [2, 3])
def test_a_hub_does_not_revisit_the_clauses_that_it_leaves_alone(resupport, sign, others, size):
    engine = TMS(resupport)
    atoms = range(10, 20_000, 2)
    engine.add("hub", [[sign, atom, atom + 1][:size] for atom in atoms])
    engine.assume(*(atoms if others else ()))
    harmless = [sign] if size == 2 and not others else [1, -1]
    for _ in range(3):
        before = engine.stats
        for literal in harmless:
            assert (
                engine.assume(literal).assigned == engine.retract(literal).unassigned == {literal}
            )
    assert (engine.stats - before).visits < 200


def test_drift_makes_almost_no_needless_change():
    drift = workloads.flips(circuits.generated(5000), 500)
    assert (
        switching.churn(drift, "aggressive") < 1.05 < 1.3 < switching.churn(drift, "conservative")
    )


@pytest.mark.parametrize("named", [False, True])
def test_atoms_that_nothing_mentions_are_reused_and_old_changes_stay_right(resupport, named):
    engine = TMS(resupport)
    engine.add("base", [["kept"]])
    atoms = [f"a{i}" if named else 10**12 + i for i in range(20_000)]
    changes = []
    for i, atom in enumerate(atoms):
        with engine.context(
            **{"assume": [atom]} if i % 2 else {"add": {i: [["~kept", atom]]}}
        ) as c:
            changes.append(c)
    assert [change.assigned for change in changes] == [{atom} for atom in atoms]
    assert engine._network.capacity < 5000
    engine.check()


def test_importing_the_engine_loads_no_heavy_library(tmp_path):
    heavy = {"typer", "rich", "click", "lark", "ruamel", "matplotlib", "networkx", "numpy"}
    program = f"import sys, tms, tms.solvers; print({heavy} & set(sys.modules))"
    assert (
        subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path).strip() == b"set()"
    )
