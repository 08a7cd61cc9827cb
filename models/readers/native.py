"""The native model format, from YAML, JSON or plain Python containers. See docs/modelling.md."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from tms import Formula, TMSError, all_of
from tms.errors import brief, did_you_mean
from tms.files import warn
from tms.formulas.grammar import parse_with

from ..model import (
    BOOLEAN,
    Component,
    Domain,
    Equals,
    Model,
    ModelError,
    Same,
    Term,
    Transition,
    proposition,
)
from ..values import match_value, spell
from .documents import line_of

VERSION = 1
MOST_VALUES = 10_000  # of one variable
MOST_PARTS = 1_000_000  # values, transitions and formula nodes, once kinds are instantiated

_RANGE = re.compile(r"(-?\d{1,18}) *\.\. *(-?\d{1,18})")
_LIKE_A_RANGE = re.compile(r"-?\d+ *(\.{2,}|-|:|to) *-?\d+")
_SECTIONS = ("commands", "observables", "variables")
_MODEL_KEYS = (
    "version",
    "name",
    "description",
    "types",
    *_SECTIONS,
    "kinds",
    "components",
    "constraints",
)
_BODY_KEYS = ("description", "variables", "initial", "modes", "transitions", "faults")
_INSTANCE_KEYS = ("description", "kind", "ports", "initial", "faults")


class _Comparison(NamedTuple):
    left: str
    right: str | None


def _comparison(left: str, right: str | None) -> Formula:
    return Formula("atom", (), _Comparison(left, right))


class _Draft(NamedTuple):
    """A component before its formulas are read, which may name any other component."""

    key: Any
    body: dict[str, Any]
    scope: dict[str, Term]


class _Reader:
    def __init__(self, file: str | None) -> None:
        self.file = file
        self.types: dict[str, Domain] = {"bool": BOOLEAN, "boolean": BOOLEAN}
        self.sections: dict[str, dict[str, Domain]] = {section: {} for section in _SECTIONS}
        self.terms: dict[str, Term] = {}
        self.domains: dict[Term, Domain] = {}
        self.parsed: dict[str, Formula] = {}
        self.parts = 0

    def error(self, cause: str, *nodes: object) -> ModelError:
        return ModelError(cause, self.file, line_of(*nodes))

    def spend(self, parts: int, *nodes: object) -> None:
        self.parts += parts
        if self.parts > MOST_PARTS:
            raise self.error(f"a model is limited to {MOST_PARTS:,} parts", *nodes)

    # Shapes

    def mapping(self, node: Any, what: str, owner: object = None) -> Mapping[Any, Any]:
        if node is not None and not isinstance(node, Mapping):
            raise self.error(f"{what} must be a mapping, not {brief(node)}", node, owner)
        return node or {}

    def fields(self, node: Any, what: str, keys: Collection[str], owner: object) -> dict[str, Any]:
        found = {}
        for key, value in self.mapping(node, what, owner).items():
            keyword = spell(key).lower()
            if keyword not in keys or keyword in found:
                raise self.error(f"{what} cannot have {brief(key)}{did_you_mean(key, keys)}", key)
            found[keyword] = value
        return found

    def several(self, node: Any) -> list[Any]:
        return [] if node is None else list(node) if isinstance(node, list | tuple) else [node]

    def name(self, node: Any, what: str, owner: object = None) -> str:
        if not isinstance(node, str | int | float) or node == "":
            raise self.error(f"{what} must be a name, not {brief(node)}", node, owner)
        return "".join(spell(node))

    def choice(self, node: Any, choices: Collection[str], what: str, owner: object = None) -> str:
        name = self.name(node, what, owner)
        if name not in choices:
            raise self.error(f"unknown {what} {brief(name)}{did_you_mean(name, choices)}", node)
        return name

    def probabilities(self, node: Any, modes: Domain, what: str, owner: object) -> dict[str, float]:
        found = {}
        for mode, value in self.mapping(node, what, owner).items():
            try:
                probability = float(value)
            except (TypeError, ValueError, OverflowError):
                probability = math.nan
            if not 0 <= probability <= 1:
                raise self.error(f"{brief(value)} is not a probability from 0 to 1", value, mode)
            found[self.choice(mode, modes, "mode")] = probability
        return found

    # Declarations

    def domain(self, node: Any, key: object) -> Domain:
        """A type's name, a list of values, or a range such as `0..9`, alone or in brackets."""
        if isinstance(node, str) and (node in self.types or not _RANGE.fullmatch(node)):
            return self.types[self.choice(node, self.types, "type")]
        items = self.several(node)
        texts = [item for item in items if isinstance(item, str)]
        if len(items) == len(texts) == 1 and (bounds := _RANGE.fullmatch(texts[0])):
            return self.values(range(int(bounds[1]), int(bounds[2]) + 1), key)
        others = [item for item in items if not spell(item).lstrip("-").isdigit()]
        for text in texts if len(others) == 1 else ():
            if _LIKE_A_RANGE.fullmatch(text) or (len(items) == 1 and re.search(r"[\s;|]", text)):
                cause = (
                    f"{brief(text)} is one value of {key}: write [a, b, c] or [0..9] for several"
                )
                warn(cause, self.file, line_of(text, key))
        return self.values(node, key)

    def values(self, node: Any, key: object) -> Domain:
        if not isinstance(node, list | tuple | range) or not 0 < len(node) <= MOST_VALUES:
            cause = f"{key} needs a type's name, or a list of 1 to {MOST_VALUES:,} values"
            raise self.error(cause, node, key)
        values: dict[str, None] = {}
        for value in node:
            if self.name(value, "a value", node) in values:
                raise self.error(f"{key} has the value {brief(value)} twice", value, node)
            values[self.name(value, "a value")] = None
        return tuple(values)

    def declare(self, name: str, domain: Domain, section: str | None, key: object) -> Term:
        if name in self.terms:
            raise self.error(f"the name {name!r} is declared twice", key)
        self.spend(len(domain), key)
        term = self.terms[name] = Term(name, section is None)
        self.domains[term] = domain
        if section:
            self.sections[section][name] = domain
        return term

    def draft(self, key: Any, node: Any, kinds: Mapping[str, dict[str, Any]]) -> _Draft:
        name = self.name(key, "a component")
        what = f"the component {name}"
        aliases = ["mode"]
        if "kind" in map(str.lower, map(spell, self.mapping(node, what, key))):
            instance = self.fields(node, what, _INSTANCE_KEYS, key)
            aliases.append(self.choice(instance["kind"], kinds, "kind", key))
            kind = kinds[aliases[1]]
            body = {**kind, **instance, "ports": kind.get("ports"), "wiring": instance.get("ports")}
        else:
            body = self.fields(node, what, _BODY_KEYS, key)
        if not self.mapping(body.get("modes"), "modes", key):
            raise self.error(f"{what} has no modes", key)
        term = self.declare(name, self.values(list(body["modes"]), key), None, key)
        scope = {alias: term for alias in aliases if len(aliases) > 1}
        for local, values in self.mapping(body.get("variables"), "variables", key).items():
            domain = self.domain(values, local)
            scope[spell(local)] = self.declare(f"{name}.{spell(local)}", domain, "variables", local)
        wired = set(map(spell, self.mapping(body.get("wiring"), "ports", key)))
        for port, domain_of_port in self.ports(body, key).items():
            if port not in wired and domain_of_port is None:
                raise self.error(f"the port {port!r} of {name} is not connected", key)
            if port not in wired and domain_of_port:
                scope[port] = self.declare(f"{name}.{port}", domain_of_port, "variables", key)
        return _Draft(key, body, scope)

    def ports(self, body: dict[str, Any], key: object) -> dict[str, Domain | None]:
        if isinstance(body.get("ports"), Mapping):
            ports = body["ports"].items()
            return {spell(port): values and self.domain(values, port) for port, values in ports}
        return {self.name(port, "a port", key): None for port in self.several(body.get("ports"))}

    # Formulas

    def formula(self, node: Any, scope: Mapping[str, Term], owner: object) -> Formula:
        parts = []
        for item in self.several(node):
            if not isinstance(item, str | bool):
                raise self.error(f"expected a formula, not {brief(item)}", item, node, owner)
            text = spell(item)
            try:
                if text not in self.parsed:
                    self.parsed[text] = parse_with(text, _comparison)
                parts.append(self.bind(self.parsed[text], scope))
            except TMSError as error:
                raise self.error(getattr(error, "cause", str(error)), item, owner) from None
        return all_of(*parts)

    def bind(self, formula: Formula, scope: Mapping[str, Term]) -> Formula:
        self.spend(1)
        if not isinstance(formula.subject, _Comparison):
            return Formula(formula.operator, tuple([self.bind(f, scope) for f in formula.operands]))
        left, right = formula.subject
        term = scope.get(left) or self.terms.get(left)
        if term is None:
            hint = did_you_mean(left, [*scope, *self.terms])
            raise self.error(f"unknown variable {brief(left)}{hint}")
        domain = self.domains[term]
        if right is None:
            if (truth := match_value(True, domain)) is None:
                raise self.error(f"{left} is not Boolean: write {left} = {domain[0]}")
            return proposition(Equals(term, truth))
        other = scope.get(right) or self.terms.get(right)
        if other and right not in domain:
            if set(domain).isdisjoint(self.domains[other]):
                raise self.error(f"{left} and {right} have no value in common")
            self.spend(len(domain))
            return proposition(Same(term, other))
        value = match_value(right, domain) if right.lower() in BOOLEAN else right
        if value is None or value not in domain:
            hint = did_you_mean(right, domain) or did_you_mean(right, [*scope, *self.terms])
            raise self.error(f"{brief(right)} is neither a value of {left} nor a variable{hint}")
        return proposition(Equals(term, value))

    # Components

    def component(self, draft: _Draft) -> Component:
        key, body, scope = draft
        ports = self.ports(body, key)
        for port, target in self.mapping(body.get("wiring"), "ports", key).items():
            expected = ports[self.choice(port, ports, "port")]
            if spell(port) in map(spell, body.get("variables") or ()):
                warn(f"the port {port} hides the variable of that name", self.file, line_of(port))
            term = scope[spell(port)] = self.terms[
                self.choice(target, self.terms, "variable", port)
            ]
            if expected and set(expected) != set(self.domains[term]):
                raise self.error(f"the port {port} and {term.name} have different values", port)
        modes = {
            self.name(mode, "a mode"): self.formula(node, scope, mode)
            for mode, node in body["modes"].items()
        }
        names = tuple(modes)
        faults = self.probabilities(body.get("faults"), names, "faults", key)
        initial = body.get("initial")
        if isinstance(initial, Mapping):
            start = self.probabilities(initial, names, "initial", key)
            if abs(sum(start.values()) - 1) > 1e-6:
                raise self.error("the initial probabilities must add up to 1", initial, key)
        elif initial is None:
            start = {next((mode for mode in names if mode not in faults), names[0]): 1.0}
        else:
            start = {self.choice(initial, names, "mode", key): 1.0}
        transitions = [
            transition
            for node in self.several(body.get("transitions"))
            for transition in self.transitions(node, names, scope, key)
        ]
        return Component(modes, start, faults, tuple(transitions), line_of(key))

    def transitions(
        self, node: Any, modes: Domain, scope: Mapping[str, Term], owner: object
    ) -> list[Transition]:
        entry = self.fields(node, "a transition", ("from", "to", "when"), owner)
        if "from" not in entry or "to" not in entry:
            raise self.error("a transition needs 'from' and 'to'", node, owner)
        target = self.choice(entry["to"], modes, "mode", node)
        guard = self.formula(entry.get("when"), scope, node)
        sources = modes if entry["from"] == "*" else self.several(entry["from"]) or [None]
        self.spend(len(sources), node)
        return [
            Transition(self.choice(source, modes, "mode", node), target, guard, line_of(node))
            for source in sources
        ]

    def model(self, document: Any, name: str) -> Model:
        for key, value in self.mapping(document, "a model").items():
            if spell(key).lower() == "version" and spell(value) != str(VERSION):
                cause = f"this itms reads format version {VERSION}, not {brief(value)}"
                raise self.error(cause, value, key)
        top = self.fields(document, "a model", _MODEL_KEYS, None)
        for key, node in self.mapping(top.get("types"), "types").items():
            self.types[self.name(key, "a type")] = self.domain(node, key)
        for section in _SECTIONS:
            for key, node in self.mapping(top.get(section), section).items():
                self.declare(self.name(key, "a variable"), self.domain(node, key), section, key)
        kinds = {
            spell(key): self.fields(node, f"the kind {key}", (*_BODY_KEYS, "ports"), key)
            for key, node in self.mapping(top.get("kinds"), "kinds").items()
        }
        nodes = self.mapping(top.get("components"), "components")
        drafts = {self.name(k, "a component"): self.draft(k, v, kinds) for k, v in nodes.items()}
        if not drafts:
            raise ModelError("the model has no components", self.file, line_of(document) or 1)
        components = {key: self.component(draft) for key, draft in drafts.items()}
        listed = top.get("constraints")
        if not isinstance(listed, Mapping):
            listed = {f"constraint {i}": node for i, node in enumerate(self.several(listed), 1)}
        constraints = {
            self.name(k, "a constraint"): self.formula(v, {}, k) for k, v in listed.items()
        }
        commands, observables, variables = self.sections.values()
        name = self.name(top.get("name") or name, "the model's name")
        return Model(
            name, commands, observables, variables, components, constraints, file=self.file
        )


def read_native(document: Any, name: str, file: str | None) -> Model:
    return _Reader(file).model(document, name)


def from_dict(description: Mapping[str, Any]) -> Model:
    """Build a model from the same nested mappings and lists that a YAML file holds."""
    return read_native(description, "model", None)
