"""Finds a model file's format, from its content where the suffix does not say."""

from __future__ import annotations

from pathlib import Path

from tms import UsageError, files
from tms.errors import did_you_mean
from tms.models.model import Model
from tms.models.netlist import as_model
from tms.models.readers.bench import read_bench
from tms.models.readers.dxc import read_circuit
from tms.models.readers.markup import decode_markup, parse_markup

_LARGEST_FILE = 256 * files.MEGABYTE
EXAMPLES = Path(__file__).with_name("examples")


def load(path: files.Source) -> Model:
    """Read a component model in any supported format."""
    file = files.label(path)
    text = decode_markup(files.read_bytes(path, _LARGEST_FILE), file)
    name = Path(file).name.partition(".")[0]
    if text.lstrip().startswith("<"):
        return as_model(name, read_circuit(parse_markup(text, file)), file)
    return as_model(name, read_bench(text, file), file)


def example(name: str) -> Model:
    """One of the models that ship with the package."""
    paths = {path.stem: path for path in sorted(EXAMPLES.glob("*.bench"))}
    if name not in paths:
        raise UsageError(f"there is no example {name!r}{did_you_mean(name, paths)}")
    return load(paths[name])
