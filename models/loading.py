"""Finds a model file's format, from its content where the suffix does not say."""

from __future__ import annotations

import re
from pathlib import Path

from tms import UsageError, files
from tms.errors import did_you_mean

from .model import Model, ModelError
from .netlist import as_model
from .readers.bench import read_bench
from .readers.documents import line_of, parse_documents, sound
from .readers.dxc import read_circuit
from .readers.l2 import read_l2
from .readers.markup import decode_markup, parse_markup
from .readers.native import read_native
from .readers.xmpl import read_xmpl

_LARGEST_FILE = 64 * files.MEGABYTE
_LOOKS_LIKE_BENCH = re.compile(r"(?im)^[ \t]*(input|output)[ \t]*\(")
_COMPILE = "which is not read: have Livingstone's tools write .xmpl in the ci: dialect, or .l2"
_OTHER_LANGUAGES = {
    ".jmpl": f"JMPL, Livingstone's modelling language, {_COMPILE}",
    ".smpl": f"SMPL, a dialect of Livingstone's models, {_COMPILE}",
    ".blif": "BLIF, which is not read: ABC's write_bench converts it",
    ".v": "Verilog, which is not read: ABC's write_bench converts it",
}
_OTHER_ROOTS = {
    **dict.fromkeys(["mplmodel", "xmpl"], f"the mplModel dialect of XMPL, {_COMPILE}"),
    "mplharness": "a Livingstone harness: load the .xmpl model beside it",
    "mplinit": "a Livingstone initial state: load the .xmpl model beside it",
}
EXAMPLES = Path(__file__).with_name("examples")


def load(path: files.Source) -> Model:
    """Read a component model: native YAML or JSON, `.bench`, DXC, `.xmpl`, `.l2` or `.l2s`."""
    file, suffix = files.label(path), files.suffix(path)
    if suffix in _OTHER_LANGUAGES:
        raise ModelError(f"this is {_OTHER_LANGUAGES[suffix]}", file)
    text = decode_markup(files.read_bytes(path, _LARGEST_FILE), file)
    name = Path(file).name.partition(".")[0] or "model"
    start = text.lstrip()[:4]
    if start.startswith("<"):
        root = parse_markup(text, file)
        if root.tag == "xmpl" and not root.all("mplmodel"):
            return read_xmpl(root).as_model(name)
        if root.tag in _OTHER_ROOTS:
            raise ModelError(f"this is {_OTHER_ROOTS[root.tag]}", file, root.line)
        if not any(root.descendants("system")):
            cause = f"<{root.tag}> is neither Livingstone's <xmpl> nor holds a DXC <system>"
            raise ModelError(cause, file, root.line)
        return as_model(name, read_circuit(root), file)
    if suffix in (".l2", ".l2s") or start.upper() == "L211":
        return read_l2(text, file).as_model(name)
    is_native = suffix in (".yaml", ".yml", ".json")
    if suffix == ".bench" or (not is_native and _LOOKS_LIKE_BENCH.search(text)):
        return as_model(name, read_bench(text, file), file)
    documents = parse_documents(text, file, suffix)
    if len(documents) != 1:
        cause = "expected one document" if documents else "the file is empty"
        raise ModelError(cause, file, line_of(*documents[1:]) or 1)
    return read_native(sound(documents[0]), name, file, text)


def example_files() -> dict[str, tuple[Path, Path]]:
    """The examples that ship, each as the paths of its model and of an input for it."""
    models = [path for path in sorted(EXAMPLES.iterdir()) if path.suffix in (".yaml", ".bench")]
    return {path.stem: (path, path.with_suffix(".csv")) for path in models}


def example(name: str) -> Model:
    """One of the models that ship with the package. None is a real mission's own."""
    paths = example_files()
    if name not in paths:
        raise UsageError(f"there is no example {name!r}{did_you_mean(name, paths)}")
    return load(paths[name][0])
