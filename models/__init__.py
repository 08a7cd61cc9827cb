"""Component models: what they are, and how to read them."""

from tms.models.loading import example, load
from tms.models.model import Component, Model, ModelError, ReadingError, Transition
from tms.models.observations import load_observations

__all__ = [
    "Component",
    "Model",
    "ModelError",
    "ReadingError",
    "Transition",
    "example",
    "load",
    "load_observations",
]
