"""Cardinality constraints in the kernel, and in all that sits on it."""

import pickle
import random
from itertools import combinations, product

import pytest

from law import Mirror, eager, spelled_out
from reference import random_clauses
from tms import TMS, ClauseError, InputError, at_least, at_most, atom, saving
from tms.formulas import encoding
from tms.formulas.counting import Cardinality
from tms.solvers import CDCL, ISAT, corrections, minimal_cores, verify_proof

pytestmark = pytest.mark.kernel


def random_count(rng, atoms, longest=8):
    """Half of them are at-most-one as pairwise clauses, in any order."""
    chosen = rng.sample(range(1, atoms + 1), rng.randint(3, longest))
    literals = tuple(rng.choice((each, -each, -each)) for each in chosen)
    if rng.random() < 0.5:
        return [Cardinality(rng.randint(2, len(literals) - 1), literals)]
    pairs = [rng.sample(pair, 2) for pair in combinations(literals, 2)]
    return rng.sample(pairs, len(pairs)) + pairs[:1]


def random_group(rng, atoms, longest=8):
    return random_count(rng, atoms, longest) + random_clauses(rng, atoms, 2, (2, 2, 3, 4))


def models_of(clauses, atoms):
    everything = map(frozenset, product(*((each, -each) for each in range(1, atoms + 1))))
    return {model for model in everything if not any(map(model.isdisjoint, clauses))}


def repairing(resupport):
    engine = eager(resupport)
    engine._network.rebuild_roots = engine._network.search_limit = 1000
    return engine


@pytest.mark.parametrize("make", [eager, repairing])
@pytest.mark.parametrize("seed", range(8))
def test_the_law_holds_in_long_histories(make, resupport, seed):
    rng, mirror, atoms = random.Random(seed), Mirror(make(resupport)), 24
    states = set()
    for step in range(200):
        name = rng.randrange(7)
        add = {name: random_group(rng, atoms)} if step < 15 or rng.random() < 0.1 else {}
        kept = sorted(set(mirror.groups) - set(add))
        lost = rng.randint(0, 2 if mirror.engine.consistent else 5)
        mirror.switch(
            add=add,
            remove=set(add) & set(mirror.groups),
            disable=[each for each in kept if rng.random() < 0.03],
            enable=[each for each in kept if rng.random() < 0.2],
            retract=rng.sample(sorted(mirror.assumed), min(lost, len(mirror.assumed))),
            assume=[rng.choice((1, -1)) * rng.randint(1, atoms) for _ in range(rng.randint(0, 3))],
        )
        mirror.assert_law()
        states.add(mirror.engine.consistent)
        if step % 40 == 39:
            twin = pickle.loads(pickle.dumps(mirror.engine))
            twin.check()
            assert twin.labels() == mirror.engine.labels()
            assert twin.consistent == mirror.engine.consistent
    assert states == {True, False}


@pytest.mark.parametrize("seed", range(12))
def test_searches_agree_with_the_truth_table(seed, tmp_path):
    rng, atoms = random.Random(seed), 9
    mirror = Mirror(eager("aggressive"))
    engine, verdicts = mirror.engine, set()
    solver = CDCL(engine, proof=True)
    for _ in range(30):
        name = rng.randrange(4)
        mirror.switch(
            add={name: random_group(rng, atoms, 7), "all": [[a, -a] for a in range(1, atoms + 1)]},
            remove={name, "all"} & set(mirror.groups),
            retract=mirror.assumed,
            assume=[rng.randint(1, atoms)][: rng.randint(0, 1)],
        )
        facts = [[each] for each in mirror.assumed]
        expected = models_of(mirror.clauses(mirror.enabled) + facts, atoms)
        result = solver.solve()
        verdicts.add(result.satisfiable)
        assert result.satisfiable == bool(expected) == ISAT(engine).solve().satisfiable
        if expected:
            assert frozenset(result.model) in expected
            assert set(map(frozenset, solver.models())) == expected
            assert solver.backbone() == frozenset.intersection(*expected)
        else:
            units = [[each] for each in result.core.assumptions]
            assert not models_of(mirror.clauses(result.core.groups) + units, atoms)
            assert_proof(result.proof, mirror, tmp_path)
        mirror.assert_law()
    assert verdicts == {True, False}


def assert_proof(proof, mirror, folder):
    for name, clause in proof.clausal_core:
        assert set(clause) in map(set, spelled_out(mirror.groups[name]))
    for suffix in ("drup", "lrat"):
        proof.write(folder / f"proof.{suffix}")
        assert verify_proof(proof.formula, folder / f"proof.{suffix}")


@pytest.mark.parametrize("seed", range(10))
def test_repairs_are_those_of_the_clauses_that_counts_stand_for(seed):
    rng = random.Random(seed)
    groups = {name: random_group(rng, 8, 7) for name in range(7)}
    counted, spelled = eager("aggressive"), TMS()
    counted.switch(add=groups)
    spelled.switch(add={name: spelled_out(group) for name, group in groups.items()})
    for listing in (corrections, minimal_cores):
        ours, theirs = (
            sorted(sorted(each.groups) for each in listing(engine, background=[0]))
            for engine in (counted, spelled)
        )
        assert ours == theirs


def test_a_large_count_needs_no_new_atoms_and_explains_itself(tmp_path):
    engine = TMS()
    engine.add("budget", at_most(5000, *range(1, 20_001)))
    assert engine._network.capacity == 20_000
    assert len(engine.assume(*range(1, 5001)).assigned) == 20_000
    why = engine.why(-20_000)
    assert (why.groups, why.assumptions) == ({"budget"}, set(range(1, 5001)))
    assert engine.consequences(7) == set(range(-20_000, -5000))
    change = engine.switch(retract=[1], assume=[20_000])
    assert (change.assigned, change.unassigned) == ({-1, 20_000}, {1, -20_000})
    engine.save(tmp_path / "engine.json")
    for twin in (TMS.load(tmp_path / "engine.json"), engine.copy()):
        assert twin.labels() == engine.labels()
        with twin.context(remove=["budget"]):
            assert len(twin.labels()) == 5000
        assert len(twin.retract(2).unassigned) == 15_001


@pytest.mark.parametrize("seed", range(20))
def test_any_operands_count_as_in_a_network(seed, monkeypatch):
    rng = random.Random(seed)
    literals = [atom(rng.choice((1, -1)) * rng.randint(1, 5)) for _ in range(9)]
    operands = [*literals[:5], literals[5] | literals[6], literals[7] & literals[8]]
    formula = at_most(rng.randint(3, 5), *operands) & at_least(rng.randint(2, 3), *operands)
    plain, counted, rewritten = TMS(), TMS(), TMS()
    plain.add(0, formula)
    monkeypatch.setattr(encoding, "_LARGEST_NETWORK", 0)
    counted.add(0, formula)
    rewritten.add(0, counted.clauses(0))
    assert counted.__getstate__()["version"] == 2
    expected = sorted(map(sorted, CDCL(plain).models()))
    assert sorted(map(sorted, CDCL(counted).models())) == expected
    assert sorted(map(sorted, CDCL(rewritten).models())) == expected


def test_pairwise_clauses_stay_as_given_and_cost_a_visit_each():
    pairs = [[-b, -a] for a, b in combinations(range(1, 101), 2)]
    random.Random(0).shuffle(pairs)
    engine = TMS()
    engine.switch(add={"one": pairs}, assume=[1])
    before = engine.stats
    engine.switch(retract=[1], assume=[2])
    work = engine.stats - before
    assert (work.assigned, work.unassigned) == (2, 2)
    assert work.visits < 400
    assert engine.clauses("one") == pairs
    assert engine.support(-7).clause == (-7, -2)
    assert engine.__getstate__()["version"] == 1


@pytest.mark.parametrize("count", [(1, [1, 2, 3]), (3, [1, 2, 3]), (2, [1, -1, 3])])
def test_a_damaged_count_is_refused(count, tmp_path):
    with pytest.raises(ClauseError):
        TMS().add(0, [Cardinality(*count)])
    groups = [[0, True, [dict(zip(("at least", "of"), count, strict=True))]]]
    state = {**TMS().__getstate__(), "groups": groups}
    saving.write(tmp_path / "engine.json", "itms engine", state, 2)
    with pytest.raises(InputError, match="damaged"):
        TMS.load(tmp_path / "engine.json")
