import random

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, rule, run_state_machine_as_test

from benchmarks.data import DATA, cnf_answers
from data import needs_data
from law import eager
from reference import assert_answer, clauses_of, propagate, random_clauses, satisfiable
from tms import TMS, read_cnf
from tms.solvers import CDCL, minimal_core, verify_proof

ATOMS = 60


def engine_of(groups):
    engine = TMS()
    engine.switch(add=groups)
    return engine


@pytest.mark.kernel
@pytest.mark.parametrize("make", [TMS, eager], ids=["default", "eager"])
def test_switches_and_solves_agree_with_pysat(make, resupport, tmp_path):
    """Random 3-SAT near its threshold, with implications and units so that level 0 matters."""
    conflicts, answers = [], set()
    seeds, names = st.integers(0, 10**6), st.integers(0, 11)
    literals = st.lists(st.integers(-ATOMS, ATOMS).filter(bool), max_size=3)

    class Machine(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.engine = make(resupport)
            rng = random.Random(len(conflicts))
            self.engine.switch(add={name: random_clauses(rng, ATOMS, 24) for name in range(10)})
            self.solvers = [CDCL(self.engine, proof=True), CDCL(self.engine, restarts="nested")]
            for solver in self.solvers:
                solver._search.reduction_interval = 3

        @rule(name=names, seed=seeds)
        def replace(self, name, seed):
            shape = (24, (3,)) if name < 10 else (4, (1, 2, 2, 2))
            group = random_clauses(random.Random(seed), ATOMS + 3, *shape)
            self.engine.switch(add={name: group}, remove={name} & set(self.engine.groups))

        @rule(name=names)
        def toggle(self, name):
            if name in self.engine.groups:
                (self.engine.disable if self.engine.is_enabled(name) else self.engine.enable)(name)

        @rule(assume=literals)
        def assume_instead(self, assume):
            self.engine.switch(retract=self.engine.assumptions, assume=assume)

        @rule(assume=literals, budget=st.sampled_from([None, None, None, 2]))
        def solve(self, assume, budget):
            engine, labels = self.engine, self.engine.labels()
            for solver in self.solvers:
                result = solver.solve(assume, conflicts=budget)
                if result.satisfiable is not None:
                    assert_answer(engine, result, assume)
                    answers.add(result.satisfiable)
                if result.proof:
                    result.proof.write(tmp_path / "p.lrat")
                    assert verify_proof(result.proof.formula, tmp_path / "p.lrat")
                assert engine.labels() == labels
            assert not engine.consistent or labels == propagate(
                clauses_of(engine), engine.assumptions
            )
            engine.check()

        def teardown(self):
            conflicts.append(self.solvers[0].conflicts)

    run_state_machine_as_test(Machine, settings=settings(max_examples=120, stateful_step_count=40))
    assert sum(conflicts) > 2000 and answers == {True, False}


def test_lemmas_are_in_force_exactly_while_their_groups_are():
    hard = random_clauses(random.Random(0), 80, 420)
    engine = engine_of({"first": hard[:210], "second": hard[210:], "aside": [["a", "b"]]})
    solver = CDCL(engine)
    assert solver.solve().core.groups == {"first", "second"}
    learnt, conflicts, labels = solver.lemmas, solver.conflicts, engine.labels()
    assert learnt > 20 and not labels
    engine.switch(remove=["aside"], assume=["c"])
    assert solver.lemmas == learnt
    engine.disable("second")
    assert solver.lemmas < learnt / 2
    engine.enable("second")
    assert solver.lemmas == learnt
    assert solver.solve().satisfiable is False and solver.conflicts == conflicts
    engine.switch(remove=["second"], add={"second": []})
    assert solver.solve().satisfiable


def test_a_lemma_outlives_the_assumption_that_it_was_learnt_under():
    engine = engine_of(
        {"g": [[*clause, "~on"] for clause in random_clauses(random.Random(0), 60, 330)]}
    )
    solver = CDCL(engine)
    with engine.context(assume=["on"]):
        assert solver.solve().core.assumptions == {"on"}
    conflicts = solver.conflicts
    assert "~on" in solver.solve().model and solver.lemmas >= conflicts > 10


def test_runs_are_deterministic_and_the_schedule_is_selectable():
    clauses = random_clauses(random.Random(1), 170, 740)

    def run(**options):
        solver = CDCL(engine_of({"g": clauses}), **options)
        return solver.solve().satisfiable, solver.conflicts, solver._search.restarts

    assert run() == run() != run(seed=1)
    assert run(restarts="none")[2] == 0 < run(restarts="nested")[2]


@needs_data
@pytest.mark.parametrize(("file", "expected"), cnf_answers("quick") + cnf_answers("timed"))
def test_known_answers(file, expected):
    cnf = read_cnf(DATA / file)
    result = CDCL(cnf.engine()).solve()
    assert result.satisfiable == expected
    assert not expected or all(result.model.intersection(clause) for clause in cnf.clauses)


@pytest.mark.parametrize("seed", range(15))
def test_nothing_can_be_dropped_from_a_minimal_core(seed):
    rng = random.Random(seed)
    engine = engine_of({name: random_clauses(rng, 14, 3, (2, 3, 3)) for name in range(25)})
    engine.assume(1, -2, 3)
    before = engine.stats
    core = minimal_core(engine, [4], background=[0])
    assert engine.stats == before and 0 not in core.groups

    def holds(groups, assumptions):
        return satisfiable(clauses_of(engine, {0, *groups}), assumptions)

    assert not holds(core.groups, core.assumptions)
    assert all(holds(core.groups - {name}, core.assumptions) for name in core.groups)
    assert all(holds(core.groups, core.assumptions - {each}) for each in core.assumptions)
    assert minimal_core(engine_of({"g": [[1, 2]]})) is None


@needs_data
def test_marcos_cores(tms_command):
    for answers in sorted((DATA / "gcnf/marco/out/marco_py").glob("*.out")):
        lines = [line.split() for line in answers.read_text().splitlines()]
        cores = [set(words[1:]) for words in lines if words[:1] == ["U"]]
        output = tms_command("core", DATA / "gcnf/marco" / answers.stem).stdout.split()
        assert set(output[2:-1]) - {"v"} in cores if cores else output[1] == "SATISFIABLE"


@needs_data
@pytest.mark.parametrize("name", ["example", "test250", "edn_20403_8.cnf_0.03000000.unsat"])
def test_toysolvers_cores(name):
    cnf = read_cnf(DATA / "gcnf" / "toysolver" / f"{name}.gcnf")
    core = minimal_core(cnf.engine(), background={0} & set(cnf.groups))

    def holds(groups):
        return satisfiable(
            [clause for group in {0, *groups} for clause in cnf.groups.get(group, ())]
        )

    assert not holds(core.groups)
    assert all(holds(core.groups - {group}) for group in sorted(core.groups)[:5])


@needs_data
def test_icnf_answers(tms_command):
    path = DATA / "icnf/msat/regression2.icnf"
    expected = [f"s {word}ISFIABLE" for word in path.with_suffix(".icnf.ref").read_text().split()]
    assert tms_command("solve", path).stdout.splitlines() == expected
    for path in sorted((DATA / "icnf/cadical").glob("*.icnf")):
        clauses, expected = [], []
        for query in read_cnf(path).queries:
            clauses += query.clauses
            expected.append(
                f"s {'' if satisfiable(clauses, query.assumptions) else 'UN'}SATISFIABLE"
            )
        lines = tms_command("solve", path).stdout.splitlines()
        assert [line for line in lines if line.startswith("s")] == expected
