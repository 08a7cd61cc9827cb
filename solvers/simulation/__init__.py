"""Runs and checks a model: the simulator, the model check, and recordings of switches."""
