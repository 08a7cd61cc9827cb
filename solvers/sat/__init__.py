"""Satisfiability on an engine.

`solver` and `results` are the public form. `isat` and `cdcl` are the compiled searches, on what
`search` shares, and `plain_isat` serves the classic engines. `cores` finds minimal cores,
and `internal` is what other rooms may use besides.
"""
