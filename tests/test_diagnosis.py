import pytest

from benchmarks.data import DATA, DXC_CIRCUITS, dxc_scenarios
from data import needs_data
from tms.models import example, load, load_observations
from tms.solvers import Diagnoser


def test_a_healthy_system_has_one_diagnosis_without_faults():
    [only] = Diagnoser(example("adder")).minimum({"a0": True, "b0": False, "sum0": True})
    assert (only.faults, only.probability) == ({}, 1)


@needs_data
@pytest.mark.parametrize("circuit", DXC_CIRCUITS)
def test_published_diagnoses(circuit):
    model = load(DATA / "dxc" / "models" / f"{circuit}.xml")
    diagnoser = Diagnoser(model)
    for path, published in dxc_scenarios(circuit):
        if len(next(iter(published))) > 2:
            continue
        found = diagnoser.minimum(load_observations(path, model)[0])
        assert {frozenset(each.faults) for each in found} == published, path.name
        assert len(found) == len(published)
