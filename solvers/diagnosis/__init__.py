"""Diagnosis. `diagnoser` is the public face; `hitting` searches, and `tester` asks the engine."""
