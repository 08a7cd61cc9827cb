"""The law, as a model of an engine's context that every step is held against."""

import pickle
from itertools import combinations

from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from reference import opposite, propagate
from tms import TMS
from tms.formulas.counting import Cardinality


def eager(resupport):
    """An engine whose thresholds are so low that small theories reach every rare path."""
    engine = TMS(resupport)
    network = engine._network
    network.inline_limit = 2
    network.least_clique = 3
    network.search_limit = 2
    network.number_limit = 24
    network.number_growth = 0
    network.garbage_slack = 0
    network.rebuild_roots = 2
    network.rebuild_slack = 0
    network.sketch_after = 0
    network.level_slack = -(2**20)
    return engine


def spelled_out(group):
    """With each count as all the clauses that it stands for."""
    clauses = []
    for each in group:
        if type(each) is Cardinality:
            clauses += map(list, combinations(each.literals, len(each.literals) - each.least + 1))
        else:
            clauses.append(each)
    return clauses


def stands_for(count, clause):
    size = len(count.literals) - count.least + 1
    return len(clause) == size == len(set(clause) & set(count.literals))


class Mirror:
    def __init__(self, engine):
        self.engine = engine
        self.groups = {}
        self.enabled = set()
        self.assumed = set()
        self.last = None

    def switch(self, add=None, remove=(), enable=(), disable=(), assume=(), retract=()):
        add = add or {}
        before = self.engine.labels()
        change = self.engine.switch(
            add=add, remove=remove, enable=enable, disable=disable, assume=assume, retract=retract
        )
        for name in remove:
            del self.groups[name]
        self.groups.update(add)
        self.enabled = (((self.enabled - set(remove)) | set(add)) - set(disable)) | set(enable)
        self.assumed = (self.assumed - set(retract)) | set(assume)
        assert change.consistent == self.engine.consistent
        if self.last:  # read one switch late: a change must outlive its moment
            earlier, old, new = self.last
            assert (earlier.assigned, earlier.unassigned) == (new - old, old - new)
        self.last = change, before, self.engine.labels()

    def clauses(self, names):
        return [clause for name in names for clause in spelled_out(self.groups[name])]

    def assert_law(self, check=True):
        """`check()` completes a sketch, so some steps go without it to let one last."""
        engine = self.engine
        labels = engine.labels()
        expected = propagate(self.clauses(self.enabled), self.assumed)
        assert engine.consistent == (expected is not None)
        assert expected is None or labels == expected
        for literal in labels:
            support = engine.support(literal)
            if support.clause is None:
                assert literal in self.assumed
                continue
            assert support.group in self.enabled
            group = self.groups[support.group]
            assert list(support.clause) in group or any(
                stands_for(each, support.clause) for each in group if type(each) is Cardinality
            )
            assert literal in support.clause
            for other in set(support.clause) - {literal}:
                assert engine.support(opposite(other)).number < support.number
        conflict = engine.conflict()
        assert (conflict is None) == engine.consistent
        if conflict:
            assert conflict.groups <= self.enabled and conflict.assumptions <= self.assumed
            assert propagate(self.clauses(conflict.groups), conflict.assumptions) is None
        if check:
            engine.check()


ATOMS = [1, 2, 3, 4, 2**40, "a", "b"]
literals = st.sampled_from(ATOMS + [opposite(atom) for atom in ATOMS])
sizes = st.sampled_from([2, 2, 2, 2, 2, 2, 3, 3, 3, 3, 4, 5, 1, 1] * 3 + [0])
clause = sizes.flatmap(lambda size: st.lists(literals, min_size=size, max_size=size))
clauses = st.lists(clause, max_size=6)


@st.composite
def counts(draw):
    """A count, as such or pairwise, among some clauses."""
    members = draw(
        st.lists(literals, min_size=3, max_size=6, unique_by=lambda x: str(x).strip("-~"))
    )
    count = Cardinality(draw(st.integers(2, len(members) - 1)), tuple(members))
    pairs = list(map(list, combinations(members, 2)))
    return draw(st.permutations(draw(st.sampled_from([[count], pairs])) + draw(clauses)[:2]))


def some(data, items, most=3):
    items = sorted(items, key=str)
    return data.draw(st.lists(st.sampled_from(items), max_size=most, unique=True)) if items else []


def law_machine(make_engine, clauses=clauses):
    class Law(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.mirror = Mirror(make_engine())

        @rule(data=st.data(), add=st.dictionaries(st.integers(0, 7), clauses, max_size=2))
        def switch_anything(self, data, add):
            mirror = self.mirror
            remove = set(some(data, mirror.groups, 1)) | (set(add) & set(mirror.groups))
            mirror.switch(
                add=add,
                remove=remove,
                enable=some(data, set(mirror.groups) - remove),
                disable=some(data, (set(mirror.groups) - remove) | set(add), 2),
                assume=data.draw(st.lists(literals, max_size=2)),
                retract=some(data, mirror.assumed),
            )

        @rule(name=st.integers(0, 7), group=clauses)
        def replace_group(self, name, group):
            self.mirror.switch(add={name: group}, remove={name} & set(self.mirror.groups))

        @rule(data=st.data(), times=st.integers(1, 4))
        def flip_assumptions(self, data, times):
            for _ in range(times):
                flipped = some(data, self.mirror.assumed, 4)
                self.mirror.switch(retract=flipped, assume=list(map(opposite, flipped)))
                self.mirror.assert_law(check=False)

        @rule(data=st.data(), literal=literals)
        def trade_assumption(self, data, literal):
            self.mirror.switch(retract=some(data, self.mirror.assumed, 1), assume=[literal])

        @rule()
        def withdraw_the_conflict(self):
            if conflict := self.mirror.engine.conflict():
                if conflict.assumptions:
                    self.mirror.switch(retract=[min(conflict.assumptions, key=str)])
                else:
                    self.mirror.switch(disable=[min(conflict.groups)])

        @rule(data=st.data())
        def explain(self, data):
            engine = self.mirror.engine
            for literal in some(data, engine.labels(), 1):
                why = engine.why(literal)
                derived = propagate(self.mirror.clauses(why.groups), why.assumptions)
                assert derived is None or literal in derived
                seen = set()
                for step in why.steps:
                    assert step.literal not in seen and seen >= set(step.antecedents)
                    seen.add(step.literal)
                assert why.steps[-1].literal == literal
                resting = {
                    other
                    for other in engine.labels() - {literal}
                    if literal in [step.literal for step in engine.why(other).steps]
                }
                assert engine.consequences(literal) == resting

        @rule(literal=literals, group=clauses)
        def branch_on_a_pickle(self, literal, group):
            engine = self.mirror.engine
            twin = pickle.loads(pickle.dumps(engine))
            assert (twin.labels(), twin.stats) == (engine.labels(), engine.stats)
            with twin.context(assume=[literal], add={"extra": group}):
                twin.check()
            twin.check()
            assert twin.consistent == engine.consistent

        @invariant()
        def holds_the_law(self):
            self.mirror.assert_law()

    return Law
