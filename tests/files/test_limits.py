"""Files past the stated limits are refused, in a process with little memory."""

import gzip
import lzma
import subprocess
import sys

import pytest

from tms.models import example_files

resource = pytest.importorskip("resource")
CAP = 1 << 30
ALIASES = "a0: &a0 [x, x]\n" + "".join(
    f"a{i}: &a{i} [*a{i - 1}, *a{i - 1}]\n" for i in range(1, 60)
)
ENTITIES = '<!DOCTYPE x [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><xmpl>&b;</xmpl>'
OUTSIDE = '<!DOCTYPE x [<!ENTITY a SYSTEM "other.txt">]><xmpl>&a;</xmpl>'
KIND = "kinds: {k: {modes: {m: " + " or ".join(["mode = m"] * 20_000) + "}}}\n"
INSTANCES = KIND + "components:\n" + "".join(f"  c{i}: {{kind: k}}\n" for i in range(5000))
DEEP = (
    "components: {c: {modes: {m: " + "(c = m and (c = m or " * 5000 + "c = m" + "))" * 5000 + "}}}"
)
CASES = {
    "nested.yaml": (lambda: "a: " + "[" * 100_000, "nesting is limited"),
    "nested.json": (lambda: "[" * 100_000 + "]" * 100_000, "nesting is limited"),
    "nested.xml": (lambda: "<a>" * 100_000, "XML is limited"),
    "aliases.yaml": (lambda: ALIASES, "aliases may expand"),
    "cycle.yaml": (lambda: "a: &a [*a]", "not defined yet"),
    "entities.xmpl": (lambda: ENTITIES, "entities are not supported"),
    "outside.xmpl": (lambda: OUTSIDE, "entities are not supported"),
    "instances.yaml": (lambda: INSTANCES, "a model is limited"),
    "formula.yaml": (lambda: DEEP, "nested at most"),
    "long.yaml": (lambda: "# comment\n" * 1_000_000, "YAML is limited"),
    "counts.l2": (lambda: "L211\nenums\n999999999\n999999999\n", "a type has 1 to"),
    "bomb.yaml.gz": (lambda: gzip.compress(b" " * 2**20) * 4096, "unpacks to over"),
    "bomb.cnf.xz": (lambda: lzma.compress(b"1 0\n" * 2**20) * 1024, "unpacks to over"),
    "binary.csv": (lambda: bytes(range(1, 256)) + b"\0", "not a text file"),
}


@pytest.mark.parametrize("name", CASES)
def test_refused(write, tmp_path, name):
    make, message = CASES[name]
    path = write(name, make())
    command = ["solve"] if ".cnf" in name else ["check"]
    if name.endswith(".csv"):
        command = ["estimate", example_files()["fuel-line"][0]]
    run = subprocess.run(
        [sys.executable, "-m", "tms.cli", *command, path],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP)),
        capture_output=True,
        text=True,
        cwd=tmp_path,
    )
    [line] = run.stderr.splitlines()
    assert run.returncode == 2 and name in line and message in line
