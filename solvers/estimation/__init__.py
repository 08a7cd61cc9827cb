"""Mode estimation, simulation and the model check. docs/architecture.md has the map."""
