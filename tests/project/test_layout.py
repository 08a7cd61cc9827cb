"""Imports point one way, form no circle, and leave other rooms' private names alone."""

import ast
import re
from collections import defaultdict
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

ROOT = Path(__file__).parents[2]
TOPS = ["tms", "models", "solvers", "cli"]
# A room may import only those before it. Its name is a folder, or else the files directly in one.
ROOMS = [
    "tms",
    "tms.classic",
    "tms.models",
    "tms.solvers.arguments",
    "tms.solvers.batches",
    "tms.solvers.proofs",
    "tms.solvers.sat",
    "tms.solvers.optimisation",
    "tms.solvers.repairs",
    "tms.solvers.diagnosis",
    "tms.solvers.diagrams",
    "tms.solvers.estimation",
    "tms.solvers.simulation",
    "tms.solvers.monitoring",
    "tms.solvers.fitting",
    "tms.solvers.planning",
    "tms.solvers",
    "tms.cli.rendering",
    "tms.cli.commands",
    "tms.cli",
]
# Within `tms`, these folders know only the modules that know nothing but each other.
LEAVES = {"tms.compiled", "tms.errors", "tms.literals", "tms.text"}
INNER = {"tms.formulas": [], "tms.explanations": [], "tms.kernel": ["tms.formulas"]}


def module_of(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(parts if parts[0] == "tms" else ("tms", *parts)).removesuffix(".__init__")


FILES = [path for top in TOPS for path in (ROOT / top).rglob("*.py")]
TREES = {module_of(path): ast.parse(path.read_text()) for path in FILES}
PACKAGES = {module_of(path) for path in FILES if path.stem == "__init__"}


def is_within(module, room):
    return f"{module}.".startswith(f"{room}.")


def room_of(module):
    return max((room for room in ROOMS if is_within(module, room)), key=len)


def imports_of(module):
    """Also those inside functions, and those for the type checker alone."""
    package = module if module in PACKAGES else module.rpartition(".")[0]
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                yield f"{source}.{alias.name}" if f"{source}.{alias.name}" in TREES else source


GRAPH = {module: set(imports_of(module)) & TREES.keys() for module in TREES}
EDGES = [(module, other) for module in GRAPH for other in GRAPH[module]]


def test_imports_point_one_way():
    assert ("tms.solvers.sat.solver", "tms.solvers.proofs.proof") in EDGES
    assert [(a, b) for a, b in EDGES if ROOMS.index(room_of(a)) < ROOMS.index(room_of(b))] == []
    for room, others in INNER.items():
        outward = {b for a, b in EDGES if is_within(a, room) and b not in LEAVES}
        assert [b for b in outward if not any(is_within(b, each) for each in [room, *others])] == []


def test_there_is_no_circle():
    assert set(TopologicalSorter(GRAPH).static_order()) == TREES.keys()


def test_a_mapped_folder_imports_itself_relatively():
    for top in TOPS[1:]:
        absolute = re.compile(rf"^\s*from tms\.{top}\b", re.MULTILINE)
        files = [*(ROOT / top).rglob("*.py"), *(ROOT / top).rglob("*.pxd")]
        assert [path.name for path in files if absolute.search(path.read_text())] == []


def private_names(tree):
    """Those that a module defines, and those that it takes from something other than itself."""
    defined, taken = {"_replace", "_asdict"}, set()  # of named tuples
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            defined.add(node.name)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            defined.add(node.id)
        elif isinstance(node, ast.Attribute):
            (defined if ast.unparse(node.value) == "self" else taken).add(node.attr)
        elif isinstance(node, ast.ImportFrom):
            taken.update(alias.name for alias in node.names)
    return defined, {name for name in taken if re.match(r"_[^_]", name)}


def test_no_room_reaches_into_another():
    names = {module: private_names(tree) for module, tree in TREES.items()}
    for room in ROOMS:
        inside = [names[module] for module in TREES if room_of(module) == room]
        defined, taken = (set().union(*column) for column in zip(*inside, strict=True))
        assert taken - defined == set(), room


def test_only_the_command_line_imports_its_libraries():
    users = {m for m in TREES for name in imports_of(m) if name.split(".")[0] in ("typer", "rich")}
    assert users and all(is_within(user, "tms.cli") for user in users)


def test_every_folder_is_installed():
    listed = re.findall(r'(?m)^    "(tms[\w.]*)",$', (ROOT / "pyproject.toml").read_text())
    assert set(listed) == PACKAGES


def test_the_architecture_names_every_room():
    page = (ROOT / "docs" / "architecture.md").read_text()
    rooms = {path.parent.relative_to(ROOT) for path in FILES} - {Path("cli")}
    assert [room for room in rooms if len(room.parts) < 3 and f"| `{room}/` |" not in page] == []


def test_a_class_name_means_one_thing():
    homes = defaultdict(list)
    for module, tree in TREES.items():
        for node in tree.body:
            if isinstance(node, ast.ClassDef):
                homes[node.name.lstrip("_")].append(module)
    del homes["Network"]  # released pickles name the classic one, which is the kernel's twin
    assert {name: modules for name, modules in homes.items() if modules[1:]} == {}


def test_modules_that_are_compiled_together_share_no_name():
    """In one extension, the later definition would silently replace the earlier."""
    homes = defaultdict(set)
    for path in [path for path in FILES if path.with_suffix(".pxd").exists()]:
        for node in TREES[module_of(path)].body:
            names = [node.name] if isinstance(node, ast.FunctionDef | ast.ClassDef) else []
            if isinstance(node, ast.Assign):
                names = [n.id for t in node.targets for n in ast.walk(t) if isinstance(n, ast.Name)]
            for name in names:
                homes[path.parent, name].add(path.stem)
    assert homes[ROOT / "tms" / "kernel", "Network"] == {"network"}
    assert {key: stems for key, stems in homes.items() if len(stems) > 1} == {}
