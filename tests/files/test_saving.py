import copy
import json
import os
import pickle
import random
from pathlib import Path

import pytest

from plants import RandomPlant
from tms import TMS, InputError, UsageError, exactly_one, saving
from tms.models import example
from tms.solvers import Estimator, simulate

SAVED = Path(__file__).with_name("saved")


def sample_engine():
    engine = TMS("conservative")
    groups = {
        "valve": [["~open", "~pressure", "flow"]],
        ("tank", 1, None, 2.5, b"\0", frozenset([3])): [["pressure"], [2**70, 2**70, -3]],
        "one": exactly_one(*range(1, 21)),
        "off": [[]],
    }
    engine.switch(add=groups, disable=["off"], assume=["open", 3, "~flow"])
    return engine


def contents(engine):
    groups = [(name, engine.is_enabled(name), engine.clauses(name)) for name in engine.groups]
    supports = {literal: engine.support(literal) for literal in engine.labels()}
    return engine.resupport, groups, engine.assumptions, supports, engine.stats, engine.consistent


def test_an_engine_comes_back_whole(tmp_path):
    engine = sample_engine()
    engine.save(tmp_path / "e")
    loaded = TMS.load(tmp_path / "e")
    assert contents(loaded) == contents(engine)
    loaded.check()


@pytest.mark.parametrize("name", ["engine-1.json", "engine-1.pickle"])
def test_stored_engines_open(name):
    path = SAVED / name
    engine = TMS.load(path) if path.suffix == ".json" else pickle.loads(path.read_bytes())
    assert engine.groups == sample_engine().groups and not engine.consistent
    engine.retract("~flow")
    assert engine.labels() == {"open", "pressure", "flow", 2**70, 3, *range(-20, 0)} - {-3}


def test_a_stored_estimator_opens_and_continues():
    estimator = Estimator.load(SAVED / "estimator-1.json")
    assert estimator.belief.step == 9 and estimator.belief[0].modes["amplifier_a"] == "arced"
    estimator.step({"amplifier_a_cmd": "reset"}, {"level_a": "none"})
    belief = estimator.step({"amplifier_a_cmd": "warm"}, {"level_a": "none"})
    assert belief[0].faults[-1] == (9, "transmitter_a", "dead")


@pytest.mark.parametrize("settings", [{}, {"routes": "best", "likelihood": "consistency"}])
@pytest.mark.parametrize("name", ["imager", "lander", "downlink", 2, 4, 5])
def test_a_restored_estimator_continues_exactly(tmp_path, name, settings):
    model = example(name) if isinstance(name, str) else RandomPlant(random.Random(name)).model()
    steps = list(simulate(model, 60, seed=3, fault_scale=4, missing_rate=0.3))
    original = Estimator(model, 3, history=30, width=8, **settings)
    list(original.run(steps[:25]))
    original.save(tmp_path / "e")
    twins = [
        Estimator.load(tmp_path / "e"),
        copy.deepcopy(original),
        pickle.loads(pickle.dumps(original)),
    ]
    assert all(twin.belief == original.belief and twin.model == model for twin in twins)
    expected = [original.observe({}), *original.run(steps[25:])]
    assert all([twin.observe({}), *twin.run(steps[25:])] == expected for twin in twins)


def test_a_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    engine, path = sample_engine(), tmp_path / "e"
    path.write_text("old")
    with engine.context(add={object(): []}), pytest.raises(UsageError, match="group name"):
        engine.save(path)
    monkeypatch.setattr(os, "fsync", lambda _: os.close(-1))
    with pytest.raises(OSError, match="Bad file descriptor"):
        engine.save(path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[: len(text) // 2], "cut off"),
        (lambda text: text.replace("pressure", "pleasure", 1), "checksum"),
        (lambda text: text.replace('"version":1', '"version":3'), "format versions 1 to 2, not 3"),
        (lambda text: text.replace("itms engine", "itms estimator"), "not a saved itms engine"),
        (lambda text: "[" * 100_000, "not a saved"),
    ],
)
def test_damage_is_named(write, change, message):
    with pytest.raises(InputError, match=message):
        TMS.load(write("e", change((SAVED / "engine-1.json").read_text())))


def scramble(content, rng):
    """Replace, drop or repeat one part, anywhere in the tree."""
    key = rng.choice(list(content) if isinstance(content, dict) else range(len(content)))
    part = content[key]
    if part and isinstance(part, list | dict) and rng.random() < 0.9:
        scramble(part, rng)
    elif isinstance(content, list) and rng.random() < 0.3:
        content[key : key + 1] = rng.choice(([], [part, part]))
    else:
        content[key] = rng.choice(
            (0, -1, 1, 2, 7, 2**31, 2**64, 1.5, "", "0x3", "open", None, [], {})
        )


@pytest.mark.parametrize(
    ("kind", "rounds", "is_newest"),
    [
        pytest.param(TMS, 1500, False, marks=pytest.mark.kernel),
        pytest.param(Estimator, 100, True, marks=pytest.mark.kernel),
        (Estimator, 300, False),
        (Estimator, 600, True),
    ],
)
def test_a_forged_file_is_refused_or_gives_a_sound_object(tmp_path, kind, rounds, is_newest):
    path = SAVED / f"{'engine' if kind is TMS else 'estimator'}-1.json"
    if is_newest:
        estimator = Estimator.load(path)
        estimator.step()
        estimator.save(path := tmp_path / "newest")
    document = json.loads(path.read_text())
    refused = 0
    for seed in range(rounds):
        content = copy.deepcopy(document["content"])
        scramble(content, random.Random(seed))
        forged = {**document, "content": content, "sha256": saving._digest(content)}
        (tmp_path / "f").write_text(json.dumps(forged))
        try:
            loaded = kind.load(tmp_path / "f")
        except InputError:
            refused += 1
        else:
            loaded.check() if kind is TMS else loaded.step()
    assert rounds // 4 < refused < rounds
