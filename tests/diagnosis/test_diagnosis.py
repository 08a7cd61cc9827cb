import math
import os
import random
import runpy
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from itertools import combinations, product
from pathlib import Path

import pytest

from benchmarks.data import DATA, DXC_CIRCUITS, dxc_scenarios
from benchmarks.diagnosis import RC2, MaxSatRoute, inject
from data import needs_data
from plants import RandomPlant
from tms import TMSError
from tms.models import ReadingError, example, from_dict, load, load_observations
from tms.solvers import Diagnoser
from tms.solvers.diagnosis import queries, system

POLYBOX = {"a": 3, "b": 2, "c": 2, "d": 3, "e": 3, "f": 0, "g": 2}


def sets(diagnoses):
    return sorted(sorted(each.faults) for each in diagnoses)


@pytest.fixture(params=["hitting sets", "cores"])
def route(request, monkeypatch):
    """Makes `minimum` turn to core-guided bounds at once."""
    if request.param == "cores":
        monkeypatch.setattr(queries, "PATIENCE", -(10**12))


def assert_queries(diagnoser, observations, priors):
    """`priors` holds every consistent set of (component, mode)."""

    def keys(found):
        return [frozenset(each.faults.items()) for each in found]

    fewest = {faults for faults in priors if len(faults) == min(map(len, priors))}
    found = diagnoser.minimum(observations)
    assert set(keys(found)) == fewest and len(found) == len(fewest) and found.complete
    total = sum(map(priors.get, fewest))
    assert [d.probability for d in found] == pytest.approx([priors[k] / total for k in keys(found)])
    minimal = {faults for faults in priors if not any(other < faults for other in priors)}
    listed = keys(diagnoser.minimal(observations))
    assert set(listed) == minimal and list(map(len, listed)) == sorted(map(len, minimal))
    for k in (1, 4, 1000):
        found = diagnoser.best(observations, k)
        assert [d.prior for d in found] == pytest.approx(sorted(priors.values(), reverse=True)[:k])
        assert [d.prior for d in found] == pytest.approx([priors[key] for key in keys(found)])
        assert len(set(keys(found))) == len(found)


@pytest.mark.parametrize("solver", ["cdcl", "isat"])
@pytest.mark.parametrize("count", [1, 3])
def test_queries_equal_brute_force_on_random_models(route, solver, count):
    for seed in range(80):
        plant = RandomPlant(random.Random(seed), guards=False)
        diagnoser = Diagnoser(plant.model(), solver=solver)
        for _ in range(3):
            observations = [plant.readings() for _ in range(count)]
            states = {}
            for state in plant.states():
                faults = frozenset(
                    (n, m) for n, m in zip(plant.modes, state, strict=True) if m in plant.faults[n]
                )
                states.setdefault(faults, []).append(state)
            priors = {
                faults: math.prod(
                    p.get(dict(faults).get(n), 1 - sum(p.values())) for n, p in plant.faults.items()
                )
                for faults, among in states.items()
                if all(any(plant.worlds(state, each) for state in among) for each in observations)
            }
            assert_queries(diagnoser, observations if count > 1 else observations[0], priors)


@pytest.mark.kernel
@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("seen", [1, 0.7], ids=["all ports", "partial"])
def test_queries_equal_brute_force_on_random_netlists(route, write, count, seen):
    functions = {"AND": min, "OR": max, "XOR": lambda a, b: a ^ b, "NAND": lambda a, b: 1 - a * b}
    for seed in range(25):
        rng = random.Random(seed)
        gates = [
            (rng.choice(list(functions)), *rng.sample(range(max(0, i - 5), i), 2))
            for i in range(3, 10)
        ]
        text = "INPUT(0)\nINPUT(1)\nINPUT(2)\nOUTPUT(7)\nOUTPUT(8)\nOUTPUT(9)\n"
        text += "".join(f"{i} = {kind}({a}, {b})\n" for i, (kind, a, b) in enumerate(gates, 3))
        observations = [
            {i: rng.randint(0, 1) for i in (0, 1, 2, 7, 8, 9) if rng.random() < seen}
            for _ in range(count)
        ]
        worlds = [
            (
                w,
                {
                    i
                    for i, (kind, a, b) in enumerate(gates, 3)
                    if w[i] != functions[kind](w[a], w[b])
                },
            )
            for w in product((0, 1), repeat=10)
        ]
        needs = [[bad for w, bad in worlds if all(w[i] == o[i] for i in o)] for o in observations]
        priors = {
            frozenset((str(i), "faulty") for i in broken): 0.01**size * 0.99 ** (7 - size)
            for size in range(8)
            for broken in map(set, combinations(range(3, 10), size))
            if all(any(bad <= broken for bad in each) for each in needs)
        }
        assert_queries(Diagnoser(load(write("c.bench", text))), observations, priors)


def test_the_polybox():
    diagnoser = Diagnoser(example("polybox"))
    assert sets(diagnoser.minimal(POLYBOX)) == [["A1"], ["A2", "M2"], ["M1"], ["M2", "M3"]]
    found = diagnoser.minimum(POLYBOX)
    assert found.fault_probabilities() == pytest.approx({"A1": 0.5, "M1": 0.5})
    conflicts = diagnoser.conflicts(POLYBOX, found[0])
    assert sorted(sorted(each.components) for each in conflicts) == [
        ["A1", "A2", "M1", "M3"],
        ["A1", "M1", "M2"],
    ]
    assert all(each.components <= each.explanation.groups for each in conflicts)
    probe = diagnoser.suggest_probe(POLYBOX)
    assert probe.variable == "x" and 0.9 < probe.gain < 1.2
    assert diagnoser.suggest_probe(POLYBOX, among=["a"]) is None
    [healthy] = diagnoser.minimum({**POLYBOX, "f": 2})
    assert (healthy.faults, healthy.probability) == ({}, 1)


def test_the_troubleshooting_loop_ends_at_the_truth(capsys):
    runpy.run_path(str(Path(__file__).parents[2] / "docs" / "troubleshoot.py"), run_name="__main__")
    assert capsys.readouterr().out.splitlines()[-1].startswith("likeliest: M2, M3")


def test_results_stream_side_by_side_and_refuse_bad_input_at_once():
    diagnoser = Diagnoser(example("polybox"))
    first, second = diagnoser.minimal(POLYBOX), diagnoser.minimal({**POLYBOX, "f": 2, "g": 0})
    pairs = [(next(first), next(second)) for _ in range(4)]
    assert sets(other for _, other in pairs) == [["A1", "M2"], ["A2"], ["M1", "M2"], ["M3"]]
    assert [one for one, _ in pairs] == first and next(first, None) is None
    for bad in ({"aa": 1}, {"a": 7}, "a", [1]):
        with pytest.raises(TMSError):
            diagnoser.minimum(bad)


@needs_data
@pytest.mark.parametrize("circuit", DXC_CIRCUITS)
def test_published_diagnoses(circuit):
    model = load(DATA / "dxc" / "models" / f"{circuit}.xml")
    diagnoser = Diagnoser(model)
    for path, published in dxc_scenarios(circuit):
        found = diagnoser.minimum(load_observations(path, model))
        assert sets(found) == sorted(map(sorted, published)), path.name


@needs_data
def test_a_multiplier_agrees_with_rc2_and_a_time_budget_cuts_it_short():
    model = load(DATA / "iscas85" / "c6288.bench")
    diagnoser, peer = Diagnoser(model), MaxSatRoute(model.netlist)
    observation = inject(model, 3, 3)
    assert len(diagnoser.minimum(observation)[0].faults) == len(
        next(peer.minimum(RC2(peer.formula), observation))
    )
    for query in (diagnoser.minimum, diagnoser.minimal, diagnoser.best):
        assert not query(inject(model, 30, 1), timeout=0.05).complete
    assert diagnoser.minimum(inject(model, 1, 1), timeout=600).complete


def dask_executor():
    from distributed import Client

    return Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor, dask_executor])
def test_batches_keep_their_order_and_survive_a_bad_row(pool):
    diagnoser = Diagnoser(example("polybox"))
    rows = [{**POLYBOX, "f": f, "g": g} for f in range(5) for g in range(5)] * 12
    rows[7] = {"f": "many"}
    done = []
    with pool() as workers:
        executor = workers.get_executor() if pool is dask_executor else workers
        results = diagnoser.diagnose_many(rows, executor=executor, progress=done.append)
    assert isinstance(results.pop(7), ReadingError) and done[-1] == len(rows)
    del rows[7]
    assert list(map(sets, results)) == list(map(sets, diagnoser.diagnose_many(rows)))
    assert list(map(sets, results)) == [sets(diagnoser.minimum(row)) for row in rows]
    assert sum(each.probability for each in results[0]) == pytest.approx(1)


def test_a_worker_loads_the_model_once(monkeypatch):
    diagnoser, loads, load_system = Diagnoser(example("polybox")), [], system.System.__init__
    monkeypatch.setattr(system.System, "__init__", lambda *a: loads.append(load_system(*a)))
    with ThreadPoolExecutor(2) as executor:
        diagnoser.diagnose_many([POLYBOX] * 50, executor=executor)
    assert 1 <= len(loads) <= 2


RELAY = {
    "modes": {"open": "not lit", "closed": "lit", "welded": "lit", "burnt": "not lit"},
    "faults": {"welded": 0.01, "burnt": 0.01},
}


@pytest.mark.parametrize("query", ["minimum", "minimal"])
def test_a_components_name_gives_its_mode_unless_it_is_faulty(write, query):
    model = from_dict({"observables": {"lit": "bool"}, "components": {"relay": RELAY}})
    diagnoser = Diagnoser(model)

    def faults(observation):
        return [each.faults for each in getattr(diagnoser, query)(observation)]

    assert faults({"lit": True}) == faults({"relay": "closed", "lit": True}) == [{}]
    assert faults({"relay": "open", "lit": True}) == [{"relay": "welded"}]
    rows = load_observations(write("o.csv", "relay,lit\nopen,0\nclosed,0\n"), model)
    assert faults(rows) == [{"relay": "burnt"}]
    assert diagnoser.conflicts(rows)[0].components == {"relay"}
    with pytest.raises(ReadingError, match="welded is a fault of relay"):
        diagnoser.minimum({"relay": "welded"})


@pytest.mark.parametrize("query", ["minimum", "minimal", "best"])
def test_a_component_whose_faults_add_up_to_one_is_faulty(query):
    doomed = {**RELAY, "faults": {"welded": 0.7, "burnt": 0.3}}
    model = from_dict({"observables": {"lit": "bool"}, "components": {"relay": doomed}})
    found = getattr(Diagnoser(model), query)({})
    assert {each.faults["relay"]: each.probability for each in found} == pytest.approx(
        doomed["faults"]
    )


def test_numbers_name_the_signals_of_a_netlist(write):
    diagnoser = Diagnoser(load(write("n.bench", "INPUT(1)\n2 = NOT(1)\n3 = NOT(2)\n")))
    probe = diagnoser.suggest_probe({1: 1, 3: 0}, among=[2, 3])
    assert probe == diagnoser.suggest_probe({"1": 1, "3": 0}, among=["2"]) and probe.variable == "2"


def test_a_pool_that_has_lost_a_worker_gives_each_row_the_error():
    with ProcessPoolExecutor(1) as pool:
        assert pool.submit(os._exit, 1).exception()
        results = Diagnoser(example("polybox")).diagnose_many([{}, {"f": 9}], executor=pool)
    assert list(map(type, results)) == [BrokenProcessPool, ReadingError]
