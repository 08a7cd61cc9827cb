"""Satisfiability on an engine.

`solver` and `results` are the public form. `isat` and `cdcl` are the compiled searches, on what
`search` shares, and `plain_isat` serves the classic engines. `listing` finds all models.
`internal`, `budget` and `copying` are what other rooms may use besides.
"""

from tms.compiled import load_compiled

load_compiled(__name__)
