"""The benchmarks run, and their peers agree with us. No time is asserted."""

import importlib

import pytest

from benchmarks import report
from benchmarks.__main__ import PARTS


@pytest.mark.parametrize("part", PARTS)
def test_a_quick_run(part, tmp_path):
    for table in importlib.import_module(f"benchmarks.{part}").run(quick=True):
        assert table.rows and all(len(row) == len(table.columns) for row in table.rows)
        if table.draw:
            table.draw(tmp_path)
            assert list(tmp_path.glob("*.png"))


def test_publishing_keeps_the_columns_of_the_page(write, tmp_path, monkeypatch):
    monkeypatch.setattr(report, "DOCS", tmp_path)
    slot = "Above\n<!-- speed -->\n| Work | Ratio |\n| --- | ---: |\n| {} |\n<!-- end -->\nBelow\n"
    page = write("page.md", slot.format("old | 1"))
    report.Table("speed", ["Work", "Peer", "Ratio"], [["new", "MiniSat", 2]]).publish()
    assert page.read_text() == slot.format("new | 2")
