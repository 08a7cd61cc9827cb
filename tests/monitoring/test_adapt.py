"""The example `adapt-lite`, on NASA's recordings and on injected faults."""

import pytest

from benchmarks import adapt
from benchmarks.data import HAS_DATA, NO_DATA
from benchmarks.monitoring import stretches, trial
from tms.models import example, example_files
from tms.solvers import Monitor

MODEL = example("adapt-lite")


def at_three_rates(rows):
    return [rows, adapt.resampled(rows, 1), adapt.resampled(rows, 20)]


@pytest.mark.skipif(not HAS_DATA, reason=NO_DATA)
@pytest.mark.parametrize("name", adapt.RECORDINGS)
def test_the_one_alarm_names_the_labelled_part(name):
    part, start = adapt.RECORDINGS[name]
    for rows in at_three_rates(adapt.recording(name)):
        events = list(Monitor(MODEL).run(rows))
        assert [event.kind for event in events if event.kind != "revised"] == ["raised"]
        assert all(e.time >= start and adapt.names_the_part(e.alarm, (part,)) for e in events)


def test_healthy_data_raises_nothing():
    for healthy in [*stretches(), list(adapt.generated(1000, 7))]:
        assert [list(Monitor(MODEL).run(rows)) for rows in at_three_rates(healthy)] == [[]] * 3


def test_every_kind_of_fault_is_named():
    healthy = list(stretches())[HAS_DATA]
    for number, fault in enumerate(adapt.faults()):
        rows = list(adapt.injected(healthy, fault, 35))
        assert trial(MODEL, adapt.resampled(rows, 1) if number % 2 else rows, fault)[1], fault


def test_the_log_that_ships():
    monitor = Monitor(MODEL)
    list(monitor.run(example_files()["adapt-lite"][1]))
    faults = [alarm.suspects[0].faults for alarm in monitor.alarms]
    assert faults == [{"TE228_sensor": "biased"}, {"FAN416": "underspeed"}]
