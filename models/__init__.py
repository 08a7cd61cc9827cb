"""Component models: what they are, and how to read them."""

from .fitting import fit
from .loading import example, example_files, load
from .model import Model, ModelError, ReadingError
from .observations import load_observations
from .readers.native import from_dict
from .scenarios import load_scenario
from .step import Step

__all__ = [
    "Model",
    "ModelError",
    "ReadingError",
    "Step",
    "example",
    "example_files",
    "fit",
    "from_dict",
    "load",
    "load_observations",
    "load_scenario",
]
