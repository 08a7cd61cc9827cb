"""Compiles a model's logic to decision diagrams. Nothing here knows of probabilities."""

from tms.compiled import load_compiled

load_compiled(__name__)
