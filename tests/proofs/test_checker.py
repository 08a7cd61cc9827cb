"""The checker on other solvers' proofs, and on proofs that must not pass."""

import random
import shutil
import subprocess

import pytest
from pysat.solvers import Solver

from benchmarks.data import DATA, cnf_answers
from data import needs_data
from reference import random_clauses, satisfiable
from tms import TMS, InputError, UsageError, read_cnf
from tms.solvers import CDCL, verify_proof

pytestmark = pytest.mark.kernel
CLASH = [[1, 2], [1, -2], [-1, 2], [-1, -2]]
CUBE = [[a, b, c] for a in (1, -1) for b in (2, -2) for c in (3, -3)]
PUBLISHED = [
    "example-4-vars.drat",
    "example-4-vars.lrat",
    "example-Schur.drat",
    "example-Schur.drup",
]
PUBLISHED += [f"uuf-{size}-1.{kind}" for size in (30, 100) for kind in ("drat", "lrat")]
PYSAT = ["cadical103", "cadical153", "cadical195", "glucose3", "glucose4", "glucose42"]
PYSAT += ["gluecard3", "gluecard4", "lingeling", "maplechrono", "maplecm"]


def dimacs(clauses):
    atoms = max(abs(literal) for clause in clauses for literal in clause)
    return f"p cnf {atoms} {len(clauses)}\n" + "".join(map(line, clauses))


def line(numbers):
    return " ".join(map(str, [*numbers, 0])) + "\n"


def binary(text, has_ids=False):
    data = bytearray()
    for words in map(str.split, text.splitlines()):
        data += b"d" if "d" in words else b"a"
        for number in map(int, words[has_ids + 1 :] if "d" in words else words):
            value = 2 * abs(number) + (number < 0)
            while value > 127:
                data.append(value & 127 | 128)
                value >>= 7
            data.append(value)
    return bytes(data)


def unsatisfiable_formulas():
    rng = random.Random(0)
    formulas = [random_clauses(rng, atoms, 6 * atoms) for atoms in (10, 20, 40, 60, 90, 120)]
    formulas += [
        list(read_cnf(DATA / f).clauses) for f, sat in cnf_answers("quick")[::3] if not sat
    ]
    return [clauses for clauses in formulas if all(clauses) and not satisfiable(clauses)]


@needs_data
@pytest.mark.parametrize("name", PUBLISHED)
def test_drat_trims_examples(write, name):
    proof = DATA / "drat" / name
    formula = proof.with_suffix(".cnf")
    assert verify_proof(formula, proof) and verify_proof(
        str(formula), write("p", proof.read_bytes())
    )
    assert verify_proof(read_cnf(formula), proof, proof.suffix[1:])
    assert verify_proof(formula, write("p", binary(proof.read_text(), name.endswith("lrat"))))


@pytest.mark.skipif(not shutil.which("cadical"), reason="needs cadical on the PATH")
def test_cadicals_default_proofs(write, tmp_path):
    for clauses in unsatisfiable_formulas():
        formula = write("f.cnf", dimacs(clauses))
        run = subprocess.run(["cadical", formula, tmp_path / "p"], capture_output=True)
        assert run.returncode == 20 and verify_proof(formula, tmp_path / "p")


@pytest.mark.parametrize("name", PYSAT)
@pytest.mark.plain
def test_pysats_proofs(write, name):
    for clauses in unsatisfiable_formulas():
        with Solver(name, bootstrap_with=clauses, with_proof=True) as solver:
            assert not solver.solve()
            assert verify_proof(clauses, write("p", "\n".join(solver.get_proof())))


def test_maplesats_proofs_once_their_numbers_are_put_right(write):
    """PySAT's MapleSAT may write each variable as the next one, which proves something else."""
    for clauses in unsatisfiable_formulas():
        with Solver("maplesat", bootstrap_with=clauses, with_proof=True) as solver:
            assert not solver.solve()
            proof = write("p", "\n".join(solver.get_proof()))
        shifted = [[x + 1 if x > 0 else x - 1 for x in clause] for clause in clauses]
        assert verify_proof(clauses, proof) or verify_proof(shifted, proof)


@pytest.mark.parametrize(
    "text",
    [
        "1 2 0\n1 0\n2 0\n0\n",
        "1\n2 0\n1 0 2\n0\n0\n",
        "1 2 0 1 0\n2 0 0\n",
        "1 2 0\n1 0\n2 0\n",
        "%RUPD32 3 8" + " " * 245 + "\n1 2 0\n1 0\n2 0\n0\n",
        "c by a solver\no proof DRUP\n1 2 0 c a note\nd 9 0\n1 0\nd 1 0\n2 0\ns UNSATISFIABLE\n",
        "-4 1 0\n-4 2 0\n4 -1 -2 0\n1 2 0\n1 0\n2 0\n0\n",
        "9 7 0 0\n10 1 2 0 1 2 0\n11 1 0 10 3 4 0\n12 2 0 11 5 6 0\n13 0 11 12 7 8 0\n",
        "9 1 2 0 -5 1 2 -6 1 2 -7 -8 0 10 1 0 9 3 4 0\n11 2 0 10 5 6 0\n12\n0 10 11 7 8 0\n",
        binary("d 5 0\n1 2 0\n1 0\n2 0\n0\n"),
        "d 5 0\n1 2 0\n1 0\n2 0\n0\n".encode("utf-16-le"),
    ],
    ids=range(11),
)
def test_forms_that_solvers_write(write, text):
    assert verify_proof(CUBE, write("p", text))
    assert not verify_proof(CUBE[:-1], write("p", text))


def test_a_rat_step_heeds_every_live_clause(write):
    assert "p:1: the lemma does not" in verify_proof([[1], [2]], write("p", "-1 0\n0\n")).reason
    assert not verify_proof([[1], [2]], write("p", "d 1 0\n-1 0\n0\n"))
    assert not verify_proof([[1], [2]], write("p", "2 d 1 0\n3 -1 0 0\n4 0 3 1 0\n"))
    assert "resolvent with 2" in verify_proof(CLASH[:3], write("p", "4 -1 0 -1 3 0\n")).reason


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1 0\n2", "p:2: .*cut off"),
        ("1 x 0\n", "p:1: expected an integer, not 'x'"),
        ("1_0 0\n", "p:1: expected an integer"),
        (b"a\x02\x04\0a\x02", "p: step 2: .*cut off"),
        (b"a\x82\0", "p: step 1: a number is damaged"),
    ],
    ids=range(5),
)
def test_a_damaged_file_is_no_verdict(write, content, message):
    with pytest.raises(InputError, match=message):
        verify_proof(CUBE, write("p", content))


def test_a_formula_is_a_file_or_numbers(write):
    proof = write("u.drup", "1 0\n0\n")
    assert verify_proof(str(write("u.cnf", dimacs(CLASH))), str(proof))
    with pytest.raises(UsageError, match="speaks of numbers"):
        verify_proof([["a"], ["~a"]], proof)


def mutated(text, rng):
    lines = [each.split() for each in text.splitlines()]
    for _ in range(rng.randrange(4)):
        words = rng.choice(lines)
        place = rng.randrange(len(words))
        words[place : place + rng.randrange(2)] = [str(rng.randint(-14, 14))] * rng.randrange(2)
        lines.insert(rng.randrange(len(lines)), list(rng.choice(lines)))
        lines = [each for each in lines if each] or [["0"]]
    return "".join(" ".join(words) + "\n" for words in lines)


def random_drat(rng, clauses):
    """Deletions make many short lemmas RAT, which is where a checker could go wrong."""
    steps = [f"d {line(c)}" for c in rng.sample(clauses, rng.randrange(len(clauses)))]
    steps += map(line, random_clauses(rng, 6, 4, (1, 1, 2)))
    return "".join(sorted(steps, key=lambda step: rng.random() + (step[0] != "d") * 0.7)) + "0\n"


def random_lrat(rng, count):
    steps = [f"{count} d {line(rng.sample(range(1, count + 1), rng.randrange(count)))}"]
    for key in range(count + 1, count + 5):
        hints = [rng.choice((1, 1, -1)) * rng.randint(1, key) for _ in range(rng.randrange(4))]
        literals = random_clauses(rng, 4, 1, (0, 1, 1, 2))[0]
        steps.append(line([key, *literals, 0, *hints]))
    return "".join(steps)


def outcome(formula, path):
    try:
        return bool(verify_proof(formula, path))
    except InputError:
        return None


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.plain
def test_no_random_proof_of_a_satisfiable_formula_verifies(write, seed):
    rng = random.Random(seed)
    verified = 0
    for _ in range(400):
        clauses = random_clauses(rng, 4, 8, (1, 2, 2, 2, 3, 3))
        drat, lrat = random_drat(rng, clauses), random_lrat(rng, len(clauses))
        for content in (drat, lrat, binary(drat), binary(lrat, True)):
            if outcome(clauses, write("p", content)):
                verified += 1
                assert not satisfiable(clauses), (clauses, content)
    assert verified > 50


@pytest.mark.parametrize("seed", range(8))
def test_no_mutated_proof_of_a_satisfiable_formula_verifies(write, seed):
    rng = random.Random(seed)
    clauses = random_clauses(rng, 12, 110)
    engine = TMS()
    engine.add("g", clauses)
    proof = CDCL(engine, proof=True).solve().proof
    weakened = list(clauses)
    while not satisfiable(weakened):
        place = rng.randrange(len(clauses))
        weakened[place] = [*clauses[place], rng.choice((1, -1)) * rng.randint(1, 12)]
    for format in ("drup", "lrat", "tracecheck"):
        text = "".join(proof.lines(format))
        assert verify_proof(clauses, write("p", text))
        assert not any(outcome(weakened, write("p", mutated(text, rng))) for _ in range(150))
