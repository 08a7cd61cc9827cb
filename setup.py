"""Compiles each folder's typed modules, those with a `.pxd` beside them, into one extension.

They are joined into `_compiled.py` first, as SQLite's sources are. An extension costs about two
seconds before its first line, and calls within one can be inlined. `tms/compiled.py` loads it.
TMS_CHECKED=1 makes the checked build, and TMS_UNOPTIMISED=1 a slow one that compiles quickly.
"""

import gc
import multiprocessing
import os
import re
import shutil
import sys
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("TMS_CHECKED") == "1"
LEVEL = "-O0" if os.environ.get("TMS_UNOPTIMISED") == "1" else "-O3"
WORK = Path("build", "checked" if CHECKED else "release")
SOURCE = Path("build", "source")  # the C++ that Cython writes is the same for every build
IMPORT = re.compile(r"(?m)^from ([\w.]+) c?import (?:\([^)]*\)|.*)\n")
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,
    "infer_types": True,
    "cdivision": True,
    "auto_pickle": False,
}


def name_of(path: Path) -> str:
    """As it is installed."""
    parts = path.with_suffix("").parts
    return ".".join(parts if parts[0] == "tms" else ("tms", *parts))


TYPES = sorted(types for top in ("tms", "solvers") for types in Path(top).rglob("*.pxd"))
MODULES = {name_of(types): types for types in TYPES if types.with_suffix(".py").exists()}


def members_of(folder: Path) -> list[Path]:
    """Its typed modules, each after those that it imports."""
    own = {name: types for name, types in MODULES.items() if types.parent == folder}
    needs = {}
    for name, types in own.items():
        sources = IMPORT.findall(types.read_text() + types.with_suffix(".py").read_text())
        needs[name] = sorted({resolve_name(each, name_of(folder)) for each in sources} & own.keys())
    return [own[name] for name in TopologicalSorter(needs).static_order()]


def joined(members: list[Path], suffix: str) -> str:
    """Imports among the members go, and C types of other folders come from their extensions."""
    package = name_of(members[0].parent)

    def redirect(statement: re.Match[str]) -> str:
        source = resolve_name(statement[1], package)
        if source == "__future__" or MODULES.get(source) in members:
            return ""
        if source in MODULES and suffix == ".pxd":
            source = f"{source.rpartition('.')[0]}._compiled"
        # In full, since Cython confuses two folders' `.records`.
        return statement[0].replace(statement[1], source, 1)

    files = [each.with_suffix(suffix) for each in members]
    return "".join(f"\n# {file}\n{IMPORT.sub(redirect, file.read_text())}" for file in files)


def stage(folder: Path) -> Path:
    """Writes its module in the installed shape, since Cython ignores `package-dir`."""
    target = SOURCE.joinpath(*name_of(folder).split("."))
    target.mkdir(parents=True, exist_ok=True)
    for package in (target, *target.parents):
        if package.is_relative_to(SOURCE / "tms"):
            (package / "__init__.py").touch()
    members = members_of(folder)
    for types in set(folder.glob("*.pxd")) - set(members):
        shutil.copy2(types, target)
    head = f"from __future__ import annotations\nMEMBERS = {[each.stem for each in members]}\n"
    for suffix, start in (".py", head), (".pxd", ""):
        file, text = target / f"_compiled{suffix}", start + joined(members, suffix)
        if not file.exists() or file.read_text() != text:  # else it need not be compiled again
            file.write_text(text)
    return target / "_compiled.py"


def extension(module: Path) -> Extension:
    if sys.platform == "win32":
        flags = ["/std:c++17"]
    elif CHECKED:
        flags = ["-std=c++17", "-O1", "-g1", "-UNDEBUG", "-D_GLIBCXX_ASSERTIONS"]
    else:
        flags = ["-std=c++17", LEVEL, "-g0", "-DNDEBUG"]
    sanitizers = ["-fsanitize=address"] if CHECKED else []
    return Extension(
        ".".join(module.relative_to(SOURCE).with_suffix("").parts),
        [module.as_posix()],
        language="c++",
        include_dirs=["tms/kernel"],
        depends=[header.as_posix() for header in Path("tms/kernel").glob("*.h")],
        define_macros=[] if CHECKED else [("CYTHON_WITHOUT_ASSERTIONS", "1")],
        extra_compile_args=flags + sanitizers,
        extra_link_args=sanitizers or ["-s"] * (sys.platform == "linux"),
    )


# Cython's workers must be forks, or each would run this file. From 3.14 on that is not the default.
if sys.platform == "linux":
    multiprocessing.set_start_method("fork", force=True)
gc.disable()  # Cython's syntax trees are large, and live to the end
STAGED = [stage(folder) for folder in sorted({types.parent for types in MODULES.values()})]
STAGED.sort(key=lambda module: -module.stat().st_size)  # so that no core waits for a large one
setup(
    ext_modules=cythonize(
        list(map(extension, STAGED)),
        include_path=[str(SOURCE)],
        compiler_directives=DIRECTIVES,
        nthreads=os.cpu_count() if sys.platform == "linux" else 0,
    ),
    options={"build": {"build_base": str(WORK)}, "build_ext": {"parallel": os.cpu_count()}},
)
