"""Diagnosis. `diagnoser` is the public face; `hitting` searches, and `tester` asks the engine."""

from tms.compiled import load_compiled

load_compiled(__name__)
