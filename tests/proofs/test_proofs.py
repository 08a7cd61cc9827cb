import pickle
import random

import dratify
import pytest

from benchmarks.data import DATA, cnf_answers
from data import needs_data
from reference import random_clauses, satisfiable
from tms import TMS, InputError, all_of, any_of, exactly_one, read_cnf
from tms.solvers import CDCL, verify_proof

FORMATS = ["drup", "lrat", "tracecheck"]


def dratify_accepts(formula, drup):
    atoms = max((abs(literal) for clause in formula for literal in clause), default=0)
    body = "".join(" ".join(map(str, [*clause, 0])) + "\n" for clause in formula)
    cnf = dratify.parse_dimacs(f"p cnf {atoms} {len(formula)}\n{body}")
    return dratify.check_proof(cnf, drup, check_rat=False).ok


def assert_accepted(proof, formula, folder):
    assert dratify_accepts(formula, "".join(proof.lines()))
    for format in FORMATS:
        proof.write(folder / "proof", format)
        assert verify_proof(formula, folder / "proof"), format


@pytest.fixture(scope="module")
def refuted():
    engine = TMS()
    engine.add("g", [[1, -1], *random_clauses(random.Random(0), 50, 260)])
    return CDCL(engine, proof=True).solve().proof


@needs_data
@pytest.mark.parametrize("file", [file for file, answer in cnf_answers("quick") if not answer])
def test_proofs_of_the_quick_files(file, tmp_path):
    cnf = read_cnf(DATA / file)
    assert_accepted(CDCL(cnf.engine(), proof=True).solve().proof, list(cnf.clauses), tmp_path)


@pytest.mark.kernel
def test_proofs_after_switches(tmp_path):
    rng = random.Random(3)
    engine = TMS()
    engine.switch(add={name: random_clauses(rng, 50, 42) for name in range(5)})
    solver, proofs = CDCL(engine, proof=True), []
    for _ in range(40):
        name = rng.randrange(5)
        unit = [[rng.randint(1, 50)], ["x", 1], ["~x", 2]]
        engine.switch(remove=[name], add={name: random_clauses(rng, 50, 40) + unit})
        with engine.context(assume=[rng.randint(1, 50)]):
            proofs.append(solver.solve([-rng.randint(1, 50)]).proof)
    assert len(list(filter(None, proofs))) > 10
    for proof in filter(None, proofs):
        assert proof.numbers["x"] == 51
        assert_accepted(proof, proof.formula, tmp_path)


def test_clausal_and_variable_cores(refuted):
    clauses = [clause for _, clause in refuted.clausal_core]
    assert not satisfiable(clauses) and len(clauses) < 260
    assert refuted.variable_core == {abs(literal) for clause in clauses for literal in clause}


@pytest.mark.parametrize("format", FORMATS)
def test_damaged_proofs_are_rejected(refuted, write, format):
    lines = list(refuted.lines(format))
    formula = refuted.formula
    assert not verify_proof(formula, write("p", "".join(lines[: len(lines) // 2])), format)
    assert not verify_proof(formula, write("p", "".join(lines[len(lines) // 2 :])), format)
    weaker = [clause if i % 2 else [*clause, 99] for i, clause in enumerate(formula)]
    assert satisfiable(weaker) and not verify_proof(weaker, write("p", "".join(lines)), format)
    with pytest.raises(InputError, match="cut off"):
        verify_proof(formula, write("p", "7 8"), format)


def test_tracecheck_takes_records_and_antecedents_in_any_order(write):
    trace = "7 0 6 5 0\n5 * 2 1 0\n6 -1 0 4 3 0\n1 1 2 0 0\n2 1 -2 0 0\n3 -1 2 0 0\n4 -1 -2 0 0\n"
    assert verify_proof(None, write("t", trace))
    assert "does not follow" in verify_proof(None, write("t", trace.replace("0 4 3", "0 4"))).reason
    assert "cycle" in verify_proof(None, write("t", trace.replace("* 2 1", "* 2 7"))).reason


def test_the_commands(tms_command, write):
    file = write("u.cnf", "p cnf 2 5\n1 2 0\n1 -2 0\n1 2 0\n-1 2 0\n-1 -2 0\n")
    for name in ("p.drup", "p.lrat", "p.trace"):
        assert tms_command("solve", file, "--proof", name).returncode == 20
        assert tms_command("verify", file, name).stdout == "s VERIFIED\n"
    run = tms_command("verify", write("s.cnf", "p cnf 2 1\n1 2 0\n"), "p.drup")
    assert run.returncode == 1 and run.stdout.endswith("s NOT VERIFIED\n")
    assert tms_command("core", file).stdout.split("\n")[1] in ("v 1 2 4 5 0", "v 2 3 4 5 0")


def test_a_result_with_a_proof_pickles():
    engine = TMS()
    engine.switch(
        add={"g": random_clauses(random.Random(0), 30, 180), "one": exactly_one(*range(1, 21))}
    )
    result = CDCL(engine, proof=True).solve(["x"])
    twin = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(result))))
    assert twin.core == result.core
    for part in ("formula", "numbers", "clausal_core", "variable_core"):
        assert getattr(twin.proof, part) == getattr(result.proof, part)
    assert all(list(twin.proof.lines(each)) == list(result.proof.lines(each)) for each in FORMATS)


@pytest.mark.parametrize("pairs", [3, 8, 40])
def test_a_clausal_core_shows_no_auxiliary_atom(pairs):
    """With 40 pairs, the core over the atoms alone would have 2**40 clauses."""
    engine = TMS()
    some = any_of(*(all_of(2 * i + 1, 2 * i + 2) for i in range(pairs)))
    engine.switch(add={"some": some, "none": [[-2 * i - 1, -2 * i - 2] for i in range(pairs)]})
    clauses = [clause for _, clause in CDCL(engine, proof=True).solve().proof.clausal_core]
    assert {type(literal) for clause in clauses for literal in clause} == {int}
    assert not satisfiable(clauses)
    assert (max(map(max, clauses)) == 2 * pairs) == (pairs < 40)
