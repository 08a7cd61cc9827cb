"""Slow, obvious versions of what the engine does, sharing no code with it."""

from pysat.solvers import Minisat22


def opposite(literal):
    if isinstance(literal, str):
        return literal[1:] if literal[0] == "~" else "~" + literal
    return -literal


def propagate(clauses, assumptions=()):
    """The fixpoint of unit propagation, or None if it meets a violated clause."""
    clauses = [set(clause) for clause in clauses] + [{literal} for literal in assumptions]
    true = set()
    while True:
        before = len(true)
        for clause in clauses:
            if true.isdisjoint(clause):
                rest = [literal for literal in clause if opposite(literal) not in true]
                if not rest:
                    return None
                if len(rest) == 1:
                    true.add(rest[0])
        if len(true) == before:
            return true


def satisfiable(clauses, assumptions=()):
    with Minisat22() as solver:
        for clause in clauses:
            solver.add_clause(list(clause))
        return solver.solve(list(assumptions))


def clauses_of(engine, groups=None):
    names = filter(engine.is_enabled, engine.groups) if groups is None else groups
    return [clause for name in names for clause in engine.clauses(name)]


def assert_answer(engine, result, assume=()):
    """The result agrees with PySAT, and its model or core is one."""
    clauses, assumptions = clauses_of(engine), engine.assumptions | set(assume)
    assert result.satisfiable == satisfiable(clauses, assumptions)
    if result.satisfiable:
        assert result.core is None
        assert all(result.model.intersection(clause) for clause in clauses)
        assert assumptions <= result.model
        atoms = {abs(literal) for clause in [*clauses, assumptions] for literal in clause}
        assert sorted(map(abs, result.model)) == sorted(atoms)
    else:
        assert result.model is None
        assert result.core.assumptions <= assumptions
        assert all(map(engine.is_enabled, result.core.groups))
        assert not satisfiable(clauses_of(engine, result.core.groups), result.core.assumptions)


def random_clauses(rng, atoms, count, sizes=(3,)):
    return [
        [rng.choice((1, -1)) * rng.randint(1, atoms) for _ in range(rng.choice(sizes))]
        for _ in range(count)
    ]
