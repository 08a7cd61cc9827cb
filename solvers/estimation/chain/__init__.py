"""The belief as a chain of tables, and its compiled operations. docs/architecture.md explains."""

from tms.compiled import load_compiled

load_compiled(__name__)
