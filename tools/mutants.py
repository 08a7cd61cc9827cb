"""Shows that the law's state machine bites: breaks the kernel one way at a time and runs it."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
MUTANTS = {
    "resupport accepts a loop": (
        "if is_safe_support(self, ref, var):",
        "if True:",
    ),
    "repair flips a label that it does not watch": (
        "for i in range(2, clause.size):  # it must be watched",
        "for i in range(2, 2):  # it must be watched",
    ),
    "a lost label does not wake its clauses": (
        "&= ~PARKED\n            self.pending.push(berth.clause)",
        "&= ~PARKED",
    ),
    "a label that is kept forgets the clauses that waited for it": (
        "if is_kept or self._implies(",
        "if self._implies(",
    ),
    "a count keeps its dependents when it loses what it fired on": (
        "if self.counts.has_fired_on(ref, var):",
        "if False:",
    ),
}


def state_machine_passes(tree: Path) -> bool:
    build = [sys.executable, "setup.py", "--quiet", "build", "--build-lib", "lib"]
    subprocess.run(build, cwd=tree, check=True, env={**os.environ, "TMS_UNOPTIMISED": "1"})
    test = [str(Path(sys.executable).with_name("pytest")), "-x", "-q", "--tb=line", "--no-summary"]
    test += ["--hypothesis-profile=unshrunk", "tests/kernel/test_law.py::test_state_machine"]
    environment = {**os.environ, "PYTHONPATH": str(tree / "lib")}
    return subprocess.run(test, cwd=ROOT, env=environment, check=False).returncode == 0


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        tree = Path(folder, "tree")
        shutil.copytree(ROOT, tree, ignore=shutil.ignore_patterns(".*", "build", "*.so"))
        target = tree / "tms" / "kernel" / "network.py"
        source = target.read_text()
        if not state_machine_passes(tree):
            sys.exit("the state machine fails on the kernel as it is")
        survivors = []
        for name, (sound, broken) in MUTANTS.items():
            if source.count(sound) != 1:
                sys.exit(f"the mutant {name!r} no longer fits network.py")
            target.write_text(source.replace(sound, broken))
            survived = state_machine_passes(tree)
            print(f"{'SURVIVED' if survived else 'caught'}: {name}", flush=True)
            survivors += [name] * survived
    return len(survivors)


if __name__ == "__main__":
    sys.exit(main())
