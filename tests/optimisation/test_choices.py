import random
from itertools import product

import pytest

from tms.solvers import best_first


@pytest.mark.parametrize("seed", range(20))
def test_best_first_lists_what_passes_in_order(seed):
    rng = random.Random(seed)
    choices = {
        key: {value: rng.choice((0.1, 0.5, rng.random())) for value in "xyz"} for key in range(5)
    }
    nogoods = [{key: rng.choice("xyz") for key in rng.sample(range(5), 2)} for _ in range(8)]
    asked = []

    def test(values):
        asked.append(values)
        return next((list(bad) for bad in nogoods if bad.items() <= values.items()), None)

    found = list(best_first(choices, test))
    assert len(asked) <= len(found) + len(nogoods)
    everything = [dict(enumerate(values)) for values in product("xyz", repeat=5)]
    assert sorted(str(values) for values, _ in found) == [str(v) for v in everything if not test(v)]
    weights = [weight for _, weight in found]
    assert weights == pytest.approx(sorted(weights, reverse=True))
