"""The component model that every format loads into: a probabilistic concurrent automaton."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import attrs

from tms import Formula, UsageError
from tms.errors import InputError

from .telemetry import CLEAR_AFTER, Blank, Gauge, LogFormat, Signal

Domain = tuple[str, ...]
BOOLEAN: Domain = ("false", "true")


class ForeignLine(int):
    """The number of a line in an included file."""

    file: str


def file_of(line: int | None, file: str | None) -> str | None:
    """Where a line of the model in `file` really stands."""
    return line.file if isinstance(line, ForeignLine) else file


class ModelError(InputError):
    """A model is malformed, or says something that cannot be meant."""

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, file_of(line, file), line)


class ReadingError(UsageError):
    """A command or reading names no variable of the model, or no value of that variable."""


# The subjects of the atoms in a model's formulas. Components have a namespace of their own,
# because a `.bench` file names a gate after its output signal.


class Term(NamedTuple):
    """A variable, or the mode of a component."""

    name: str
    is_mode: bool = False


class Equals(NamedTuple):
    term: Term
    value: str

    def __str__(self) -> str:
        return f"{self.term.name} = {self.value}"


class Same(NamedTuple):
    left: Term
    right: Term

    def __str__(self) -> str:
        return f"{self.left.name} = {self.right.name}"


def proposition(subject: Equals | Same) -> Formula:
    return Formula("atom", (), subject)


@attrs.frozen
class Transition:
    """A nominal change of mode, taken when `guard` is entailed."""

    source: str
    target: str
    guard: Formula
    line: int | None = attrs.field(default=None, eq=False)


@attrs.frozen
class Fallback(Transition):
    """Taken only if no transition before it is, and no sooner than `after` seconds in `source`."""

    after: float = 0.0


@attrs.frozen
class Component:
    """`modes` holds each mode's constraint; `initial` and `faults` hold probabilities by mode."""

    modes: Mapping[str, Formula]
    initial: Mapping[str, float]
    faults: Mapping[str, float] = attrs.field(factory=dict)
    transitions: tuple[Transition, ...] = ()
    line: int | None = attrs.field(default=None, eq=False)

    @property
    def likeliest_start(self) -> str:
        return max(self.initial, key=self.initial.__getitem__)

    @property
    def reliability(self) -> float:
        """The probability of no fault in a step; negative in a model that cannot be meant."""
        rest = 1 - math.fsum(self.faults.values())
        return 0.0 if abs(rest) < 1e-12 else rest


def fault_modes(part: Component) -> set[str]:
    """Those that only a fault leads to. A fault that leads back to health is none."""
    healthy = {mode for mode in part.initial if part.initial[mode] and mode not in part.faults}
    waiting = list(healthy or [part.likeliest_start] * (not part.modes.keys() - part.faults.keys()))
    healthy.update(waiting)
    failed = set(part.faults) - healthy
    if not healthy:  # it starts with a fault, so nothing says which modes follow from one
        return failed
    targets: dict[str, list[str]] = {}
    for move in part.transitions:
        targets.setdefault(move.source, []).append(move.target)
    while waiting:
        for target in set(targets.get(waiting.pop(), ())) - healthy - failed:
            healthy.add(target)
            waiting.append(target)
    return set(part.modes) - healthy


def healthy_mode(part: Component) -> str:
    """The likeliest at the start or, if that is a fault, the first that is none."""
    failed = fault_modes(part)
    return next(mode for mode in [part.likeliest_start, *part.modes] if mode not in failed)


class Gate(NamedTuple):
    name: str
    kind: str
    output: str
    inputs: tuple[str, ...]
    line: int | None = None
    table: int = 0  # of a "lut": bit i is the output when the inputs spell i, the first one lowest


class Netlist(NamedTuple):
    """Combinational logic, with each gate after the gates that feed it."""

    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    gates: tuple[Gate, ...]
    constants: tuple[tuple[str, bool], ...] = ()  # signals, which no fault can change


@attrs.frozen(repr=False, slots=False)
class Model:
    """Variables over finite domains, components with modes, and constraints that always hold.

    A command's first value holds when none is given. `constraints` are keyed by the name that
    explanations cite. A `ranked` model is Livingstone's: its probabilities are only orders of
    magnitude, a component can have failed before the first step, and a script starts from
    `initial_readings`.

    A step stands for `period` seconds. A fault in `conditions` can happen only in a step at whose
    start its condition is entailed. `signals` and `gauges` tell a monitor how to read numbers,
    `log` how to read files, and `clear_after` how long a fault must stay away.

    A *sketch* has `blanks` for `fit` to fill in. It and what `fit` gives have their file's `text`.
    """

    name: str
    commands: Mapping[str, Domain]
    observables: Mapping[str, Domain]
    variables: Mapping[str, Domain]
    components: Mapping[str, Component]
    constraints: Mapping[str, Formula] = attrs.field(factory=dict)
    ranked: bool = False
    initial_readings: Mapping[str, str] = attrs.field(factory=dict)
    netlist: Netlist | None = attrs.field(default=None, eq=False)  # the structure, if it is one
    file: str | None = attrs.field(default=None, eq=False)
    period: float = attrs.field(default=1.0, kw_only=True)
    conditions: Mapping[str, Mapping[str, Formula]] = attrs.field(factory=dict, kw_only=True)
    signals: Mapping[str, Signal] = attrs.field(factory=dict, kw_only=True)
    gauges: Mapping[str, Gauge] = attrs.field(factory=dict, kw_only=True)
    log: LogFormat = attrs.field(factory=LogFormat, kw_only=True)
    clear_after: tuple[float, float] = attrs.field(default=CLEAR_AFTER, kw_only=True)
    # By signal and by gauge, for messages.
    lines: Mapping[str, int | None] = attrs.field(factory=dict, eq=False, kw_only=True)
    blanks: tuple[Blank, ...] = attrs.field(default=(), kw_only=True)
    text: str | None = attrs.field(default=None, eq=False, kw_only=True)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """What an earlier release's pickle lacks has its default."""
        vars(self).update(vars(Model("", {}, {}, {}, {})) | state)

    def steps(self, seconds: float) -> int:
        """The fewest, but at least one, that last this long."""
        return max(1, math.ceil(seconds / self.period - 1e-9))

    @cached_property
    def domains(self) -> Mapping[str, Domain]:
        """The values of every command, observable and other variable."""
        return {**self.commands, **self.observables, **self.variables}

    def domain(self, term: Term) -> Domain:
        return tuple(self.components[term.name].modes) if term.is_mode else self.domains[term.name]

    def __repr__(self) -> str:
        sizes = f"{len(self.components)} components, {len(self.domains)} variables"
        return f"<Model {self.name!r} with {sizes}>"


def require_usable(model: object) -> None:
    """What estimation, simulation and diagnosis all ask of their model."""
    if not isinstance(model, Model):
        raise UsageError(f"expected a model from tms.models, not {type(model).__name__}")
    for name, component in model.components.items():
        if component.reliability < 0:
            cause = f"the fault probabilities of {name} add up to more than 1"
            raise ModelError(cause, model.file, component.line)


def observable_terms(model: Model) -> dict[str, Domain]:
    """What an observation may name: a variable or, unless one has its name, a component."""
    modes = {name: tuple(part.modes) for name, part in model.components.items()}
    return {**modes, **model.domains}
