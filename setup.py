"""Compiles every module that has a `.pxd` beside it.

TMS_CHECKED=1 makes the checked build, and TMS_UNOPTIMISED=1 a slow one that compiles quickly.
"""

import multiprocessing
import os
import shutil
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("TMS_CHECKED") == "1"
LEVEL = "-O0" if os.environ.get("TMS_UNOPTIMISED") == "1" else "-O3"
WORK = Path("build", "checked" if CHECKED else "release")
SOURCE = Path("build", "source")  # the C++ that Cython writes is the same for every build
FOLDERS = sorted({types.parent for top in ("tms", "solvers") for types in Path(top).rglob("*.pxd")})
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,
    "infer_types": True,
    "cdivision": True,
    "auto_pickle": False,
}


def stage_sources() -> list[Path]:
    """Copy the sources into their installed shape, since Cython ignores `package-dir`."""
    modules = []
    for folder in FOLDERS:
        target = SOURCE / (folder if folder.parts[0] == "tms" else "tms" / folder)
        target.mkdir(parents=True, exist_ok=True)
        for package in (target, *target.parents):
            if package.is_relative_to(SOURCE / "tms"):
                (package / "__init__.py").touch()
        for types in sorted(folder.glob("*.pxd")):
            shutil.copy2(types, target)
            if (module := types.with_suffix(".py")).exists():
                modules.append(Path(shutil.copy2(module, target)))
    return modules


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
setup(
    ext_modules=cythonize(
        [extension(module) for module in stage_sources()],
        include_path=[str(SOURCE)],
        compiler_directives=DIRECTIVES,
        nthreads=os.cpu_count() if sys.platform == "linux" else 0,
    ),
    options={"build": {"build_base": str(WORK)}, "build_ext": {"parallel": os.cpu_count()}},
)
