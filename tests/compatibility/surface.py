"""The public names, parameters and flags of the installed package, as JSON values."""

import importlib
import inspect

import attrs
import typer

MODULES = ["tms", "tms.classic", "tms.models", "tms.solvers"]
PROTOCOLS = {"__and__", "__or__", "__invert__", "__sub__", "__bool__", "__len__", "__iter__"}
PROTOCOLS |= {"__next__", "__getitem__", "__copy__", "__deepcopy__", "_repr_html_"}


def parameters(function):
    """Each as [name, kind, default], with no default where it is required."""
    try:
        listed = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [
        [each.name, each.kind.name, *([] if each.default is each.empty else [repr(each.default)])]
        for each in listed
    ]


def _is_ours(cls):
    return cls.__module__.partition(".")[0] == "tms"


def _members(cls):
    names = {name for base in filter(_is_ours, cls.__mro__) for name in vars(base)}
    names |= {field.name for field in attrs.fields(cls)} if attrs.has(cls) else set()
    members = {}
    for name in sorted(names):
        if name in PROTOCOLS or not name.startswith("_"):
            member = getattr(cls, name, None)
            members[name] = parameters(member) if callable(member) else None
    return members


def api():
    """By dotted name: its parameters, or None if it is not called."""
    found = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            is_called = inspect.isroutine(value) or inspect.isclass(value)
            found[path] = parameters(value) if is_called else None
            if inspect.isclass(value):
                found.update({f"{path}.{key}": each for key, each in _members(value).items()})
                public = (base for base in value.__mro__[1:-1] if issubclass(base, BaseException))
                found.update({f"{path} is a {base.__name__}": None for base in public})
    found.update({f"engine {name}": None for name in importlib.import_module(MODULES[1]).ENGINES})
    return found


def commands():
    """By command, its arguments and flags, in the form of `parameters`."""
    from tms.cli.app import app

    found = {}
    for name, command in typer.main.get_command(app).commands.items():
        found[f"tms {name}"] = [
            [
                spelling,
                "KEYWORD_ONLY" if spelling.startswith("-") else "POSITIONAL_ONLY",
                *([] if each.required else [repr(each.default)]),
            ]
            for each in command.params
            for spelling in [*each.opts, *each.secondary_opts]
        ]
    return found


def breaks(old, new):
    """The ways in which a call that fitted the `old` parameters could fail or change meaning."""
    if old is None:
        return []
    if new is None:
        return ["is no longer called"]
    places = {name: i for i, (name, *_) in enumerate(new)}
    found = [
        f"requires {name}"
        for name, kind, *default in new
        if not default and not kind.startswith("VAR") and name not in [each[0] for each in old]
    ]
    for place, (name, kind, *default) in enumerate(old):
        if name not in places:
            found.append(f"has lost {name}")
            continue
        _, new_kind, *new_default = new[places[name]]
        if new_kind not in (kind, "POSITIONAL_OR_KEYWORD"):
            found.append(f"takes {name} in another way")
        if kind.startswith("POSITIONAL") and places[name] != place:
            found.append(f"has moved {name}")
        if default and new_default != default:
            found.append(f"has another default for {name}")
    return found
