"""An object of every public class that pickles, and what each shows through the public API."""

import csv
import inspect
import tempfile
from collections.abc import Mapping
from contextlib import chdir
from pathlib import Path

import attrs

import tms
from tms import TMS, Engine, Explanation, Formula, exactly_one, parse, read_cnf
from tms.classic import ENGINES
from tms.models import Model, Step, example_files, from_dict, load, load_scenario
from tms.solvers import (
    CDCL,
    ISAT,
    Belief,
    Diagnoser,
    Diagnoses,
    Diagnosis,
    Estimator,
    Monitor,
    NoPlanError,
    NoStateError,
    Planner,
    Result,
    check_model,
    corrections,
    diagnosability,
    simulate,
    verify_proof,
)

MODELS = Path(__file__).with_name("models")
SEEN = {"a": 3, "b": 2, "c": 2, "d": 3, "e": 3, "f": 0, "g": 2}
CLASH = [[1, 2], [1, -2], [-1, 2], [-1, -2]]
STEPS_BEFORE_STORING = 7
ESTIMATORS = {
    "default": ("downlink", {}),
    "best": ("downlink", {"routes": "best", "likelihood": "consistency", "k": 4}),
    "narrow": ("lander", {"k": 2, "history": 3, "surprise": 50, "solver": "isat"}),
    "timed": ("kiln", {}),
}
SECONDS_BEFORE_STORING = 50


def loaded(path):
    """By its bare name, since a model remembers its file."""
    with chdir(path.parent):
        return load(path.name)


def example(name):
    return loaded(MODELS / "kiln.yaml" if name == "kiln" else example_files()[name][0])


def scenario(name):
    if name == "kiln":  # stored while the burner warms up, which soots in the last step
        start, hot, cold = Step({"button": "start"}), {"heat": "hot"}, {"heat": "cold"}
        return [start, *[Step({}, {"fan": True})] * 39, Step({}, hot), Step({}, cold)]
    return load_scenario(example_files()[name][1], example(name))


def log(name):
    """Rows for a monitor, with one injected fault before it is stored and one after."""
    if name == "kiln":
        rows = [{"time": t, "heat": 900 * (30 < t < 80), "fan": t < 45} for t in range(90)]
        return [{**row, "button": "start" if row["time"] == 20 else None} for row in rows]
    with example_files()[name][1].open() as file:
        return [{k: v for k, v in row.items() if v} for row in csv.DictReader(file)]


def monitors():
    found = {name: Monitor(example(name)) for name in ("adapt-lite", "kiln")}
    for name, monitor in found.items():
        list(monitor.run(row for row in log(name) if float(row["time"]) < SECONDS_BEFORE_STORING))
    return found


def filled(engine):
    groups = {
        "text": "a and b -> c or (d <-> e)",
        ("one", 1): exactly_one(*range(1, 21)),
        "wide": parse(" or ".join(f"(p{i} and q{i})" for i in range(8))),
        "off": [["a"], ["~a"]],
    }
    engine.switch(add=groups, disable=["off"], assume=["a", "b", "~c", "d", 3])
    return engine


def estimators():
    found = {}
    for name, (model, settings) in ESTIMATORS.items():
        found[name] = Estimator(example(model), **settings)
        list(found[name].run(scenario(model)[:STEPS_BEFORE_STORING]))
    return found


def _errors():
    modules = (tms, tms.models, tms.solvers)
    public = (getattr(module, name) for module in modules for name in module.__all__)
    kinds = [each for each in public if inspect.isclass(each) and issubclass(each, Exception)]
    found = {kind.__name__: kind("a cause") for kind in kinds}
    found["InputError"] = tms.InputError("a cause", "a.cnf", 3)
    found["NoStateError"] = NoStateError("no state", filled(TMS()).why("e"))
    found["NoPlanError"] = NoPlanError("no plan", filled(TMS()).why("e"), {"valve": "stuck"})
    return found


def _operation():
    """Monitoring and planning."""
    kiln, downlink = example("kiln"), estimators()["default"]
    event = next(Monitor(kiln).run(log("kiln")))
    planner = Planner(kiln, {"button": 2})
    planner.plan("burner = firing", horizon=50)
    doubtful = Estimator(example("fuel-line")).step({"cmd": "open"})
    trial = Planner(example("fuel-line")).suggest_test(doubtful)
    return {
        **{f"Monitor-{name}": monitor for name, monitor in monitors().items()},
        "Event": event,
        "Alarm": event.alarm,
        "Suspect": event.alarm.suspects[0],
        "Planner": planner,
        "Plan": planner.plan("burner = warming"),
        "Belief-timed": estimators()["timed"].belief,
        "Trial": trial,
        "Outcome": trial.outcomes[0],
        "Diagnosability": diagnosability(downlink.model, horizon=1),
    }


def _files():
    texts = {
        "cnf": "c 1 rain\np cnf 2 2\n1 -2 0\n2 0\n",
        "gcnf": "p gcnf 2 2 1\n{0} 1 0\n{1} -1 2 0\n",
        "icnf": "p inccnf\n1 2 0\na -1 0\n",
        "proof": "1 0\n0\n",
    }
    for name, text in texts.items():
        Path(name).write_text(text)
    found = {f"Cnf-{name}": read_cnf(name) for name in ("cnf", "gcnf", "icnf")}
    return {**found, "Verdict": verify_proof(CLASH[:3], "proof")}


def samples():
    engine, clash = filled(TMS()), TMS()
    clash.add("clash", CLASH)
    diagnoser = Diagnoser(example("polybox"))
    running = estimators()
    never = {"modes": {"ok": None, "bad": "false"}, "faults": {"bad": 0.1}}
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        from_files = _files()
    return {
        **{f"Engine-{name}": filled(make()) for name, make in ENGINES.items()},
        "Change": engine.copy().retract("d"),
        "Explanation": engine.why("e"),
        "Explanation-cases": CDCL(clash).conflict(),
        "Explanation-worded": running["default"].why_not({"amplifier_a": "arced"}),
        "Formula": parse("not a and (b -> 'c d') <-> exactly_one(1, -2, x = y)"),
        "Stats": engine.stats,
        "Support": engine.support("e"),
        **{f"Model-{path.suffix[1:]}": loaded(path) for path in sorted(MODELS.iterdir())},
        "Step": Step({"cmd": "open"}, {"meter": "zero"}, hold=True, line=3),
        "ISAT": ISAT(filled(ENGINES["ltms-c"]())),
        "Result-model": CDCL(engine).solve(),
        "Result-core": CDCL(clash).solve(),
        "Core": CDCL(engine).solve([4]).core,
        **{f"Estimator-{name}": estimator for name, estimator in running.items()},
        "Belief": running["default"].belief,
        "State": running["default"].belief[1],
        "SimulatedStep": next(simulate(example("fuel-line"), 9, seed=1, fault_scale=50)),
        "Problem": check_model(from_dict({"components": {"x": never}}))[0],
        "Diagnoser": diagnoser,
        "Diagnoses-minimum": diagnoser.minimum(SEEN),
        "Diagnoses-minimal": diagnoser.minimal(SEEN),
        "Diagnosis": diagnoser.best(SEEN, 3)[2],
        "Conflict": diagnoser.conflicts(SEEN)[0],
        "Probe": diagnoser.suggest_probe(SEEN),
        "Correction": next(iter(corrections(clash))),
        **_operation(),
        **from_files,
        **_errors(),
    }


def _engine(engine):
    engine.check()
    groups = [(name, engine.is_enabled(name), len(engine.clauses(name))) for name in engine.groups]
    supports = {str(literal): engine.support(literal) for literal in engine.labels()}
    state = {"groups": groups, "assumed": engine.assumptions, "stats": engine.stats}
    return {**state, "supports": supports, "then": engine.switch(retract=[3], assume=[5])}


def _model(model):
    parts = {
        name: [part.modes, part.initial, part.faults]
        + [(each.source, each.target, each.guard) for each in part.transitions]
        for name, part in model.components.items()
    }
    return {
        "declared": [model.name, model.commands, model.observables, model.variables],
        "parts": [parts, model.constraints, model.ranked, model.initial_readings],
        "after a step": Estimator(model).step()[0].modes,
        "diagnosed": Diagnoser(model).minimum({}),
    }


def _chances(monitor):
    marginals = {name: monitor.marginal(name) for name in monitor.model.components}
    return {
        n: {m: round(p, 3) for m, p in each.items() if p > 0.01} for n, each in marginals.items()
    }


def _result(result):
    return {"satisfiable": result.satisfiable, "model": result.model, "core": result.core}


VIEWS = {
    Engine: _engine,
    Model: _model,
    Result: _result,
    Formula: str,
    Explanation: lambda why: [str(why), why.groups, why.assumptions, why.to_dot()],
    tms.Change: lambda change: [change.consistent, change.assigned, change.unassigned],
    tms.Cnf: lambda cnf: [cnf.format, list(cnf.clauses), cnf.names, cnf.groups, cnf.queries],
    ISAT: lambda solver: [solver.solve().satisfiable, solver.solve([4]).core],
    Estimator: lambda estimator: [estimator.model.name, estimator.belief],
    Monitor: lambda monitor: [monitor.alarms, monitor.modes, monitor.signals, _chances(monitor)],
    Planner: lambda planner: planner.plan("burner = firing", horizon=50),
    Belief: lambda belief: [list(belief), belief.step, belief.exact, belief.revised],
    Diagnoser: lambda diagnoser: sorted(diagnoser.minimum(SEEN), key=repr),
    Diagnoses: lambda found: [list(found), found.complete, found.fault_probabilities()],
    Diagnosis: lambda diagnosis: [diagnosis.faults, diagnosis.prior, diagnosis.probability],
    Exception: lambda error: [type(error).__name__, str(error), vars(error)],
}


def view(value):
    """What a user can see of a value, as JSON. A later release may add keys to a mapping."""
    for kind, parts in VIEWS.items():
        if isinstance(value, kind):
            return view(parts(value))
    if attrs.has(type(value)):
        names = (field.name for field in attrs.fields(type(value)))
        return view({name: getattr(value, name) for name in names if name[0] != "_"})
    if isinstance(value, Mapping):
        return {str(key): view(each) for key, each in value.items()}
    if isinstance(value, set | frozenset):
        return sorted(map(view, value), key=str)
    return list(map(view, value)) if isinstance(value, list | tuple) else value
