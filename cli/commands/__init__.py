"""The commands: each reads its arguments, calls a solver, and hands the result to `rendering`."""
