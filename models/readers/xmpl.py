"""Livingstone 2's XML models: `.xmpl`, with the `.hrn` and `.ini` files beside it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TypeVar

from tms import files
from tms.errors import brief, did_you_mean

from .livingstone import Clause, Description, Proposition, RankedMove
from .markup import Element, decode_markup, parse_markup

_RANKS = {"likely": 1, "lesslikely": 2, "unlikely": 3, "rare": 4, "unknownfaultrank": 10}
_ANYWHERE = {"componentinstance", "component", "attributetype", "cmd", "obs", "assign"}
_ANYWHERE |= {"mplharness", "mplinit", "documentation"}
_PARENTS = {
    **dict.fromkeys(["attribute", "statevector", "transition"], ("component",)),
    "clause": ("component", "transition"),
    "term": ("clause",),
}
_T = TypeVar("_T")


def _known(name: str, table: Mapping[str, _T], what: str, element: Element) -> _T:
    if name not in table:
        raise element.error(f"unknown {what} {brief(name)}{did_you_mean(name, table)}")
    return table[name]


def _value(name: str, variable: str, description: Description, element: Element) -> str:
    values = {value: value for value in _known(variable, description.domains, "variable", element)}
    return _known(name, values, f"value of {variable}:", element)


def _companions(file: str) -> Iterator[Element]:
    stem = Path(file).name.removesuffix(Path(file).suffix).removesuffix(".xmpl")
    for suffix in (".hrn", ".ini"):
        path = Path(file).with_name(stem + suffix)
        if path.is_file():
            data = files.read_bytes(path, 64 * files.MEGABYTE)
            yield parse_markup(decode_markup(data, str(path)), str(path))


def _warn_of_unread(document: Element) -> None:
    waiting, seen = [document], set()
    while waiting:
        parent = waiting.pop()
        waiting += reversed(parent.children)
        for child in parent.children:
            is_read = child.tag in _ANYWHERE or parent.tag in _PARENTS.get(child.tag, ())
            if not is_read and (place := (child.tag, parent.tag)) not in seen:
                seen.add(place)
                files.warn(f"<{child.tag}> in <{parent.tag}> is not read", child.file, child.line)


def read_xmpl(root: Element) -> Description:
    description = Description(root.file)
    types: dict[str, tuple[str, ...]] = {}
    for element in root.descendants("attributetype"):
        members = tuple(dict.fromkeys(element.attribute("members").split()))
        if types.setdefault(element.attribute("name"), members) != members:
            raise element.error(f"the type {element.attribute('name')} is declared twice")
    components = list(root.descendants("component"))
    for component in components:
        name = component.attribute("name")
        for element in component.all("attribute"):
            domain = _known(element.attribute("type"), types, "type", element)
            variable = f"{name}.{element.attribute('name')}"
            if description.domains.setdefault(variable, domain) != domain:
                raise element.error(f"{variable} is declared twice, with different types")
        for element in component.all("statevector"):
            variable = f"{name}.{element.attribute('vars')}"
            _known(variable, description.domains, "mode variable", element)
            if len(component.all("statevector")) > 1 or name in description.components.values():
                raise element.error(f"{name} has more than one mode variable")
            description.components[variable] = name
    for component in components:
        name = component.attribute("name")
        description.clauses += [
            (name, _clause(c, name, description)) for c in component.all("clause")
        ]
        description.moves += [_move(t, component, description) for t in component.all("transition")]
    documents = [root, *_companions(root.file)]
    for document in documents:
        _warn_of_unread(document)
        for tag, listed in (("cmd", description.commands), ("obs", description.observed)):
            for element in document.descendants(tag):
                _known(element.attribute("name"), description.domains, "variable", element)
                if tag == "cmd" and element.attribute("name") in description.components:
                    raise element.error("a mode variable cannot be a command")
                listed[element.attribute("name")] = None
    for document in documents:
        for element in document.descendants("assign"):
            variable, _, value = map(str.strip, element.attribute("eq").partition("="))
            value = _value(value, variable, description, element)
            description.start(variable, value, element.file, element.line)
    if not (description.commands or description.observed):
        files.warn("no commands or observables: is the .hrn file beside the model?", root.file)
    return description


def _clause(clause: Element, owner: str, description: Description) -> Clause:
    def qualified(name: str) -> str:
        return name if f"{owner}.{name}" not in domains and name in domains else f"{owner}.{name}"

    domains = description.domains
    parts = []
    for term in clause.all("term"):
        text = "".join(term.text.split())
        left, equals, right = text.removeprefix("!").partition("=")
        if not equals:
            raise term.error(f"expected [!]variable=value, not {brief(text)}")
        variable, positive = qualified(left), not text.startswith("!")
        if right not in _known(variable, domains, "variable", term) and qualified(right) in domains:
            parts.append(Proposition(variable, qualified(right), positive, True))
        else:
            parts.append(
                Proposition(variable, _value(right, variable, description, term), positive)
            )
    return tuple(parts)


def _move(element: Element, component: Element, description: Description) -> RankedMove:
    name = component.attribute("name")
    if not component.all("statevector"):
        raise element.error(f"{name} has a transition but no <statevector>")
    variable = f"{name}.{component.all('statevector')[0].attribute('vars')}"
    target = _value(element.attribute("to"), variable, description, element)
    guards = [_clause(clause, name, description) for clause in element.all("clause")]
    rank = _rank(element) if "probability" in element.attributes else None
    source = element.attribute("from") if rank is None or "from" in element.attributes else "*"
    if source != "*":
        source = _value(source, variable, description, element)
    elif rank is None and not any(guards):
        raise element.error("a transition from '*' needs a guard or, as a failure, a probability")
    return RankedMove(variable, source, target, guards, rank, element.line)


def _rank(element: Element) -> int:
    text = element.attribute("probability")
    try:
        if 0 < float(text) <= 1:
            return min(300, math.floor(0.5 - math.log10(float(text))))
    except ValueError:
        return _known(text.lower(), _RANKS, "probability", element)
    raise element.error(f"{brief(text)} is not a probability above 0 and up to 1")
