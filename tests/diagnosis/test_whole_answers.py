import math
import pickle
import random
from collections import Counter
from itertools import islice

import pytest

from benchmarks.data import DATA
from benchmarks.diagnosis import RC2, MaxSatRoute, inject, simulated
from data import needs_data
from tms.models import from_dict, load, load_observations
from tms.solvers import Diagnoser, Diagnosis
from tms.solvers.diagnosis.greedy import GreedySearch
from tms.solvers.diagnosis.results import likeliest_of
from tms.solvers.sat.budget import Budget


def chains(count, length):
    """Separate chains of wires, each live at its start and dead at its end. It is no netlist."""
    components, observation, variables = {}, {}, {}
    for c in range(count):
        variables |= {f"v{c}.{i}": "bool" for i in range(length + 1)}
        observation |= {f"v{c}.0": True, f"v{c}.{length}": False}
        for i in range(length):
            modes = {"ok": f"v{c}.{i} <-> v{c}.{i + 1}", "cut": f"not v{c}.{i + 1}", "odd": None}
            components[f"w{c}.{i}"] = {
                "modes": modes,
                "faults": {"cut": (i + 1) / 100, "odd": 0.001},
            }
    return Diagnoser(from_dict({"observables": variables, "components": components})), observation


def test_independent_parts_multiply_in_any_model():
    diagnoser, observation = chains(30, 4)
    found = diagnoser.minimum(observation)
    assert found.complete and found.total == 8**30
    odds = [((i + 1) / 100 + 0.001) / (0.999 - (i + 1) / 100) for i in range(4)]
    expected = {f"w{c}.{i}": odds[i] / sum(odds) for c in range(30) for i in range(4)}
    assert found.fault_probabilities() == pytest.approx(expected)
    [best] = likeliest_of(found, 1)
    assert best.faults == {f"w{c}.3": "cut" for c in range(30)} and best in found
    assert best.probability == pytest.approx((0.04 / 0.959 / sum(odds)) ** 30)
    assert diagnoser.best(observation, 1)[0] == best
    assert Diagnosis({"w0.0": "cut"}, 0, None) not in found
    assert len({*islice(found, 500), found[10**20], found[-1]}) == 502
    assert pickle.loads(pickle.dumps(found)).total == 8**30
    probe = diagnoser.suggest_probe(observation)
    chance = sum(odds[: int(probe.variable[-1])]) / sum(odds)
    assert probe.outcomes["false"] == pytest.approx(chance) and probe.gain > 0.85


def test_every_way_of_reading_a_family_agrees_with_its_list():
    diagnoser, observation = chains(3, 3)
    found = diagnoser.minimum(observation)
    head = found[:3]
    listed = list(found)
    assert listed[:3] == head and len(set(listed)) == len(found) == found.total == 216
    assert [found[i] for i in range(216)] == listed == list(found)
    assert math.fsum(each.probability for each in listed) == pytest.approx(1)
    ranked = sorted(listed, key=lambda d: (-round(d.probability, 12), sorted(d.faults.items())))
    assert likeliest_of(found, 40) == ranked[:40]


def test_a_timeout_bounds_the_listing_too():
    diagnoser, observation = chains(12, 4)
    found = diagnoser.minimum(observation, timeout=0.5)
    listed = list(found)
    assert not found.complete and len(found) == len(listed) < 8**12


@needs_data
@pytest.mark.parametrize("circuit", ["c880", "c1908", "c2670", "c7552"])
def test_scenarios_that_the_competition_left_unanswered(circuit):
    model = load(DATA / "dxc" / "models" / f"{circuit}.xml")
    diagnoser, route, rng = Diagnoser(model), MaxSatRoute(model.netlist), random.Random(0)
    for path in rng.sample(sorted((DATA / "dxc" / "unanswered" / circuit).glob("*.scn")), 4):
        [observation] = load_observations(path, model)
        found = diagnoser.minimum(observation)
        assert found.complete
        inputs = {name: observation[name] == "true" for name in model.netlist.inputs}
        for place in [0, *(rng.randrange(found.total) for _ in range(10))]:
            assert simulated(model, inputs, found[place].faults) == observation
        with RC2(route.formula) as solver:
            theirs = list(islice(route.minimum(solver, observation), 30))
        for names in theirs:
            assert Diagnosis(dict.fromkeys(names, *set(found[0].faults.values())), 0, None) in found
        if found.total <= 20_000:
            counts = Counter(name for each in set(found) for name in each.faults)
            shares = {name: count / found.total for name, count in counts.items()}
            assert found.fault_probabilities() == pytest.approx(shares)


def test_the_scouts_diagnosis_is_a_minimum_one(write):
    sizes = Counter()
    for seed in range(12):
        rng = random.Random(seed)
        text = "".join(f"INPUT({i})\nOUTPUT({249 - 9 * i})\n" for i in range(12))
        for i in range(12, 250):
            kind = rng.choice(["AND", "NAND", "OR", "NOR", "XOR", "XNOR", "XOR", "NOT", "BUFF"])
            inputs = rng.sample(range(max(0, i - 25), i), 1 if kind in ("NOT", "BUFF") else 2)
            text += f"{i} = {kind}({', '.join(map(str, inputs))})\n"
        model = load(write("c.bench", text))
        diagnoser, route = Diagnoser(model), MaxSatRoute(model.netlist)
        for faults in range(1, 7):
            observation = inject(model, faults, seed)
            gates = GreedySearch(diagnoser._structure.circuit, observation).certain(Budget(None))
            if gates is not None:
                names = [list(model.components)[gate] for gate in gates]
                inputs = {name: observation[name] == "true" for name in model.netlist.inputs}
                assert simulated(model, inputs, names) == observation
                assert len(names) == len(next(route.minimum(RC2(route.formula), observation)))
                sizes[len(names)] += 1
    assert sizes[1] and sizes[2] and sizes[3]
