import random

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import run_state_machine_as_test

from benchmarks import circuits
from law import Mirror, clauses, counts, eager, law_machine
from reference import random_clauses
from tms import TMS

pytestmark = pytest.mark.kernel
engines = pytest.mark.parametrize("make", [TMS, eager], ids=["default", "eager"])


@engines
def test_state_machine(make, resupport):
    machine = law_machine(lambda: make(resupport), st.one_of(clauses, clauses, counts()))
    run_state_machine_as_test(machine, settings=settings(max_examples=120, stateful_step_count=50))


def gate_clauses(rng, output):
    inputs = [rng.choice((1, -1)) * rng.randint(max(1, output - 9), output - 1) for _ in range(3)]
    del inputs[rng.randint(1, 3) :]
    return [[-output, x] for x in inputs] + [[output, *(-x for x in inputs)]]


@engines
@pytest.mark.parametrize("seed", range(12))
def test_long_histories_on_deeper_theories(make, resupport, seed):
    run_long_history(make(resupport), seed)


def run_long_history(engine, seed):
    """Circuits with stray clauses: support chains, loops and contradictions all occur."""
    rng = random.Random(seed)
    mirror = Mirror(engine)
    atoms = 36
    mirror.switch(add={out: gate_clauses(rng, out) for out in range(7, atoms + 1)})
    mirror.switch(assume=range(1, 7))
    states = set()
    for _ in range(250):
        flipped = rng.sample(sorted(mirror.assumed), min(len(mirror.assumed), rng.randint(0, 3)))
        stray = [literal for literal in mirror.assumed if abs(literal) > 6 and rng.random() < 0.5]
        off = sorted(set(mirror.groups) - mirror.enabled)
        name = -rng.randint(1, 3)
        add = {name: random_clauses(rng, atoms, 2, (1, 2, 2, 2, 3, 5))} if seed % 2 else {}
        mirror.switch(
            add=add,
            remove=set(add) & set(mirror.groups),
            disable=rng.sample(range(7, atoms + 1), rng.choice((0, 0, 1))),
            enable=[group for group in off if rng.random() < 0.5],
            retract=flipped + stray,
            assume=[-literal for literal in flipped if abs(literal) <= 6]
            + [rng.randint(7, atoms) for _ in range(rng.choice((0, 0, 1)))],
        )
        mirror.assert_law(check=seed < 6 or rng.random() < 0.1)
        states.add(mirror.engine.consistent)
    assert states == {True, False}


@pytest.mark.parametrize("seed", range(3))
def test_dense_runs_between_local_switches(resupport, seed):
    """With the default thresholds: rebuilds, sketches, and repair after them."""
    rng = random.Random(seed)
    mirror = Mirror(TMS(resupport))
    circuit = circuits.generated(1000)
    mirror.switch(add={1: circuit.clauses()}, assume=circuit.inputs)
    rebuilt = 0
    for step in range(60):
        flipped = rng.sample(sorted(mirror.assumed), 1 if step % 20 > 15 else 16)
        before = mirror.engine.stats.unassigned + len(mirror.engine.labels())
        mirror.switch(
            retract=flipped,
            assume=[-literal for literal in flipped],
            add={0: random_clauses(rng, 330, 1)},
            remove=[0] * (step > 0),
        )
        rebuilt += mirror.engine.stats.unassigned == before
        mirror.assert_law(check=step % 20 == 19)
    assert rebuilt > 30
