"""Ordered comparisons, components within components, and included files."""

import operator
from itertools import product
from pathlib import Path

import pytest

from tms.models import ModelError, from_dict, load
from tms.solvers import Diagnoser, check_model

LEVELS = ["low", "mid", "high"]
ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def allowed(formula, values):
    part = {"modes": {"ok": formula, "bad": None}, "faults": {"bad": 0.1}}
    model = from_dict({"observables": {"x": values, "in": values}, "components": {"c": part}})
    diagnoser = Diagnoser(model)
    pairs = product(values, repeat=2)
    return {(a, b) for a, b in pairs if not diagnoser.minimum({"x": a, "in": b})[0].faults}


@pytest.mark.parametrize("sign", ORDERS)
def test_values_are_ordered_as_declared_and_numbers_by_size(sign):
    for values, rank, bound in [(LEVELS, LEVELS.index, "mid"), (["10", "-1", "2"], float, "1.5")]:
        pairs, holds = list(product(values, repeat=2)), ORDERS[sign]
        assert allowed(f"x{sign}in", values) == {p for p in pairs if holds(*map(rank, p))}
        wanted = {p for p in pairs if holds(rank(p[0]), rank(bound))}
        assert allowed(f"x {sign} {bound}", values) == wanted


@pytest.mark.parametrize(
    "formula",
    [
        "x in [low, high] <-> in = mid",
        "(x in {low,'high'})<->(in in (mid))",
        'x NOT IN ["mid"] <-> not in not in [mid]',
    ],
)
def test_membership(formula):
    assert allowed(formula, LEVELS) == allowed("x != mid <-> in = mid", LEVELS)


@pytest.mark.parametrize(
    ("formula", "cause"),
    [("x < hihg", "did you mean 'high'"), ("x in []", "is empty"), ("x > c", "in one order")],
)
def test_a_bad_comparison(formula, cause):
    with pytest.raises(ModelError, match=cause):
        allowed(formula, LEVELS)


PARTS = """\
kinds:
  fuse:
    ports: {in: bool, out: bool}
    modes: {ok: out = in, blown: not out}
    faults: {blown: 0.01}
  pair:
    ports: {in: bool, out: bool}
    components:
      first: {kind: fuse, ports: {in: in}}
      second: {kind: fuse, ports: {in: first.out, out: out}}
  line:
    ports: [lamp]
    variables: {feed: bool}
    components:
      fuses: {kind: pair, ports: {in: feed, out: lamp}}
    constraints: [feed]
"""
PLANT = """\
include: [lib/parts.yaml, lib/parts.yaml, plant.yaml]
observables: {a: bool, b: bool}
components:
  left: {kind: line, ports: {lamp: a}}
  right: {kind: line, ports: {lamp: b}}
"""


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def plant(parts=PARTS, text=PLANT):
    Path("site/lib").mkdir(parents=True)
    Path("site/lib/parts.yaml").write_text(parts)
    Path("site/plant.yaml").write_text(text)
    return load("site/plant.yaml")


def test_kinds_contain_components_and_come_from_other_files():
    model = plant()
    assert check_model(model) == [] and len(model.components) == 4
    found = Diagnoser(model).minimum({"a": True, "b": False})
    names = {name for each in found for name in each.faults}
    assert names == {"right.fuses.first", "right.fuses.second"}


@pytest.mark.parametrize(
    ("parts", "text", "message"),
    [
        (PARTS.replace("not out", "not uot"), PLANT, "parts.yaml:4: unknown variable 'uot'"),
        (
            PARTS.replace("kind: pair", "kind: line").replace("in: feed, out", "lamp"),
            PLANT,
            "itself",
        ),
        (PARTS, PLANT.replace("lib/", "lbi/"), "plant.yaml:1: there is no file"),
        (PARTS, PLANT + "kinds: {fuse: }", "plant.yaml:6: the name 'fuse' is declared twice"),
    ],
)
def test_an_error_names_the_file_that_holds_it(parts, text, message):
    with pytest.raises(ModelError, match=message):
        plant(parts, text)


def test_the_check_names_the_included_file():
    [problem] = check_model(plant(PARTS + "components: {odd: {modes: {a: , b: }}}"))
    assert "parts.yaml:17: nothing can enter" in str(problem)
