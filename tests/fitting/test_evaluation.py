"""The signals of a whole table are those that the monitor works out row by row."""

import random

import numpy as np
import pytest

from tms.models import ModelError, from_dict
from tms.models.logs.ordering import Row
from tms.solvers import Monitor
from tms.solvers.fitting.evaluation import Evaluation
from tms.solvers.fitting.table import LogTable


def model_of(signal, **more):
    return from_dict(
        {
            "signals": {"a": "2 * a", "c": {"signal": "a", "minus": "b"}},
            "observables": {"x": {"signal": signal, "thresholds": [1e9], **more}},
            "components": {"part": {"modes": {"ok": None}}},
        }
    )


def both(model, rows):
    monitor, watched = Monitor(model), []
    for row in rows:
        monitor.update(row.time, row.cells)
        watched.append(monitor.signals["x"])
    with np.errstate(all="ignore"):
        table = LogTable(rows, ["a", "b"], lambda *_: None)
        numbers = Evaluation(model, table, {}, model.gauges["x"].signal).numbers()
    return numbers, np.array(watched, float)


def log(jitter=0.0, every=1):
    rng = random.Random(0)
    return [
        Row(
            None,
            t + rng.uniform(0, jitter),
            {n: rng.gauss(1, 1) for n in "ab"[: 1 + (t % every == 0)]},
        )
        for t in range(60)
    ]


@pytest.mark.parametrize("every", [1, 3])
@pytest.mark.parametrize(
    "signal",
    [
        "-c ^ 2 / abs(b) + exp(a)",
        "sqrt(a) * log(b)",
        "median(a, b, 1) - min(a, b) + max(a, b, c)",
        "if(a > b and c <= 1 or a = 0, a, sqrt(b))",
        "lag(a, 3) + rate(c, 2)",
        "rate(b)",
        "previous(b) - previous(c, 3)",
    ],
)
def test_each_operation(signal, every):
    numbers, watched = both(model_of(signal), log(every=every))
    assert not np.isnan(watched).all()
    np.testing.assert_allclose(numbers, watched, atol=1e-9)


def test_a_median_and_a_baseline():
    numbers, watched = both(model_of("c", smooth=5), log())
    np.testing.assert_allclose(numbers[5:], watched[5:])
    numbers, watched = both(model_of("c", baseline=20), log())
    np.testing.assert_allclose(numbers[20:], watched[20:])


def test_previous_counts_samples_whatever_their_times_and_is_saved(tmp_path):
    rows, model = log(jitter=0.8), model_of("previous(b, 2)")
    for numbers in both(model, rows):
        assert numbers[2:].tolist() == [row.cells["b"] for row in rows[:-2]]
    monitor = Monitor(model)
    for row in rows[:9]:
        monitor.update(row.time, row.cells)
    monitor.save(tmp_path / "state")
    monitor = Monitor.load(tmp_path / "state")
    monitor.update(rows[9].time, rows[9].cells)
    assert monitor.signals["x"] == rows[7].cells["b"]


@pytest.mark.parametrize(
    "signal", ["previous(a, 0)", "previous(a, 1.5)", "previous(a, b)", "previous(2)"]
)
def test_previous_takes_a_whole_count(signal):
    with pytest.raises(ModelError, match="previous takes"):
        model_of(signal)
