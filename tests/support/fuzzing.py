"""Targets for atheris (`make fuzz`). Each takes any bytes, and may raise only a `TMSError`."""

import contextlib
import functools
import json
import sys
import tempfile
import warnings
from pathlib import Path

SCRATCH = tempfile.TemporaryDirectory()
SUFFIXES = ["", ".yaml", ".json", ".jsonl", ".csv", ".scr", ".scn", ".bench", ".l2"]


def as_file(data):
    """The first byte picks the suffix."""
    path = Path(SCRATCH.name, "input" + SUFFIXES[data[0] % len(SUFFIXES) if data else 0])
    path.write_bytes(data[1:])
    return path


def cnf(data):
    from tms import read_cnf

    read_cnf(as_file(data)).engine(named=True).check()


def formula(data):
    from tms import TMS

    engine = TMS()
    engine.add("f", data[1:].decode(errors="replace"))
    engine.check()


def model(data):
    from tms.models import load
    from tms.solvers import Diagnoser, Estimator, check_model

    loaded = load(as_file(data))
    if sum(map(len, loaded.domains.values())) < 200:
        check_model(loaded)
        Diagnoser(loaded).minimum({}, timeout=0.1)[:3]
        Estimator(loaded, 2, effort=50).step()


def log(data):
    from tms.models import from_dict
    from tms.solvers import Monitor

    gauges = {"x": {"signal": "a / b", "smooth": 2, "thresholds": 1}, "b": {"stuck": 2}}
    part = {"modes": {"ok": "x or b", "bad": None}, "faults": {"bad": {"mtbf": 9}}}
    list(Monitor(from_dict({"observables": gauges, "components": {"c": part}})).run(as_file(data)))


def scenario(data):
    from tms import TMSError
    from tms.models import load_observations, load_scenario
    from tms.models.scenarios import stream_scenario

    path = as_file(data)
    with contextlib.suppress(TMSError):
        load_observations(path, fuel_line())
    with contextlib.suppress(TMSError):
        list(
            stream_scenario(data[1:].decode(errors="replace").splitlines(True), fuel_line(), "pipe")
        )
    (load_observations if b"sensors" in data else load_scenario)(path, fuel_line())


def proof(data):
    from tms.solvers import verify_proof

    assert not verify_proof([[1, 2], [1, -2], [-1, 2]], as_file(data))  # which is satisfiable


def kernel(data):
    """Calls of the API, legal or not, held against the law."""
    from law import Mirror, eager
    from reference import assert_answer
    from tms import TMS, TMSError
    from tms.solvers import CDCL, ISAT

    stream = iter(data)

    def number(limit):
        return next(stream, 0) % limit

    def literals(most):
        return [number(25) - 12 or 13 for _ in range(number(most + 1))]

    def names():
        return [number(6) for _ in range(number(8) // 5)]

    mirror = Mirror((eager, TMS)[number(4) // 3](("aggressive", "conservative")[number(4) // 3]))
    engine = mirror.engine
    solvers = [CDCL(engine), CDCL(engine, proof=True), ISAT(engine)]
    for action in stream:
        with contextlib.suppress(TMSError):
            if action % 8 == 0:
                assume = literals(2)
                assert_answer(engine, solvers[number(3)].solve(assume), assume)
                continue
            add = {name: [literals(3) + literals(1) for _ in range(number(12))] for name in names()}
            retract = [x for i, x in enumerate(sorted(mirror.assumed)) if action >> (i % 8) & 1]
            remove = {*names(), *(set(add) & set(mirror.groups))}
            mirror.switch(add, remove, names(), names(), literals(3), retract)
        mirror.assert_law(check=action % 4 == 1)


@functools.cache
def fuel_line():
    from tms.models import example

    return example("fuel-line")


def seeds():
    from texts import DXC, FUEL, KINDS, L2, SCRIPT, TIMED, XMPL

    steps = [{"commands": {"cmd": "open"}, "observations": {"meter": "zero"}}, {"meter": "some"}]
    texts = {
        cnf: [
            "c 1 a\np cnf 2 2\n1 -2 0\n2 0\n%",
            "p gcnf 1 1 1\n{1} 1 0\n",
            "p inccnf\n1 0\na -1 0",
        ],
        formula: ["not a and (b -> 'c') <-> exactly_one(1, -2, x = y) or at_most_one(true)"],
        model: [
            FUEL,
            KINDS,
            TIMED,
            XMPL,
            L2,
            DXC,
            "INPUT(a)\nOUTPUT(y)\nq = DFF(y)\ny = NAND(a, q)\n",
        ],
        scenario: [
            "step;cmd;meter\n1;open;some\n",
            json.dumps({"steps": steps}),
            "\n".join(map(json.dumps, steps)),
            "- &a {cmd: open}\n- *a\n- <<: *a\n",
            SCRIPT.replace("t.lamp.light", "meter")
            .replace("dark", "zero")
            .replace("t.lamp.cmd=on", "cmd=open"),
            "sensors @0 { meter = zero };",
        ],
        log: [
            "time,a,b\ns,V,V\n0,1,2\n1.5,,0\n9,3,4\n",
            '{"t": "2026-01-01T10:00", "a": 1, "b": 2}',
        ],
        proof: [
            "1 0\nd 1 2 0\n0\n",
            "4 1 0 1 2 0\n4 d 1 0\n5 0 4 3 0\n",
            "1 1 2 0 0\n2 1 -2 0 0\n3 * 1 2 0\n",
        ],
        kernel: ["".join(chr(i * i % 127) for i in range(300))],
    }
    return {target.__name__: [b"\0" + text.encode() for text in texts[target]] for target in texts}


def is_accepted(name, data):
    from tms import InvariantError, TMSError

    with warnings.catch_warnings(action="ignore"):
        try:
            globals()[name](data)
        except InvariantError:
            raise
        except TMSError:
            return False
    return True


def main():
    import atheris

    sys.path.append(str(Path(__file__).parents[2]))
    with atheris.instrument_imports(include=["tms", "law"]):
        import law  # noqa: F401
        import tms.solvers  # noqa: F401
    samples = seeds()
    name, *options = sys.argv[1:]
    corpus = Path("build", "corpus", name)
    corpus.mkdir(parents=True, exist_ok=True)
    for i, sample in enumerate(samples[name]):
        (corpus / f"seed{i}").write_bytes(sample)
    arguments = [sys.argv[0], str(corpus), f"-artifact_prefix={corpus}-", "-timeout=20", *options]
    atheris.Setup(arguments, functools.partial(is_accepted, name))
    atheris.Fuzz()


if __name__ == "__main__":
    main()
