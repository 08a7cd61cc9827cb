"""Component models: what they are, and how to read them."""

from tms.models.loading import example, example_files, load
from tms.models.model import Model, ModelError, ReadingError
from tms.models.observations import load_observations
from tms.models.readers.native import from_dict
from tms.models.scenarios import load_scenario
from tms.models.step import Step

__all__ = [
    "Model",
    "ModelError",
    "ReadingError",
    "Step",
    "example",
    "example_files",
    "from_dict",
    "load",
    "load_observations",
    "load_scenario",
]
