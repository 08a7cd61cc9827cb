import warnings

import pytest

from tms.models import load
from tms.solvers import Monitor

FAN = """\
observables:
  rpm: {{values: [slow, fast], thresholds: [800]{gauge}}}
{observables}components:
  fan: {{modes: {{ok: rpm = fast, worn: rpm = slow}}, faults: {{worn: 1e-6}}{fan}}}
{top}"""


@pytest.fixture
def fan(write):
    """Writes fan.yaml, with more keys for its gauge, its observables, its fan and its top."""

    def fan(gauge="", observables="", part="", top=""):
        more = {"gauge": gauge and f", {gauge}", "fan": part and f", {part}", "top": top}
        observables = observables and f"  {observables}\n"
        return load(write("fan.yaml", FAN.format(observables=observables, **more)))

    return fan


@pytest.fixture
def read(write):
    """Gives the times and kinds of a log's events, and its warnings."""

    def read(model, text, **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            events = list(Monitor(model).run(write("log.csv", text), **options))
        times = [e.time if isinstance(e.time, float) else e.time.isoformat() for e in events]
        told = [(time, event.kind) for time, event in zip(times, events, strict=True)]
        return told, [str(each.message).partition("log.csv")[2] for each in caught]

    return read
