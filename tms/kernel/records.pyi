"""The structs of records.pxd, for the reader and the type checker."""

class Occurrences:
    start: int  # these two are in `Flow.places`
    end: int
    count: int  # of the literal's clauses that have not been set aside
    marks: int
