"""Search and switches find a circuit's flow for themselves. Work is counted, not timed."""

from random import Random

import pytest

from benchmarks import atpg, circuits, workloads
from benchmarks.orders import Order
from benchmarks.switching import churn
from tms import TMS
from tms.solvers import CDCL

pytestmark = pytest.mark.kernel
CIRCUIT = circuits.generated(3000)
GATES = {  # of a signal from three others
    "mux": lambda o, s, a, b: [[-s, -a, o], [-s, a, -o], [s, -b, o], [s, b, -o]],
    "majority": lambda o, *x: [
        [n * o, -n * x[i], -n * x[i - 1]] for n in (1, -1) for i in range(3)
    ],
    "wide": lambda o, *x: circuits.gate_clauses("nor", o, list(x)),
    "guarded": lambda o, a, b, _: [
        [-1000 - o, *c] for c in circuits.gate_clauses("xor", o, [a, b])
    ],
}


def solved(engine, solver):
    model = solver.solve().model
    clauses = [c for name in engine.groups if engine.is_enabled(name) for c in engine.clauses(name)]
    assert model is None or all(model.intersection(clause) for clause in clauses)
    return model is not None


@pytest.mark.parametrize("kind", GATES)
def test_an_input_is_followed_through_any_kind_of_gate_with_few_decisions(kind):
    rng, order, engine = Random(0), Order("shuffled"), TMS()
    gates = [GATES[kind](o, *rng.sample(range(max(1, o - 20), o), 3)) for o in range(11, 400)]
    clauses = [clause for gate in gates for clause in gate]
    guards = sorted({-clause[0] for clause in clauses if clause[0] < -1000})
    engine.switch(add={0: order.clauses(clauses)}, assume=order.literals(guards))
    solver = CDCL(engine)
    assert solved(engine, solver) and solver.conflicts < 5
    counts = []
    for _ in range(250):
        with engine.context(assume=[order.literal(rng.choice((1, -1)) * rng.randint(1, 10))]):
            assert solver.solve()
        counts.append(solver.decisions)
    assert solved(engine, solver) and counts[-1] - counts[-50] <= 100


@pytest.mark.parametrize("name", ["file", "shuffled", "named"])
def test_a_test_for_a_fault_takes_few_decisions(name):
    order, engine = Order(name), TMS()
    engine.add(0, order.clauses(CIRCUIT.clauses()))
    solver = CDCL(engine)
    solver.solve()
    before = solver.decisions
    for fault in atpg.faults(CIRCUIT, 60, 0):
        with engine.context(add={1: order.clauses(fault.cone)}):
            solved(engine, solver)
    assert solver.decisions - before < 60 * 12


def test_the_flow_is_kept_as_gates_come_in_any_order_and_go():
    rng, order, engine = Random(0), Order("shuffled"), TMS()
    engine._network.garbage_slack = 0
    solver = CDCL(engine)
    for number, gate in enumerate(rng.sample(CIRCUIT.gates, len(CIRCUIT.gates))):
        engine.add(number, order.clauses(gate))
        assert number % 20 or solved(engine, solver)
    for number in rng.sample(engine.groups, 100):
        clauses = engine.clauses(number)
        engine.remove(number)
        assert solved(engine, solver)
        engine.add(number, clauses)
    for _ in range(20):
        before = solver.decisions
        for literal in order.literals(s * each for each in CIRCUIT.inputs for s in (1, -1)):
            with engine.context(assume=[literal]):
                assert solver.solve()
    assert solved(engine, solver) and solver.decisions - before < len(CIRCUIT.inputs)


def test_the_first_switches_of_a_shuffled_circuit_do_no_more_work():
    def visits(workload):
        engine = workload.engine()
        before = engine.stats
        for switch in workload.switches:
            engine.switch(**switch)
        return (engine.stats - before).visits

    given = workloads.flips(CIRCUIT, 200)
    shuffled = Order("shuffled").workload(given)
    assert churn(shuffled, "aggressive") == 1 and visits(shuffled) < 1.1 * visits(given)
