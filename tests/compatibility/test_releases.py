"""What users stored with a release still opens whole, and what they called is still there."""

import json
import pickle
from pathlib import Path

import pytest

import samples
import surface
from tms import TMS
from tms.models import load
from tms.solvers import Estimator, Monitor

RELEASES = sorted(Path(__file__).with_name("releases").iterdir())
STORED = [
    pytest.param(release / name, seen, id=f"{release.name}-{name}")
    for release in RELEASES
    for name, seen in json.loads((release / "views.json").read_text()).items()
]


def opened(path):
    if path.suffix == ".pickle":
        return pickle.loads(path.read_bytes())
    if path.suffix == ".saved":
        kinds = {"TMS": TMS, "Estimator": Estimator, "Monitor": Monitor}
        return kinds[path.name.partition("-")[0]].load(path)
    return load(samples.MODELS / path.name)


def assert_shows(now, then):
    if isinstance(then, dict):
        for key, part in then.items():
            assert_shows(now[key], part)
    elif isinstance(then, list):
        assert len(now) == len(then)
        for pair in zip(now, then, strict=True):
            assert_shows(*pair)
    else:
        assert now == (pytest.approx(then, rel=1e-9) if isinstance(then, float) else then)


@pytest.mark.parametrize(("path", "seen"), STORED)
def test_what_was_stored_opens_whole(path, seen):
    assert_shows(samples.view(opened(path)), seen)


def stored(kind):
    paths = [path for release in RELEASES for path in sorted(release.glob(f"{kind}-*"))]
    return [
        pytest.param(path, path.stem.partition("-")[2], id=f"{path.parent.name}-{path.name}")
        for path in paths
    ]


@pytest.mark.parametrize(("path", "name"), stored("Estimator"))
def test_a_stored_estimator_finishes_its_run(path, name):
    rest = samples.scenario(samples.ESTIMATORS[name][0])[samples.STEPS_BEFORE_STORING :]
    *_, resumed = opened(path).run(rest)
    *_, unbroken = samples.estimators()[name].run(rest)
    assert (resumed.step, resumed[0].modes) == (unbroken.step, unbroken[0].modes)
    assert resumed[0].faults == unbroken[0].faults != []


def told(event):
    """Not the probabilities, which keep whatever error the stored belief had."""
    suspects = [each.faults for each in event.alarm.suspects if each.probability > 0.02]
    why = event.alarm.explanation.summary
    return event.time, event.kind, event.alarm.id, why, suspects[0], sorted(map(str, suspects))


@pytest.mark.parametrize(("path", "name"), stored("Monitor"))
def test_a_stored_monitor_finishes_its_log(path, name):
    rest = [r for r in samples.log(name) if float(r["time"]) >= samples.SECONDS_BEFORE_STORING]
    resumed, unbroken = (list(each.run(rest)) for each in (opened(path), samples.monitors()[name]))
    assert list(map(told, resumed)) == list(map(told, unbroken)) != []


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_every_released_call_and_flag_still_fits(release):
    now = surface.api() | surface.commands()
    problems = [
        f"{name} {problem}"
        for name, then in json.loads((release / "surface.json").read_text()).items()
        for problem in (surface.breaks(then, now[name]) if name in now else ["is gone"])
    ]
    assert problems == []


@pytest.mark.parametrize(
    ("later", "problems"),
    [
        (lambda a, b=1, c=2, d=3: 0, []),
        (lambda a, *, c=2: 0, ["has lost b"]),
        (lambda a, x=0, b=1, *, c=2: 0, ["has moved b"]),
        (lambda a, b=2, *, c=2: 0, ["has another default for b"]),
        (lambda a, *, b=1, c=2: 0, ["takes b in another way"]),
        (lambda a, b=1, *, c=2, d: 0, ["requires d"]),
    ],
)
def test_a_break_is_noticed(later, problems):
    earlier = surface.parameters(lambda a, b=1, *, c=2: 0)
    assert surface.breaks(earlier, surface.parameters(later)) == problems
