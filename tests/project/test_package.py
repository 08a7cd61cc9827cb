"""The package as users install it: outside the checkout, beside a `models.py` of their own."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
pytestmark = pytest.mark.packaging


def run(*command, cwd):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The work tree as it stands, committed afresh, so that nothing built here leaks in."""
    folder = tmp_path_factory.mktemp("repository")
    for name in run("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    run("git", "init", cwd=folder)
    run("git", "add", ".", cwd=folder)
    run("git", "-c", "user.name=t", "-c", "user.email=t@t.example", "commit", "-m", "t", cwd=folder)
    return folder


@pytest.mark.parametrize("route", ["wheel", "sdist", "git"])
def test_installs_and_runs(repository, tmp_path, route):
    python = os.environ.get("TMS_PYTHON", sys.executable)
    run(python, "-m", "venv", "env", cwd=tmp_path)
    scripts = tmp_path / "env" / "bin"
    if route == "git":
        source = f"git+{repository.as_uri()}"
    else:
        run(sys.executable, "-m", "build", "--sdist", "-o", tmp_path / "dist", cwd=repository)
        [source] = (tmp_path / "dist").iterdir()
    if route == "wheel":
        run(scripts / "pip", "wheel", "--no-deps", source, cwd=tmp_path)
        [source] = tmp_path.glob("*.whl")
    run(scripts / "pip", "install", source, cwd=tmp_path)

    [package] = (tmp_path / "env").glob("lib/python*/site-packages/tms")
    assert (package / "py.typed").exists()
    assert not {"models", "solvers", "cli"} & {path.name for path in package.parent.iterdir()}
    (tmp_path / "models.py").write_text("MINE = True\n")
    program = "import models, tms.models; print(models.MINE, tms.models.example('adder').name)"
    assert run(scripts / "python", "-c", program, cwd=tmp_path) == "True adder\n"
    examples = package / "models" / "examples"
    command = ["diagnose", examples / "adder.bench", examples / "adder.csv", "--json"]
    assert len(json.loads(run(scripts / "tms", *command, cwd=tmp_path))["diagnoses"]) == 2
    command = ["estimate", examples / "fuel-line.yaml", examples / "fuel-line.csv", "--json"]
    last = run(scripts / "tms", *command, "--html", "run.html", cwd=tmp_path).splitlines()[-1]
    assert json.loads(last)["states"][0]["modes"] == {"valve": "stuck"}
    assert "<script" in (tmp_path / "run.html").read_text()


def lowest(requirements):
    return [re.sub(">=([^,]*).*", r"==\1", requirement) for requirement in requirements]


def test_the_lowest_versions_that_are_allowed(repository, tmp_path, monkeypatch):
    """They build the package, and run the tests of the command line, the readers and the manual."""
    monkeypatch.setenv("TMS_UNOPTIMISED", "1")
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())
    project, tools = settings["project"], settings["build-system"]["requires"]
    extras = [*project["optional-dependencies"]["plot"], *project["optional-dependencies"]["graph"]]
    pinned = lowest([*tools, *project["dependencies"], *extras])
    assert all("==" in requirement for requirement in pinned)
    run(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    scripts = tmp_path / "env" / "bin"
    run(scripts / "pip", "install", "--no-compile", *pinned, "pytest", "hypothesis", cwd=tmp_path)
    run(scripts / "pip", "install", "--no-build-isolation", repository, cwd=tmp_path)
    tests = ["cli", "compatibility", "models/test_native.py", "project/test_docs.py"]
    run(scripts / "pytest", "-q", *(repository / "tests" / name for name in tests), cwd=tmp_path)
