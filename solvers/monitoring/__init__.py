"""From raw telemetry to alarms."""
