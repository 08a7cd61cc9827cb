"""Stores what a release must stay compatible with. Run it with that release's own Python:

python tests/compatibility/record.py tests/compatibility/releases/COMMIT
"""

import json
import pickle
import sys
from pathlib import Path

import samples
import surface
from tms import TMS
from tms.models import load


def write_lines(path, mapping):
    """One key a line, so that a difference is easy to read."""
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in mapping.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def record(folder):
    folder.mkdir(parents=True)
    write_lines(folder / "surface.json", surface.api() | surface.commands())
    for name, sample in samples.samples().items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(sample))
    views = {path.name: pickle.loads(path.read_bytes()) for path in sorted(folder.glob("*.pickle"))}
    engine = {"engine": samples.filled(TMS())}
    for name, saved in (engine | samples.estimators() | samples.monitors()).items():
        file = f"{type(saved).__name__}-{name}.saved"
        saved.save(folder / file)
        views[file] = saved
    views.update({path.name: load(path) for path in sorted(samples.MODELS.iterdir())})
    write_lines(folder / "views.json", samples.view(views))


if __name__ == "__main__":
    record(Path(sys.argv[1]))
