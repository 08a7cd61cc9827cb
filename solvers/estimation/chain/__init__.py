"""The belief as a chain of tables, and its compiled operations. docs/architecture.md explains."""
