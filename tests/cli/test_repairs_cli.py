import json
import random
import signal
import subprocess
import sys
from itertools import combinations, product

import pytest

from tms import InputError, InputWarning
from tms.wcnf import is_wcnf, parse_wcnf

CLASH = "p cnf 2 4\n1 0\n-1 0\n-1 2 0\n-2 0\n"
OLD = "c old\np wcnf 3 5 100\n100 1 2 0\n101 -1 -2 0\n3 1 0\n5 2 0\n2 -2\n0\n"
NEW = "c new\r\n3 1 0\r\nh 1 2 0\r\nh -1 -2 0\r\n5 2 0 1 -2 0\r\n0 1 0\r\n"


def test_cores_corrections_and_backbone(tms_command):
    run = tms_command("cores", "-", stdin=CLASH)
    assert run.returncode == 20
    assert sorted(run.stdout.splitlines()) == ["s UNSATISFIABLE", "v 1 2 0", "v 1 3 4 0"]
    lines = tms_command("corrections", "-", stdin=CLASH).stdout.splitlines()
    assert lines[:2] == ["s UNSATISFIABLE", "v 1 0"] and set(lines[2:]) == {"v 2 3 0", "v 2 4 0"}
    run = tms_command("corrections", "-", stdin="p gcnf 1 2 1\n{0} 1 0\n{1} 1 -1 0\n")
    assert (run.returncode, run.stdout) == (10, "s SATISFIABLE\nv 0\n")
    run = tms_command("backbone", "-", stdin="p cnf 3 3\n1 2 0\n1 -2 0\n-1 -3 0\n")
    assert (run.returncode, run.stdout) == (10, "s SATISFIABLE\nv 1 -3 0\n")
    run = tms_command("cores", "-", "--timeout", "0", stdin=CLASH)
    assert (run.returncode, run.stdout.splitlines()[-1]) == (0, "s UNKNOWN")


@pytest.mark.parametrize(
    ("text", "flags", "code", "ending"),
    [
        (OLD, [], 30, "o 5\ns OPTIMUM FOUND\n"),
        (NEW, [], 30, "o 4\ns OPTIMUM FOUND\nv -1 2\n"),
        ("h 1 0\nh -1 0\n1 2 0\n", [], 20, "s UNSATISFIABLE\n"),
        (CLASH, ["--maxsat"], 30, "o 1\ns OPTIMUM FOUND\nv -1 -2\n"),
        (
            f"{2**62 + 1} 1 0\n{2**62} -1 0\n7 0\n",
            ["--maxsat"],
            30,
            f"o {2**62 + 7}\ns OPTIMUM FOUND\nv 1\n",
        ),
    ],
)
def test_maxsat(tms_command, text, flags, code, ending):
    run = tms_command("solve", "-", *flags, stdin=text)
    assert run.returncode == code and ending in run.stdout and not run.stderr


def test_the_optimum_of_a_random_file_is_that_of_brute_force(tms_command, write):
    rng = random.Random(1)
    soft = [
        (rng.randint(1, 50), [rng.choice((a, -a)) for a in rng.sample(range(1, 10), 2)])
        for _ in range(70)
    ]

    def cost(model):
        return sum(weight for weight, clause in soft if not set(clause) & set(model))

    run = tms_command("solve", write("r.wcnf", "".join(f"{w} {a} {b} 0\n" for w, (a, b) in soft)))
    *_, last, _, values = run.stdout.splitlines()
    least = min(map(cost, product(*((a, -a) for a in range(1, 10)))))
    assert last == f"o {least}" and cost(list(map(int, values.split()[1:]))) == least


def pigeons(weights):
    """One hole too few, which no search proves in time."""
    count = len(weights) - 1
    holes = [range(i * count + 1, (i + 1) * count + 1) for i in range(count + 1)]
    hard = [
        f"h -{a} -{b} 0\n" for hole in zip(*holes, strict=True) for a, b in combinations(hole, 2)
    ]
    return "".join(
        hard + [f"{w} {' '.join(map(str, own))} 0\n" for w, own in zip(weights, holes, strict=True)]
    )


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
@pytest.mark.parametrize("weights", [[1] * 17, range(20, 3, -1)])
def test_a_signal_gives_the_best_model_so_far(write, stop, weights):
    command = [
        sys.executable,
        "-m",
        "tms.cli",
        "solve",
        write("p.wcnf", pigeons(weights)),
        "--bits",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as run:
        costs = [int(run.stdout.readline().split()[1])]
        while costs[-1] > min(weights):
            costs.append(int(run.stdout.readline().split()[1]))
        run.send_signal(stop)
        status, bits = run.stdout.read().splitlines()
    assert (status, run.returncode) == ("s SATISFIABLE", 10) and costs == sorted(set(costs))[::-1]
    assert sum("1" in bits[2 + 16 * i : 18 + 16 * i] for i in range(17)) == 16


def test_a_timeout_gives_the_best_model_so_far(tms_command, write):
    run = tms_command("solve", write("p.wcnf", pigeons([1] * 13)), "--timeout", 3)
    assert "o 1\ns SATISFIABLE\nv " in run.stdout and run.returncode == 10


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("h 1 0\n1.5 2 0\n", "f:2: expected h or a whole weight from 0, not '1.5'"),
        ("h 1 0\n-3 2 0\n", "f:2: expected h or a whole weight"),
        ("h 1\nh 2 0\n", "f:2: expected a literal"),
        ("h 1 0\n\n4 2", "f:3: the last clause has no closing 0"),
        ("h 9999999999 0\n", "f:1: expected a literal up to"),
        ("p wcnf 1\n", "f:1: expected the header"),
        ("h 1 0\np wcnf 1 1\n", "f:2: the header must come once"),
    ],
)
def test_bad_wcnf(text, message):
    assert is_wcnf(text.encode(), ".cnf")
    with pytest.raises(InputError, match=message):
        parse_wcnf(text.encode(), "f")


def test_a_wcnf_file_that_is_cut_between_clauses_warns():
    with pytest.warns(InputWarning, match="cut off"):
        assert parse_wcnf(b"p wcnf 2 2\n9 1 0\n", "f") == ([], [(9, [1])], 2)


def test_many_diagnoses_are_shown_as_groups(tms_command, write):
    bench = "".join(
        f"INPUT({c}0)\nOUTPUT({c}4)\n" + "".join(f"{c}{i + 1} = NOT({c}{i})\n" for i in range(4))
        for c in "abc"
    )
    seen = json.dumps({f"{c}{i}": i == 0 for c in "abc" for i in (0, 4)})
    command = "diagnose", write("c.bench", bench), write("seen.json", seen)
    page = write("page.html", "")
    lines = tms_command(*command, "--html", page).stdout.splitlines()
    assert lines[0].startswith("Diagnoses: 64") and "        4  one of b1, b2, b3, b4" in lines
    assert lines[4:6] == ["Suspects", "     0.25  a1"] and len(lines) == 17
    assert "one of b1, b2, b3, b4" in page.read_text()
    listed = json.loads(tms_command(*command, "--json").stdout)
    assert list(listed) == ["diagnoses"] and len(listed["diagnoses"]) == 64
    top = json.loads(tms_command(*command, "--json", "-k", "7").stdout)["diagnoses"]
    assert top == listed["diagnoses"][:7]
    compact = json.loads(tms_command(*command, "--json", "--compact").stdout)
    assert (compact["total"], compact["complete"], compact["suspects"]["c2"]) == (
        64,
        True,
        pytest.approx(0.25),
    )
    assert compact["nodes"][-1] == {"all_of": [0, 1, 2]} and len(compact["nodes"][0]["one_of"]) == 4


NAMED = "c 1 gps\nc 2 radio\np cnf 2 2\n-1 2 0\n-1 -2 0\n"


def test_why_searches_where_propagation_has_no_answer(tms_command):
    for asked in ("~gps", "gps"):
        run = tms_command("why", "-", asked, stdin=NAMED)
        assert run.returncode == 0 and "~gps" in run.stdout.splitlines()[-1]
    assert [tms_command("why", "-", *each, stdin=NAMED).returncode for each in (["radio"], [])] == [
        1,
        1,
    ]
    run = tms_command("why", "-", stdin="p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n")
    assert run.returncode == 0 and "Contradiction" in run.stdout


def test_the_backbone_has_its_names(tms_command):
    assert tms_command("backbone", "-", stdin=NAMED).stdout == "s SATISFIABLE\nc ~gps\nv -1 0\n"


def test_a_model_as_bits(tms_command):
    run = tms_command("solve", "-", "--bits", stdin="h -1 -2 0\n3 1 0\n5 2 0\n")
    assert run.stdout.endswith("s OPTIMUM FOUND\nv 01\n")
    run = tms_command("solve", "-", "--bits", stdin="p cnf 6 3\n1 0\n-2 0\n4 0\n")
    assert run.stdout == "s SATISFIABLE\nv 100100\n"
