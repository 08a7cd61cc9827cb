"""The structs of records.pxd, for the reader and the type checker.

A mass or likelihood is a long double, since a long plant can have many faults in one step.
"""

from dataclasses import dataclass

@dataclass
class Entry:
    """One way on from a hidden state."""

    state: int  # the component's local state, by its place in the site
    right: int  # the next hidden state
    route: int  # the component's faults on the likeliest single way here, by their place
    chance: float  # given the hidden state on the left
    cost: float  # minus the logarithm of that single way's chance, beyond the row's least
    doubt: float  # the share of this entry's probability that merges may have misplaced

@dataclass
class Effect:
    """One thing that can become of a local state."""

    state: int
    fault: int  # the mode that a fault enters, plus 1; 0 for no fault
    chance: float
    cost: float

@dataclass
class Arc:
    """From a node of a diagram and a local state, to the next node."""

    node: int
    first: int  # of its effects
    end: int
    chance: float  # of them all
    cost: float

@dataclass
class Row:
    """A node of a diagram together with a hidden state."""

    mass: float  # of the ways that lead here
    likelihood: float  # of the ways on from here
    cost: float  # of the best way here; infinite if there is none
    onward: float  # of the best way on
    doubt: float  # how much its future was changed by a merge
    group: int  # the hidden state that it becomes, or -1

@dataclass
class Layer:
    first_node: int
    nodes: int
    first_row: int
    width: int
    first_arc: int

@dataclass
class Member:
    """A row that is being merged."""

    mass: float
    cost: float
    apart: float  # from the centre of its group
    group: int
    next: int  # in its group, or -1

@dataclass
class Prefix:
    """Modes for the first components of the line."""

    parent: int
    length: int
    mode: int  # the last
    node: int  # what is left of the diagram that states must satisfy
    first: int  # of its chances by hidden state
    weight: float  # the logarithm of their common factor

def combined(sums: bool, one: float, other: float) -> float:
    """Two routes into one state add up, or else the likelier counts."""

def possible(mass: float) -> float:
    """Kept clear of underflow."""

@dataclass
class Promise:
    first: float
    second: int

def push_heap(first: object, end: object) -> None: ...
def pop_heap(first: object, end: object) -> None: ...
def column_of(entry: Entry, rights: int) -> int: ...
