"""The native model format, from YAML, JSON or plain Python containers. See docs/modelling.md."""

from __future__ import annotations

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import attrs

from tms import Formula
from tms.errors import brief

from ..model import Domain, Model, ModelError, Term
from ..values import spell
from .behaviours import BehaviourReader
from .binding import Binder, Scope
from .documents import line_of, parse_yaml, with_plain_spaces
from .gauges import Telemetry
from .including import whole_document
from .settings import read_clear_after, read_log, read_period
from .shapes import Shapes

_DEEPEST = 20  # components within components
_SECTIONS = ("commands", "observables", "variables")
_BODY_KEYS = (
    "description",
    "variables",
    "observables",
    "signals",
    "initial",
    "modes",
    "transitions",
    "faults",
    "components",
    "constraints",
)
_INSTANCE_KEYS = ("description", "kind", "ports", "initial", "faults")


class _Draft(NamedTuple):
    """A component before its formulas are read, which may name any other component."""

    name: str  # in full, such as `rack.fan`
    key: Any
    body: dict[str, Any]
    scope: Scope


class _NativeReader(Shapes):
    def __init__(self, file: str | None) -> None:
        super().__init__(file)
        self.sections: dict[str, dict[str, Domain]] = {section: {} for section in _SECTIONS}
        self.binder = Binder(self)
        self.top = Scope()
        self.kinds: dict[str, dict[str, Any]] = {}
        self.drafts: list[_Draft] = []  # each before those that it contains
        self.constraints: dict[str, Formula] = {}
        self.telemetry = Telemetry(self)

    def declare(
        self, path: list[str], scope: Scope, domain: Domain, section: str | None, key: object
    ) -> Term:
        """The last name of the path is in `scope`, and each outer scope knows one name more."""
        term = Term(".".join(path), section is None)
        if term.name in self.top.terms:
            raise self.error(f"the name {term.name!r} is declared twice", key)
        self.spend(len(domain), key)
        for length, each in enumerate(scope.outwards(), 1):
            each.terms[".".join(path[-length:])] = term
        self.binder.domains[term] = domain
        if section:
            self.sections[section][term.name] = domain
        return term

    def variable(self, key: Any, node: Any, section: str, path: list[str], scope: Scope) -> None:
        name = self.name(key, "a variable")
        if section != "variables" and isinstance(node, Mapping):
            domain = self.telemetry.add_gauge(key, node, scope, section == "commands")
        else:
            domain = self.domain(node, key)
        self.declare([*path, name], scope, domain, section, key)

    def draft(self, key: Any, node: Any, within: list[str], outer: Scope) -> None:
        path = [*within, self.name(key, "a component")]
        name = ".".join(path)
        scope = Scope(outer, f"{name}.")
        what = f"the component {name}"
        self.spend(len(path), key)
        if len(path) > _DEEPEST:
            cause = f"components are nested over {_DEEPEST} deep: does a kind contain itself?"
            raise self.error(cause, key)
        aliases = []
        if "kind" in map(str.lower, map(spell, self.mapping(node, what, key))):
            instance = self.fields(node, what, _INSTANCE_KEYS, key)
            aliases = ["mode", self.choice(instance["kind"], self.kinds, "kind", key)]
            kind = self.kinds[aliases[1]]
            body = {**kind, **instance, "ports": kind.get("ports"), "wiring": instance.get("ports")}
        else:
            body = self.fields(node, what, _BODY_KEYS, key)
        parts = self.mapping(body.get("components"), "components", key)
        if self.mapping(body.get("modes"), "modes", key):
            term = self.declare(path, outer, self.values(list(body["modes"]), key), None, key)
            scope.terms.update(dict.fromkeys(aliases, term))
        elif not parts or any(body.get(each) for each in ("initial", "transitions", "faults")):
            raise self.error(f"{what} has no modes", key)
        for section in ("observables", "variables"):
            for local, values in self.mapping(body.get(section), section, key).items():
                self.variable(local, values, section, path, scope)
        self.telemetry.add_signals(self.mapping(body.get("signals"), "signals", key), scope)
        wired = set(map(spell, self.mapping(body.get("wiring"), "ports", key)))
        for port, domain_of_port in self.ports(body, key).items():
            if port not in wired and domain_of_port is None:
                raise self.error(f"the port {port!r} of {name} is not connected", key)
            if port not in wired and domain_of_port:
                self.declare([*path, port], scope, domain_of_port, "variables", key)
        self.drafts.append(_Draft(name, key, body, scope))
        for part, inner in parts.items():
            self.draft(part, inner, path, scope)

    def ports(self, body: dict[str, Any], key: object) -> dict[str, Domain | None]:
        if isinstance(body.get("ports"), Mapping):
            ports = body["ports"].items()
            return {spell(port): values and self.domain(values, port) for port, values in ports}
        return {self.name(port, "a port", key): None for port in self.several(body.get("ports"))}

    def wire(self, draft: _Draft) -> None:
        _, key, body, scope = draft
        ports, outer = self.ports(body, key), scope.outer or self.top
        for port, target in self.mapping(body.get("wiring"), "ports", key).items():
            expected = ports[self.choice(port, ports, "port")]
            if spell(port) in map(
                spell, [*(body.get("variables") or ()), *(body.get("observables") or ())]
            ):
                self.warn(f"the port {port} hides the variable of that name", port)
            if (term := outer.find(name := self.name(target, "variable", port))) is None:
                if not expected and self.telemetry.connect(scope, spell(port), name):
                    continue
                raise self.unknown(target, outer.names(), "variable")
            scope.terms[spell(port)] = term
            if expected and set(expected) != set(self.binder.domains[term]):
                raise self.error(f"the port {port} and {term.name} have different values", port)

    def constrain(self, listed: Any, scope: Scope, prefix: str) -> None:
        if not isinstance(listed, Mapping):
            listed = {f"constraint {i}": node for i, node in enumerate(self.several(listed), 1)}
        for key, node in listed.items():
            if (name := prefix + self.name(key, "a constraint")) in self.constraints:
                raise self.error(f"the constraint {brief(name)} is declared twice", key)
            self.constraints[name] = self.binder.formula(node, scope, key)

    def model(self, document: Any, name: str) -> Model:
        top = whole_document(document, self)
        for key, node in top["types"].items():
            self.types[self.name(key, "a type")] = self.domain(node, key)
        for section in _SECTIONS:
            for key, node in top[section].items():
                self.variable(key, node, section, [], self.top)
        self.telemetry.add_signals(top["signals"], self.top)
        for key, node in top["kinds"].items():
            self.kinds[spell(key)] = self.fields(
                node, f"the kind {key}", (*_BODY_KEYS, "ports"), key
            )
        for key, node in top["components"].items():
            self.draft(key, node, [], self.top)
        if not self.drafts:
            raise ModelError("the model has no components", self.file, line_of(document) or 1)
        period = read_period(top.get("period", 1), document, self)
        components, conditions = {}, {}
        for draft in self.drafts:
            self.wire(draft)
            if draft.body.get("modes"):
                behaviour = BehaviourReader(draft.name, draft.scope, self, self.binder, period)
                components[draft.name] = behaviour.component(draft.body, draft.key)
                conditions[draft.name] = behaviour.conditions
            self.constrain(draft.body.get("constraints"), draft.scope, f"{draft.name}.")
        self.constrain(top["constraints"], self.top, "")
        commands, observables, variables = self.sections.values()
        name = self.name(top.get("name") or name, "the model's name")
        return Model(
            name,
            commands,
            observables,
            variables,
            components,
            self.constraints,
            file=self.file,
            period=period,
            conditions={name: found for name, found in conditions.items() if found},
            signals=self.telemetry.signals(),
            gauges=self.telemetry.gauges(commands),
            log=read_log(top.get("log"), document, self),
            clear_after=read_clear_after(top.get("clear_after"), document, self),
            lines=self.telemetry.lines,
            blanks=tuple(self.telemetry.blanks),
        )


def read_native(document: Any, name: str, file: str | None, text: str | None = None) -> Model:
    model = _NativeReader(file).model(document, name)
    return attrs.evolve(model, text=text) if model.blanks else model


def read_yaml(text: str, name: str, file: str | None) -> Model:
    """It keeps its text, and the spans of its blanks are in that."""
    text = with_plain_spaces(text)
    return attrs.evolve(read_native(parse_yaml(text, file or name)[0], name, file), text=text)


def from_dict(description: Mapping[str, Any]) -> Model:
    """Build a model from the same nested mappings and lists that a YAML file holds."""
    model = read_native(description, "model", None)
    with suppress(TypeError):  # `fit` then says that it has no text
        text = (
            json.dumps(description, indent=2, ensure_ascii=False, default=_plain)
            if model.blanks
            else None
        )
        return attrs.evolve(model, text=text) if text else model
    return model


def _plain(node: Any) -> Any:
    return (
        dict(node)
        if isinstance(node, Mapping)
        else list(node)
        if isinstance(node, range)
        else float(node)
    )
