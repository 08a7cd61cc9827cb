"""Gent's theorems, on the testbed's scans."""

import pytest

from benchmarks.watches import SCANS, ask, build


@pytest.fixture(scope="module")
def testbed(tmp_path_factory):
    return build(tmp_path_factory.mktemp("testbed"))


def test_checks_per_branch_are_linear_on_random_trees(testbed):
    for size in (2, 3, 10, 60, 200):
        for seed in range(12):
            results = {scan: ask(testbed, "tree", scan, size, seed) for scan in SCANS}
            assert not any(wrong for _, _, wrong in results.values())
            branches, checks, _ = results["circular"]
            assert checks <= branches * (2 * size - 2)
            branches, checks, _ = results["restored"]
            assert checks <= branches * size
    assert branches > 20 and checks > 1000


@pytest.mark.parametrize("size", [100, 200, 400])
def test_scanning_from_the_start_is_quadratic_on_the_worst_case(testbed, size):
    assert ask(testbed, "worst", "from start", size)[1] >= size * (size - 1) // 2
    assert ask(testbed, "worst", "circular", size)[1] == 2 * size - 2
