"""The benchmarks run, and their peers agree with us. No time is asserted."""

import importlib

import pytest

from benchmarks.__main__ import PARTS


@pytest.mark.parametrize("part", PARTS)
def test_a_quick_run(part, tmp_path):
    for table in importlib.import_module(f"benchmarks.{part}").run(quick=True):
        assert table.rows and all(len(row) == len(table.columns) for row in table.rows)
        if table.draw:
            table.draw(tmp_path)
            assert list(tmp_path.glob("*.png"))
