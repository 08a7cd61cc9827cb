"""Reads a log of telemetry in whatever layout it has. See docs/logs.md."""
