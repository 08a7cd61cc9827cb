"""The models and scenarios that the benchmarks of estimation share."""

from __future__ import annotations

from collections.abc import Iterator

from benchmarks.data import DATA, HAS_DATA
from tms.models import Model, Step, example, load, load_scenario
from tms.solvers import simulate

EXAMPLES = ["imager", "lander", "flyer", "downlink"]
_PITEX = DATA / "livingstone2" / "examples" / "pitex_1_04"
X34 = _PITEX / "mainPropulsionSystem.xmpl"
X37 = DATA / "livingstone2" / "regress" / "tests" / "x37" / "x37V1p6.l2"
_SCRIPTS = ["nitexFS03_sv33FailsClosed", "nitexFS19_sv03SticksClosed", "pitexFS04_vr06FailsOpen"]


def plants(steps: int) -> Iterator[tuple[str, Model, list[list[Step]]]]:
    """Each model with its scenarios: NASA's scripts for the X-34, simulated ones for the rest."""
    if HAS_DATA:
        model = load(X34)
        paths = [_PITEX / "scenarios" / f"{name}.scr" for name in _SCRIPTS]
        yield "X-34", model, [load_scenario(path, model)[:steps] for path in paths]
    for name in EXAMPLES:
        yield name, example(name), [list(simulate(example(name), steps, seed=1))]


def x34_script(name: str) -> tuple[Model, list[Step]]:
    """Its advancing steps."""
    model = load(X34)
    steps = load_scenario(_PITEX / "scenarios" / f"{name}.scr", model)
    return model, [step for step in steps if step.advance]
