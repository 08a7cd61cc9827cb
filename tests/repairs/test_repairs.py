import gc
import pickle
import random
import weakref
from fractions import Fraction
from functools import cache
from importlib import import_module
from itertools import combinations, islice

import pytest
from pysat.solvers import Minisat22

from benchmarks.data import DATA
from data import needs_data
from tms import TMS, UnknownGroupError, UsageError, read_cnf
from tms.solvers import (
    CDCL,
    ISAT,
    Core,
    Correction,
    InterruptedSearchError,
    corrections,
    minimal_core,
    minimal_cores,
)
from tms.solvers.repairs import parts

ATOMS = 5
WORLDS = [
    {a if bits >> (a - 1) & 1 else -a for a in range(1, ATOMS + 1)} for bits in range(2**ATOMS)
]


def switch_at_random(engine, rng):
    def literal():
        return rng.choice((1, -1)) * rng.randint(1, ATOMS)

    name = rng.randrange(7)
    if rng.random() < 0.25:
        engine.switch(assume=[literal()], retract=sorted(engine.assumptions)[1:])
    elif name not in engine.groups:
        sizes = rng.choices([0, 1, 2, 3], [1, 20, 20, 10], k=rng.randint(0, 3))
        engine.add(name, [[literal() for _ in range(size)] for size in sizes])
    else:
        rng.choice([engine.remove, engine.enable, engine.enable, engine.disable])(name)


def members(found):
    return frozenset(found.groups | {f"{literal}" for literal in found.assumptions})


def brute_force(engine, background):
    """The minimal cores and corrections, with assumptions as text."""
    stated = {name: engine.clauses(name) for name in engine.groups if engine.is_enabled(name)}
    stated |= {f"{literal}": [[literal]] for literal in engine.assumptions}
    soft = frozenset(stated) - set(background)
    held = [{n for n in stated if all(world & set(c) for c in stated[n])} for world in WORLDS]
    held = [each for each in held if each >= stated.keys() - soft]
    fits = cache(lambda names: any(names <= each for each in held))
    subsets = [frozenset(c) for size in range(len(soft) + 1) for c in combinations(soft, size)]
    return (
        {s for s in subsets if not fits(s) and all(fits(s - {n}) for n in s)},
        {s for s in subsets if fits(soft - s) and not any(fits(soft - s | {n}) for n in s)},
    )


@pytest.mark.kernel
@pytest.mark.parametrize("seed", range(12))
def test_all_equal_brute_force_across_random_switches(seed, monkeypatch):
    for name in ("cores", "corrections") if seed % 2 else ():  # rotate from the start
        monkeypatch.setattr(import_module(f"tms.solvers.repairs.{name}"), "_FEW", 0)
    if seed % 4 > 1:  # take unrelated conflicts apart at the first chance
        monkeypatch.setattr(parts, "_FEW", 1)
        monkeypatch.setattr(parts, "_WORDS_A_SEARCH", 10**9)
    rng, engine = random.Random(seed), TMS()
    solvers = CDCL(engine), ISAT(engine)
    engine._network.garbage_slack = 0  # so that atoms are numbered anew
    for _ in range(80):
        switch_at_random(engine, rng)
        background = [name for name in engine.groups if name < seed % 3]
        scale = rng.choice([None, lambda: rng.randint(1, 4), lambda: rng.uniform(0.1, 9)])
        weights = {name: scale() for name in engine.groups} if scale else {}
        before = engine.labels(), engine.stats, list(engine.groups), engine.assumptions
        cores, repairs = brute_force(engine, background)

        next(corrections(engine, background=background), None)  # one that is left unfinished
        found = list(corrections(engine, background=background, weights=weights))
        assert set(map(members, found)) == repairs and len(found) == len(repairs)
        costs = [sum(Fraction(weights.get(n, 1)) for n in members(each)) for each in found]
        assert costs == sorted(costs) and [each.cost for each in found] == pytest.approx(costs)
        found = list(corrections(engine, background=background, weights=weights, order="any"))
        assert set(map(members, found)) == repairs and len(found) == len(repairs)
        assert sorted(each.cost for each in found) == pytest.approx(costs)
        one = minimal_core(engine, background=background)
        assert members(one) in cores if cores else one is None
        found = list(minimal_cores(engine, background=background))
        assert set(map(members, found)) == cores and len(found) == len(cores)
        assert (engine.labels(), engine.stats, list(engine.groups), engine.assumptions) == before

        assume = [rng.choice((1, -1)) * rng.randint(1, ATOMS) for _ in range(rng.randint(0, 2))]
        clauses = [
            c for name in engine.groups if engine.is_enabled(name) for c in engine.clauses(name)
        ]
        clauses += [[literal] for literal in [*engine.assumptions, *assume]]
        models = [world for world in WORLDS if all(world & set(clause) for clause in clauses)]
        for solver in solvers:
            assert solver.backbone(assume) == (set.intersection(*models) if models else None)
        assert engine.labels() == before[0] or not engine.consistent
        engine.check()


@pytest.mark.kernel
@pytest.mark.parametrize("seed", range(6))
def test_larger_theories_are_judged_by_minisat(seed):
    rng, engine = random.Random(seed), TMS()
    clauses = [[rng.choice((a, -a)) for a in rng.sample(range(1, 41), 3)] for _ in range(220)]
    engine.switch(add={i: [clause] for i, clause in enumerate(clauses)})

    def fits(names, *assume):
        return Minisat22([clauses[i] for i in names]).solve(assume)

    for core in islice(minimal_cores(engine), 3):
        assert not fits(core.groups) and all(fits(core.groups - {i}) for i in core.groups)
    everything = set(engine.groups)
    found = [each.groups for each in islice(corrections(engine), 20)]
    for groups in found:
        assert fits(everything - groups) and not any(
            fits(everything - groups | {i}) for i in groups
        )
    solver = CDCL(engine)
    for groups in found[::5]:
        engine.switch(enable=everything - groups, disable=groups)
        forced = {n for n in range(-40, 41) if n and not fits(everything - groups, -n)}
        assert solver.backbone() == forced


@needs_data
def test_cores_and_corrections_equal_those_that_marco_published():
    paths = sorted((DATA / "gcnf" / "marco").glob("test*"))
    assert len(paths) == 9
    for path in paths:
        cnf = read_cnf(path)
        groups = {0: []} | (cnf.groups or {i: [c] for i, c in enumerate(cnf.clauses, 1)})
        engine = TMS()
        engine.switch(add=groups)
        published = {"U": set(), "S": set()}
        for line in (
            (path.parent / "out" / "marco_py" / f"{path.name}.out").read_text().splitlines()
        ):
            kind, *numbers = line.split()
            published[kind].add(frozenset(map(int, numbers)))
        assert {core.groups for core in minimal_cores(engine, background=[0])} == published["U"]
        kept = {frozenset(groups) - {0} - c.groups for c in corrections(engine, background=[0])}
        assert kept == published["S"]


@pytest.fixture
def engine():
    engine = TMS()
    engine.switch(add={"rule": "a -> b", "a": "a", "no": "not b"})
    return engine


def test_a_listing_speaks_of_the_moment_of_its_call(engine):
    first, second = corrections(engine, weights={"a": 3, "rule": 2}), minimal_cores(engine)
    assert next(first) == Correction(frozenset({"no"}), frozenset(), 1)
    engine.remove("no")
    assert list(corrections(engine)) == [Correction(frozenset(), frozenset(), 0)]
    assert list(minimal_cores(engine)) == []
    assert [(set(each.groups), each.cost) for each in first] == [({"rule"}, 2), ({"a"}, 3)]
    assert list(second) == [Core(frozenset({"rule", "a", "no"}), frozenset())]


def test_what_is_kept_neither_holds_the_engine_nor_travels_with_it():
    engine = TMS()
    engine.switch(add={"a": "a", "no": "not a"})
    size = len(pickle.dumps(engine))
    assert len(list(corrections(engine))) == 2 and len(pickle.dumps(engine)) == size
    alive = weakref.ref(engine)
    del engine
    gc.collect()
    assert alive() is None


def test_a_core_that_is_known_needs_no_search_after_a_switch(engine):
    [core] = minimal_cores(engine)
    engine.add("more", "c or d")
    assert next(minimal_cores(engine, timeout=0)) == core


@pytest.mark.parametrize("weight", [0, -1, float("nan"), float("inf"), "2", None])
def test_bad_weights_are_refused_at_the_call(engine, weight):
    with pytest.raises(UsageError, match="weight of 'a'"):
        corrections(engine, weights={"a": weight})
    with pytest.raises(UnknownGroupError):
        corrections(engine, weights={"b": 1})


def test_each_query_ends_at_its_timeout():
    engine, holes = TMS(), 13
    pigeons = [[p * holes + h + 1 for h in range(holes)] for p in range(holes + 1)]
    apart = [[-a, -b] for hole in zip(*pigeons, strict=True) for a, b in combinations(hole, 2)]
    engine.switch(add={"apart": apart, **{i: [each] for i, each in enumerate(pigeons)}})
    for query in (
        lambda: next(corrections(engine, timeout=0.02)),
        lambda: next(minimal_cores(engine, timeout=0.02)),
        lambda: minimal_core(engine, timeout=0.02),
        lambda: CDCL(engine).backbone(timeout=0.02),
    ):
        with pytest.raises(InterruptedSearchError, match="time ran out"):
            query()
    engine.disable(0)
    assert minimal_core(engine) is None


@pytest.mark.parametrize("tie", [[], [[-100]], [[*range(1, 51), 101]]])
def test_unrelated_clashes_add_their_costs(tie):
    """A shared atom ties nothing if the background settles it, or if one value suits all."""
    engine, shared = TMS(), [100] * (tie == [[-100]])
    engine.switch(add={0: tie} | {s * i: [[s * i, *shared]] for i in range(1, 51) for s in (1, -1)})
    cores = [each.groups for each in minimal_cores(engine, background=[0])]
    assert len(cores) == 50 and set(cores) == {frozenset([i, -i]) for i in range(1, 51)}
    weights = {i: 1 + 2**i for i in range(1, 51)}
    found = islice(corrections(engine, background=[0], weights=weights), 1000)
    assert [each.cost for each in found] == list(range(50, 2050, 2))


@pytest.mark.parametrize("seed", range(40))
def test_parts_with_several_clashes_each(seed, monkeypatch):
    def listed(engine):
        cheapest = list(corrections(engine, background=[0], weights=weights))
        cores = list(minimal_cores(engine, background=[0]))
        return [each.cost for each in cheapest], set(cheapest), len(cores), set(cores)

    rng, engine = random.Random(seed), TMS()
    engine.add(0, [[-7], [7, rng.choice([-1, 1]), 2]])
    for name in range(1, 16):
        own = [2 * (name % 3) + 1, 2 * (name % 3) + 2]
        clause = [rng.choice((a, -a)) for a in rng.sample(own, rng.choice([1, 1, 2]))]
        engine.add(name, [clause + [7] * rng.randrange(2)])
    engine.assume(rng.choice([-1, 1]) * rng.randint(3, 7))
    weights = {name: rng.randint(1, 9) for name in range(1, 16)}
    monkeypatch.setattr(parts, "_FEW", 10**9)
    whole = listed(pickle.loads(pickle.dumps(engine)))
    monkeypatch.setattr(parts, "_FEW", 1)
    assert listed(engine) == whole


def test_an_unknown_order():
    with pytest.raises(UsageError, match="order is"):
        corrections(TMS(), order="largest")
