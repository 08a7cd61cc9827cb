"""Compiles a model's logic to decision diagrams. Nothing here knows of probabilities."""
