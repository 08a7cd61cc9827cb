"""What clashes in an engine, and what to retract: minimal cores and corrections."""
