"""Random stories: every way to write one gives the same events, and a naive monitor agrees."""

import json
from copy import copy
from datetime import datetime, timedelta
from random import Random

import pytest

from tms.models import from_dict, load
from tms.solvers import Monitor

START = datetime(2024, 1, 30, 23, 50)
GRID = 2  # seconds, of which all times in a story are multiples
BANDS = {"still": (0, 40), "slow": (100, 700), "fast": (900, 1000), "racing": (1300, 1500)}


class Story:
    """Fans that wear and recover, one of which a button starts, and the changes of their speeds."""

    def __init__(self, seed, has_button):
        rng = Random(seed)
        self.end, self.clear_after = 1200, GRID * rng.randint(0, 15)
        self.persists = {f"rpm{i}": GRID * rng.randint(0, 6) for i in range(rng.randint(1, 3))}
        self.changes = {name: {0: 950.5} for name in self.persists}
        for changes in self.changes.values():
            time = 100
            while (time := time + GRID * rng.choice([1, 2, 3, 5, 8, 13, 40, 90])) < self.end - 200:
                band = rng.choice(["fast", "fast", *BANDS])
                changes[time] = rng.randrange(*BANDS[band]) + 0.5
        self.presses, self.settle = {}, GRID * rng.randint(1, 5)
        if has_button:
            at = GRID * rng.randint(100, 200)
            self.presses = {at: "start"}
            self.changes["spin"] = {0: 0.5, 14: 1.5, 90: 2.5, at + GRID * rng.randint(1, 9): 950.5}

    def description(self):
        gauge = {"values": list(BANDS), "thresholds": [50, 800, 1200]}
        plant = {"observables": {}, "components": {}, "clear_after": self.clear_after}
        for name, persist in self.persists.items():
            plant["observables"][name] = gauge | {"persist": persist}
            plant["components"][f"fan_{name}"] = {
                "modes": {"ok": f"{name} = fast", "worn": f"{name} != fast"},
                "transitions": [{"from": "worn", "to": "ok"}],
                "faults": {"worn": 1e-4},
            }
        if self.presses:
            plant["commands"] = {"button": ["none", "start"]}
            plant["observables"]["spin"] = gauge | {"settle": {"button": self.settle}}
            plant["components"]["motor"] = {
                "modes": {"idle": "spin = still", "on": "spin = fast", "broken": None},
                "transitions": [{"from": "idle", "to": "on", "when": "button = start"}],
                "faults": {"broken": 1e-6},
            }
        return plant

    def value(self, name, time):
        return self.changes[name][max(at for at in self.changes[name] if at <= time)]

    def regular(self, interval):
        times = [n * interval for n in range(round(self.end / interval) + 1)]
        return [(t, {n: self.value(n, t) for n in self.changes} | self._pressed(t)) for t in times]

    def of_changes(self):
        times = sorted({self.end, *self.presses}.union(*self.changes.values()))
        changed = [{n: each[t] for n, each in self.changes.items() if t in each} for t in times]
        return [(t, row | self._pressed(t)) for t, row in zip(times, changed, strict=True)]

    def _pressed(self, time):
        return {"button": self.presses[time]} if time in self.presses else {}


def dated(pattern):
    return lambda time: (START + timedelta(seconds=time)).strftime(pattern)


CLOCKS = {
    "time": str,
    "Time (ms)": lambda time: str(round(1000 * time)),
    "timestamp": lambda time: str(round(1706658600_000 + 1000 * time)),
    "": dated("%Y-%m-%dT%H:%M:%S.%f"),
    "DateTime": dated("%m/%d/%Y %I:%M:%S.%f %p"),
    "Date;Time": dated("%d.%m.%Y;%H:%M:%S,%f"),
    "Date": lambda time: repr(45321 + (85_800 + time) / 86_400),
    "Uhrzeit": dated("%H:%M:%S.%f"),
}
ORIGINS = {"timestamp": 1706658600, "Uhrzeit": 85_800}


def written(rows, title, is_long):
    clock, mark = CLOCKS[title], ";" if ";" in title else ","
    names = list(dict.fromkeys(name for _, row in rows for name in row))
    if is_long:
        lines = [
            [clock(t), name, cell] for t, row in rows for name, cell in (row or {"": ""}).items()
        ]
    else:
        lines = [[clock(t), *(row.get(name, "") for name in names)] for t, row in rows]
    for line in lines if mark == ";" else ():
        line[1:] = [str(cell).replace(".", ",") for cell in line[1:]]
    header = [title, *(["tag", "value"] if is_long else names)]
    return "".join(mark.join(map(str, line)) + "\n" for line in [header, *lines])


def seconds(time, title):
    time = datetime.fromisoformat(time) if isinstance(time, str) else time
    return (
        time - ORIGINS.get(title, 0) if isinstance(time, float) else (time - START).total_seconds()
    )


def told(events, title="time"):
    return [
        (seconds(e.time, title), e.kind, e.alarm.id, e.alarm.suspects[0].faults) for e in events
    ]


@pytest.mark.parametrize("seed", range(16))
def test_every_way_to_write_a_story_gives_the_same_events(seed, write):
    story, rng = Story(seed, has_button=seed % 2), Random(seed)
    model = from_dict(story.description())
    wanted = told(Monitor(model).run(write("a.csv", written(story.regular(1), "time", False))))
    assert wanted
    forms = [story.regular(interval) for interval in (0.5, 1, GRID)]
    for rows in [*forms, *[story.of_changes()] * 2]:
        title, is_long = rng.choice(list(CLOCKS)), rng.random() < 0.5
        events = Monitor(model).run(write("b.csv", written(rows, title, is_long)))
        assert told(events, title) == wanted, (title, is_long, len(rows))


@pytest.mark.parametrize("seed", range(len(CLOCKS)))
def test_a_log_in_two_parts_gives_the_events_of_the_whole(seed, write, tms_command):
    story, title = Story(seed, has_button=True), list(CLOCKS)[seed]
    path = write("m.json", json.dumps(story.description()))
    rows = story.of_changes() if seed % 2 else story.regular(1)
    wanted = told(Monitor(load(path)).run(write("a.csv", written(rows, title, False))), title)
    cut, lines = next(n for n, row in enumerate(rows) if row[0] >= wanted[1][0] - 1), []
    for part in (rows[:cut], rows[cut:]):
        write("part.csv", written(part, title, is_long=seed % 3 == 0))
        run = tms_command("monitor", "m.json", "part.csv", "--state", "state", "--json")
        assert run.returncode == 0, run.stderr
        lines += map(json.loads, run.stdout.splitlines())
    found = [
        (seconds(e["time"], title), e["event"], e["alarm"], e["suspects"][0]["faults"])
        for e in lines
    ]
    assert found == wanted


def naive(story, name):
    """The seconds at which one fan's alarm is raised and cleared, taking each in turn."""
    counted, away, alarm, healthy_since = "fast", None, False, None
    for now in range(story.end + 1):
        rpm = story.value(name, now)
        band = next(band for band, (low, high) in BANDS.items() if low <= rpm <= high)
        away = None if band == counted else now if away is None else away
        if away is not None and now - away >= story.persists[name]:
            counted, away = band, None
        healthy_since = (
            None if counted != "fast" else now if healthy_since is None else healthy_since
        )
        if not alarm and counted != "fast":
            alarm = True
            yield now, "raised"
        elif alarm and healthy_since is not None and now - healthy_since >= story.clear_after:
            alarm = False
            yield now, "cleared"


@pytest.mark.parametrize("seed", range(100, 140))
def test_a_naive_monitor_that_takes_every_second_agrees(seed):
    story = Story(seed, has_button=False)
    monitor = Monitor(from_dict(story.description()))
    events = list(monitor.run({"time": time, **row} for time, row in story.of_changes()))
    for name in story.persists:
        own = [(e.time, e.kind) for e in events if e.alarm.explanation.observable == name]
        assert own == list(naive(story, name))


SIGNALS = ["x", "x - y", "lag(x, 1.5)", "rate(x)", "rate(y, 3)", "if(x > 0, y, 1 / y)"]


@pytest.mark.parametrize("seed", range(30))
def test_saving_changes_no_event_of_random_gauges_on_a_ragged_log(seed):
    rng, plant = Random(seed), {"observables": {}, "components": {}}
    for name in "abc":
        gauge = {
            "signal": rng.choice(SIGNALS),
            rng.choice([*["thresholds"] * 3, "stuck", "silent"]): 2,
        }
        timers = rng.sample(["persist", "smooth", "baseline"], rng.randint(0, 2))
        plant["observables"][name] = gauge | {key: rng.choice([1e-7, 2, 10]) for key in timers}
        part = {"modes": {"ok": f"not {name}", "bad": name}, "faults": {"bad": 1e-4}}
        plant["components"][f"{name}_part"] = part | {"transitions": [{"from": "bad", "to": "ok"}]}
    plain, saved, time, events = Monitor(from_dict(plant)), Monitor(from_dict(plant)), 0, []
    for _ in range(80):
        time += rng.choice([1, 1, 1, 1, 1, 0, 1e-7, 0.3, 11, 60])
        row = {name: rng.choice([0, 0, 1, 9]) for name in "xy" if rng.random() < 0.7}
        events += (found := plain.update(time, row))
        assert list(map(str, saved.update(time, row))) == list(map(str, found))
        saved = copy(saved) if rng.random() < 0.2 else saved
    assert events and [e.time for e in events] == sorted(e.time for e in events)
