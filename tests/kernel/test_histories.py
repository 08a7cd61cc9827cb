"""Long histories on theories of mixed shapes, too large for the state machine."""

import os
import random

import pytest
from pysat.solvers import Minisat22

from benchmarks.circuits import gate_clauses
from tms import TMS

pytestmark = pytest.mark.kernel


def group(rng, atoms):
    def literals(count, below=atoms + 1):
        near = range(max(1, below - rng.choice((6, atoms))), below)
        return [rng.choice((a, -a)) for a in rng.choices(near, k=count)]

    output, shape = rng.randint(8, atoms), rng.random()
    if shape < 0.15:
        return gate_clauses("xor", output, literals(2, output))
    if shape < 0.75:
        return gate_clauses(rng.choice(["and", "nor"]), output, literals(rng.randint(1, 4), output))
    if shape < 0.8:
        members = literals(4, output)
        return [members, *([-a, -b] for i, a in enumerate(members) for b in members[:i])]
    return [literals(rng.choice((1, 2, 2, 2, 3, 3, 3, 5)))]


@pytest.mark.parametrize("seed", range(int(os.environ.get("TMS_HISTORIES", 12))))
def test_labels_are_minisats_and_clauses_come_back_as_given(resupport, seed):
    rng, engine = random.Random(seed), TMS(resupport)
    atoms = rng.choice((20, 60, 150))
    network = engine._network
    network.inline_limit = rng.choice((1, 4, 48))
    network.level_slack = rng.choice((-(2**20), 0, 64))
    network.garbage_slack = rng.choice((0, 1 << 14))
    network.search_limit = rng.choice((3, 256))
    network.rebuild_roots, network.rebuild_slack = rng.choice([(8, 32), (2, 0), (1000, 0)])
    groups = {name: group(rng, atoms) for name in range(int(atoms * rng.uniform(0.4, 1)))}
    engine.switch(add=groups)
    for step in range(150):
        assumed = sorted(engine.assumptions)
        retract = rng.sample(assumed, min(len(assumed), rng.choice((0, 1, 1, 3, 12))))
        assume = [-each for each in retract if rng.random() < 0.8]
        assume += [rng.choice((1, -1)) * rng.randint(1, atoms) for _ in range(rng.randint(0, 2))]
        replaced, off, on = (rng.sample(list(groups), rng.randint(0, n)) for n in (1, 1, 3))
        if not engine.consistent and rng.random() < 0.8:
            conflict = engine.conflict()
            off = [*off, *sorted(conflict.groups)[:1]]
            retract, assume = sorted({*retract, *sorted(conflict.assumptions)[:1]}), assume[:-1]
        groups |= (added := {name: group(rng, atoms) for name in replaced})
        before = engine.labels()
        change = engine.switch(
            add=added, remove=replaced, disable=off, enable=on, assume=assume, retract=retract
        )
        assert before - change.unassigned | change.assigned == engine.labels()
        if step % 3:  # the check completes a sketch, so it must not follow every switch
            engine.check()
        clauses = [c for name in groups if engine.is_enabled(name) for c in groups[name]]
        switch_on = atoms + 1  # so that MiniSat lists what its unit clauses imply
        with Minisat22([[-switch_on, *clause] for clause in clauses]) as judge:
            is_consistent, implied = judge.propagate([switch_on, *engine.assumptions])
        assert engine.consistent == is_consistent
        assert not is_consistent or engine.labels() == set(implied) - {switch_on}
    assert {name: engine.clauses(name) for name in groups} == groups
    assert engine.copy().labels() == engine.labels()
