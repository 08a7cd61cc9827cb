import pytest

from benchmarks.data import HAS_DATA, NO_DATA

needs_data = pytest.mark.skipif(not HAS_DATA, reason=NO_DATA)
