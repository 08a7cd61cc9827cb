import json
import subprocess
import sys
from subprocess import PIPE

import pytest

from tms.models.loading import EXAMPLES

NAMED = "c 1 rain\nc 2 wet\np cnf 3 2\n-1 2 0\n-2 -3 0\n"


def test_solve(tms_command, write):
    run = tms_command("solve", "-", stdin="p cnf 2 2\n1 0\n-1 -2 0\n")
    assert (run.returncode, run.stdout) == (10, "s SATISFIABLE\nv 1 -2 0\n")
    run = tms_command("solve", write("u.cnf", "p cnf 1 2\n1 0\n-1 0\n"))
    assert (run.returncode, run.stdout) == (20, "s UNSATISFIABLE\n")


def test_why(tms_command, write):
    file = write("n.cnf", NAMED)
    run = tms_command("why", file, "-3", "--assume", "rain")
    assert run.stdout.splitlines()[-1] == "3. wet (2), so -3  [cnf]"
    assert "Contradiction" in tms_command("why", file, "2", "--assume", "1", "--assume", "3").stdout
    assert tms_command("why", file, "wet").returncode == 1


def test_diagnose(tms_command):
    run = tms_command("diagnose", EXAMPLES / "adder.bench", EXAMPLES / "adder.csv", "--json")
    assert json.loads(run.stdout) == {
        "diagnoses": [
            {"faults": {"ripple": "faulty"}, "probability": pytest.approx(0.5)},
            {"faults": {"sum1": "faulty"}, "probability": pytest.approx(0.5)},
        ]
    }


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "missing.cnf"], "missing.cnf: No such file or directory"),
        (["solve", "bad.cnf"], "bad.cnf:2: expected a literal, not '\\x1b[2J'"),
        (["why", "n.cnf", "wett"], "n.cnf: there is no variable 'wett'; did you mean 'wet'?"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(tms_command, write, arguments, message):
    write("bad.cnf", "p cnf 1 1\n\x1b[2J 0\n")
    write("n.cnf", NAMED)
    run = tms_command(*arguments)
    assert (run.returncode, run.stdout, run.stderr) == (2, "", f"tms: {message}\n")


FUEL = EXAMPLES / "fuel-line.yaml"


def test_estimate(tms_command, tmp_path):
    run = tms_command("estimate", FUEL, FUEL.with_suffix(".csv"), "-k", "1", "--json")
    assert json.loads(run.stdout.splitlines()[2]) == {
        "step": 3,
        "states": [
            {"modes": {"valve": "stuck"}, "probability": 1, "faults": [[3, "valve", "stuck"]]}
        ],
    }
    run = tms_command("estimate", FUEL, FUEL.with_suffix(".csv"), "--explain", "--plot", "b.png")
    assert "valve = stuck FAULT" in run.stdout and "Contradiction" in run.stdout
    assert (tmp_path / "b.png").read_bytes().startswith(b"\x89PNG")


def test_estimate_answers_each_line_as_it_arrives(tmp_path):
    command = [sys.executable, "-m", "tms.cli", "estimate", FUEL, "-", "--json"]
    with subprocess.Popen(command, stdin=PIPE, stdout=PIPE, text=True, cwd=tmp_path) as process:
        for number, lines in enumerate(["cmd,meter\nopen,some", "close,zero"], 1):
            print(lines, file=process.stdin, flush=True)
            assert json.loads(process.stdout.readline())["step"] == number
    assert process.returncode == 0


def test_simulate_feeds_estimate(tms_command):
    scenario = tms_command("simulate", FUEL, "--steps", "7").stdout
    assert (
        len(tms_command("estimate", FUEL, "-", "--json", stdin=scenario).stdout.splitlines()) == 7
    )


def test_check(tms_command, write):
    assert tms_command("check", FUEL).returncode == 0
    run = tms_command("check", write("m.yaml", FUEL.read_text().replace("0.01", "1")))
    assert run.returncode == 2 and "m.yaml:11: the fault probabilities" in run.stderr


def test_diagnose_rows_in_processes(tms_command, write):
    rows = write("rows.csv", "a0,b0,sum0\n1,0,1\n1,maybe,0\n1,0\n1,1,1\n")
    run = tms_command("diagnose", EXAMPLES / "adder.bench", rows, "--jobs", "2", "--json")
    lines = list(map(json.loads, run.stdout.splitlines()))
    assert [line["row"] for line in lines] == [1, 2, 3, 4] and run.returncode == 2
    assert "rows.csv:3" in lines[1]["error"] and "rows.csv:4" in lines[2]["error"]
    assert lines[3]["diagnoses"] == [{"faults": {"sum0": "faulty"}, "probability": 1}]


def test_diagnose_explains_and_probes(tms_command):
    files = EXAMPLES / "polybox.yaml", EXAMPLES / "polybox.csv"
    output = tms_command("diagnose", *files, "--query", "minimal", "--explain", "--probe").stdout
    assert "cannot all be healthy: A1, M1, M2" in output and "Measure x next" in output


def test_solve_prints_every_declared_variable(tms_command):
    words = tms_command("solve", "-", stdin="p cnf 1500 1\n1 0\n").stdout.split()[2:]
    assert [int(word) for word in words if word != "v"] == [1, *range(-2, -1501, -1), 0]
    lines = tms_command("solve", "-", stdin="p cnf 2000000000 1\n7 0\n").stdout.splitlines()
    assert lines[1].endswith("are left out") and lines[2:] == ["v 7 0"]


@pytest.mark.parametrize("command", [["core"], ["why"], ["verify", "p"]], ids=lambda c: c[0])
def test_queries_are_not_passed_over_in_silence(tms_command, write, command):
    write("p", "0\n")
    run = tms_command(command[0], write("q.icnf", "p inccnf\n1 0\na -1 0\n"), *command[1:])
    assert "warning" in run.stderr and "queries of this iCNF file are passed over" in run.stderr


def test_help_and_usage_errors(tms_command):
    assert "estimate" in tms_command("--help").stdout
    assert "--lenient" in tms_command("estimate", "--help").stdout
    for arguments in (["solve"], ["estimate", FUEL], ["solve", "f", "--seed", "x"], ["nothing"]):
        run = tms_command(*arguments)
        assert run.returncode == 2 and "Error" in run.stderr and "Traceback" not in run.stderr
