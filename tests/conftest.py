import gc
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

sys.path.append(str(Path(__file__).parents[1]))  # for benchmarks; last, so a checked build wins

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("unshrunk", settings.get_profile("seeded"), phases=[Phase.generate])
settings.load_profile("seeded")


@pytest.fixture(params=["aggressive", "conservative"])
def resupport(request):
    return request.param


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def tms_command(tmp_path):
    def run(*arguments, stdin=None):
        return subprocess.run(
            [sys.executable, "-m", "tms.cli", *map(str, arguments)],
            input=stdin,
            capture_output=True,
            text=True,
            cwd=tmp_path,
        )

    return run


def pytest_collection_finish():
    """The collector would go through every imported library again and again."""
    gc.freeze()
    gc.set_threshold(20_000)
