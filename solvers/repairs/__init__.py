"""What conflicts in an engine, and what to retract: minimal cores and corrections."""

from tms.compiled import load_compiled

load_compiled(__name__)
