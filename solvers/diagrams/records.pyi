"""The structs of records.pxd, for the reader and the type checker."""

from dataclasses import dataclass

@dataclass
class Node:
    level: int  # of the variable that it tests
    first: int  # of its children, one for each value
    arity: int
    next: int  # in its bucket of the unique table
    stamp: int  # of the traversal that last gave it an image
    image: int

@dataclass
class Task:
    operation: int  # 0 in an empty slot of the memo
    left: int
    right: int
    result: int

@dataclass
class Job:
    operation: int
    left: int  # a node of `Costs`
    right: int  # a relation, or an edge
    result: int
