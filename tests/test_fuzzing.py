"""What fuzzing has found stays fixed, and the targets keep working."""

from pathlib import Path

import pytest

import fuzzing
from tms import TMSError

pytestmark = pytest.mark.kernel
FOUND = sorted(Path(__file__).with_name("found").glob("*/*"))


@pytest.mark.parametrize("path", FOUND, ids=lambda path: f"{path.parent.name}-{path.name}")
def test_findings_are_refused_cleanly(path):
    with pytest.raises(TMSError):
        getattr(fuzzing, path.parent.name)(path.read_bytes())


@pytest.mark.parametrize(("name", "samples"), fuzzing.seeds().items(), ids=fuzzing.seeds())
def test_the_seeds_are_accepted(name, samples):
    for sample in samples:
        assert getattr(fuzzing, name)(sample) is None
